// Compresses frames with a codec of the registry, and says in the dataset what that did to them.

import { DicomError, inContext, toDicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { EncodeContext, EncodedFrame } from '../../pixels/codecs/codec.js';
import { chooseEncoder, describeSyntax } from '../../pixels/codecs/registry.js';
import type { Keyword } from '../../standard/dictionary.js';
import { isDctSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { isStandardUid } from '../../standard/uid-name.js';
import type { VR } from '../../standard/vr.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import type { CompressionOptions } from '../options.js';
import { type FrameFormat, markDerived, nativeLengthOf, putTexts, removeExtremes } from '../pixel-description.js';
import { renewInstance } from '../uid.js';

const ACCEPT_LOSS = { option: 'lossy', remedy: 'set lossy to accept that' };

/** Whether compressing with these options changes samples. A private syntax is taken to allow that. */
export function isLossy(syntax: string, { lossy, maxError }: CompressionOptions): boolean {
  const mayLose = syntaxOf(syntax).lossMethod !== undefined || !isStandardUid(syntax);
  return lossy === true && mayLose && !(syntax === TransferSyntax['jpeg-ls'] && maxError === 0);
}

export class Compressor {
  private readonly codec: ReturnType<typeof chooseEncoder>;
  private readonly context: EncodeContext;
  private photometric: string | undefined = undefined;

  constructor(
    syntax: string,
    private readonly format: FrameFormat,
    options: CompressionOptions,
  ) {
    const { quality, maxError } = options;
    this.codec = chooseEncoder(syntax, options.codec);
    if (format.float)
      throw new DicomError('unsupported', `${describeSyntax(syntax)} cannot hold floating-point pixels`);
    if (options.lossy !== true && isDctSyntax(syntax)) {
      throw new DicomError('invalid-argument', `${describeSyntax(syntax)} loses detail`, ACCEPT_LOSS);
    }
    if (options.lossy !== true && (quality !== undefined || maxError)) {
      throw new DicomError('invalid-argument', 'quality and maxError ask for loss', ACCEPT_LOSS);
    }
    const lossy = isLossy(syntax, options);
    this.context = { format, transferSyntax: syntax, lossy, ...(lossy && { quality, maxError }) };
  }

  async compress(samples: Uint8Array, frame: number): Promise<Uint8Array> {
    try {
      await this.codec.load?.('encode');
      return this.check(await this.codec.encode(samples, this.context));
    } catch (error) {
      throw inContext(toDicomError(error, 'codec-failed'), `Frame ${frame}`, { frame });
    }
  }

  /** Labels a dataset for the frames that have been compressed, which took this many bytes on average. */
  describe(dataset: Dataset, meanLength: number): void {
    dataset.set('PhotometricInterpretation', this.photometric ?? this.format.photometric);
    if (!this.context.lossy) return;
    // Each lossy step adds one value to both lists (PS3.3 section C.7.6.1.1.5).
    const append = (keyword: Keyword, vr: VR, value?: string): void => {
      const earlier = dataset.element(keyword)?.text;
      if (value) putTexts(dataset, keyword, earlier ? [earlier, value] : [value], vr);
    };
    dataset.set('LossyImageCompression', '01');
    append('LossyImageCompressionRatio', 'DS', (nativeLengthOf(this.format, 1) / meanLength).toFixed(2));
    append('LossyImageCompressionMethod', 'CS', syntaxOf(this.context.transferSyntax).lossMethod);
    markDerived(dataset);
    removeExtremes(dataset);
    renewInstance(dataset);
  }

  private check({ bytes, photometric }: EncodedFrame): Uint8Array {
    if (!ArrayBuffer.isView(bytes) || bytes.length === 0) throw new Error('the codec returned no bytes');
    if (bytes.length > LONGEST_VALUE) throw new DicomError('limit-exceeded', 'it is too long for one fragment');
    this.photometric ??= photometric;
    if (photometric !== this.photometric) throw new Error(`the codec made ${photometric} after ${this.photometric}`);
    return bytes;
  }
}
