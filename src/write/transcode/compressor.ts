// Compresses frames with a codec of the registry, and says in the dataset what that did to them.

import type { ErrorCode } from '../../base/codes.js';
import { DicomError, inContext, toDicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { EncodeContext, EncodedFrame } from '../../pixels/codecs/codec.js';
import { chooseEncoder, describeSyntax } from '../../pixels/codecs/registry.js';
import { nativeLength } from '../../pixels/native.js';
import { resizeSamples } from '../../pixels/samples.js';
import { isDctSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { isStandardUid } from '../../standard/uid-name.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import type { CompressionOptions } from '../options.js';
import { type FrameFormat, markDerived, markNewLoss, removeExtremes, removePadding } from '../pixel-description.js';
import { renewInstance } from '../uid.js';

const ACCEPT_LOSS = { option: 'lossy', remedy: 'set lossy to accept that' };

/** Whether compressing with these options changes samples. A private syntax is taken to allow that. */
export function isLossy(syntax: string, { lossy, maxError }: CompressionOptions): boolean {
  const mayLose = syntaxOf(syntax).lossMethod !== undefined || !isStandardUid(syntax);
  return lossy === true && mayLose && !(syntax === TransferSyntax['jpeg-ls'] && maxError === 0);
}

/** All that makes a compressor, but for the format of its frames. It can be sent to another thread. */
export interface CompressorSettings extends CompressionOptions {
  readonly syntax: string;
}

export class Compressor {
  readonly settings: CompressorSettings;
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
    this.settings = { syntax, codec: this.codec.name, lossy: options.lossy, quality, maxError };
    if (format.float)
      throw new DicomError('unsupported', `${describeSyntax(syntax)} cannot hold floating-point pixels`);
    if (options.lossy !== true && isDctSyntax(syntax)) {
      throw new DicomError('invalid-argument', `${describeSyntax(syntax)} loses detail`, ACCEPT_LOSS);
    }
    if (options.lossy !== true && (quality !== undefined || maxError)) {
      throw new DicomError('invalid-argument', 'quality and maxError ask for loss', ACCEPT_LOSS);
    }
    const lossy = isLossy(syntax, options);
    // Other toolkits misread a stream of bytes under a header of words, and a lossy stream of words could overflow.
    const isNarrowed = lossy && format.bitsAllocated === 16 && format.bitsStored <= 8;
    const coded = isNarrowed ? { ...format, bitsAllocated: 8 } : format;
    this.context = { format: coded, transferSyntax: syntax, lossy, ...(lossy && { quality, maxError }) };
  }

  async encode(samples: Uint8Array): Promise<EncodedFrame> {
    const isNarrowed = this.context.format.bitsAllocated < this.format.bitsAllocated;
    const coded = isNarrowed ? new Uint8Array(samples.length / 2) : samples;
    if (isNarrowed) resizeSamples(samples, 2, coded, 1);
    await this.codec.load?.('encode');
    return this.codec.encode(coded, this.context);
  }

  async compress(samples: Uint8Array, frame: number): Promise<Uint8Array> {
    const encoded = await this.encode(samples).catch((error) => {
      throw inContext(toDicomError(error, 'codec-failed'), `Frame ${frame}`, { frame });
    });
    return this.accept(encoded, frame);
  }

  /** The bytes of a frame that `encode` made, on any thread, once they are checked. */
  accept(encoded: EncodedFrame, frame: number): Uint8Array {
    const failure = (code: ErrorCode, problem: string): DicomError =>
      new DicomError(code, problem, { context: `Frame ${frame}`, frame });
    const { bytes, photometric } = encoded ?? {};
    if (!ArrayBuffer.isView(bytes) || bytes.length === 0) throw failure('codec-failed', 'the codec returned no bytes');
    if (bytes.length > LONGEST_VALUE) throw failure('limit-exceeded', 'it is too long for one fragment');
    this.photometric ??= photometric;
    if (photometric === this.photometric) return bytes;
    throw failure('codec-failed', 'the codec made another color space than for the first frame');
  }

  /** Labels a dataset for the frames that have been compressed, which took this many bytes on average. */
  describe(dataset: Dataset, meanLength: number): void {
    const { format, lossy, transferSyntax } = this.context;
    dataset.set('PhotometricInterpretation', this.photometric ?? format.photometric);
    if (!lossy) return;
    dataset.set('BitsAllocated', format.bitsAllocated);
    markNewLoss(dataset, transferSyntax, nativeLength(this.format) / meanLength);
    markDerived(dataset);
    removeExtremes(dataset);
    // Loss changes padding like any other value, so that no value or range marks it any more.
    removePadding(dataset);
    renewInstance(dataset);
  }
}
