// Decodes and stores frames again, which leaves nothing but their samples, and paints out rectangles on the way.
import { bytesOf, joinBytes, type Span } from '../../dataset/byte-store.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import { DicomError } from '../../errors/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../errors/task.js';
import type { PixelFormat } from '../../pixels/codecs/codec.js';
import { chooseEncoder } from '../../pixels/codecs/registry.js';
import { decodeFrame } from '../../pixels/decode.js';
import type { Frame, Rectangle } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { packBits } from '../../pixels/pack-bits.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { VR_RULES } from '../../standard/vr.js';
import { setFragments } from '../../write/fragments.js';
import { pixelVr } from '../../write/native-pixels.js';
import { isNativeSyntax } from '../../write/syntax.js';
import { derivedFragment, derivedSpan } from './derived.js';

/** The syntaxes that promise every sample back. */
export const LOSSLESS_SYNTAXES = /^1\.2\.840\.10008\.1\.2\.(5|1\.98|8\.1|4\.(57|70|80|90|110|201|202))$/;
const LOSSY_JPEG = /^1\.2\.840\.10008\.1\.2\.4\.5[0-6]$/;

/** The darkest value of each sample of a pixel. */
function blackOf({ photometric, bitsStored, samplesPerPixel }: Frame, { format, float }: Image): number[] {
  const half = 2 ** (Math.min(bitsStored, 53) - 1);
  if (photometric === 'YBR_FULL') return [0, half, half];
  const lowest = format.signed && samplesPerPixel === 1 ? -half : 0;
  return new Array(samplesPerPixel).fill(photometric === 'MONOCHROME1' && !float ? lowest + 2 * half - 1 : lowest);
}

function paint(frame: Frame, image: Image, rectangles: readonly Rectangle[]): void {
  const { rows, columns, samplesPerPixel } = frame;
  const data: { [index: number]: number | bigint } = frame.data;
  const black = blackOf(frame, image).map((value) => (typeof data[0] === 'bigint' ? BigInt(value) : value));
  for (const { x, y, width, height } of rectangles) {
    for (let row = y; row < Math.min(y + height, rows); row++) {
      const end = (row * columns + Math.min(x + width, columns)) * samplesPerPixel;
      for (let at = (row * columns + x) * samplesPerPixel; at < end; at++) data[at] = black[at % samplesPerPixel];
    }
  }
}

function formatOf({ data, rows, columns, samplesPerPixel, bitsStored, photometric }: Frame, image: Image): PixelFormat {
  const bitsAllocated = image.format.bitsAllocated === 1 ? 1 : data.BYTES_PER_ELEMENT * 8;
  return { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, signed: image.format.signed, photometric };
}

/** Corrects the attributes that the output has. */
function describe(output: Dataset, format: PixelFormat, isFloat: boolean): void {
  const described = {
    SamplesPerPixel: format.samplesPerPixel,
    PhotometricInterpretation: format.photometric,
    Rows: format.rows,
    Columns: format.columns,
    BitsAllocated: format.bitsAllocated,
    ...(format.samplesPerPixel > 1 ? { PlanarConfiguration: 0 } : {}),
    ...(isFloat ? {} : { BitsStored: format.bitsStored, HighBit: format.bitsStored - 1 }),
  };
  for (const [keyword, value] of Object.entries(described) as ['Rows', number][])
    if (output.get(keyword) !== value) output.set(keyword, value);
}

class Redrawing {
  private format: PixelFormat | undefined;

  constructor(
    private readonly image: Image,
    private readonly rectangles: readonly Rectangle[],
    private readonly output: Dataset,
    private readonly task: TaskOptions,
  ) {}

  /** In the syntax of the source if that loses nothing, and otherwise uncompressed. */
  async store(): Promise<void> {
    const { image, output } = this;
    const syntax = image.dataset.transferSyntax;
    await this.samplesOf(0, this.task.signal);
    const format = this.format as PixelFormat;
    if (LOSSLESS_SYNTAXES.test(syntax) && !image.float && (await this.compress(format, syntax))) return;
    const { store, length } = await this.uncompressed(format);
    const { tag } = image.element;
    const vr = pixelVr(tag, format.bitsAllocated, 0);
    output.edit(tag, new DataElement(output, tag, vr, VR_RULES[vr], store, 0, length, ASSIGNED));
    if (!isNativeSyntax(syntax)) output.tape.transferSyntax = TransferSyntax.explicit;
    if (LOSSY_JPEG.test(syntax)) output.set('LossyImageCompression', '01');
    describe(output, format, image.float);
  }

  private async samplesOf(index: number, signal?: AbortSignal): Promise<Uint8Array> {
    const { image } = this;
    const { dataset } = image;
    // Turning luma and chroma to RGB would change the pixels outside the rectangles.
    const raw = image.format.photometric.startsWith('YBR_FULL') && !LOSSY_JPEG.test(dataset.transferSyntax);
    const frame = await decodeFrame(dataset, index, { raw, signal });
    const format = formatOf(frame, image);
    this.format ??= format;
    if (JSON.stringify(format) !== JSON.stringify(this.format))
      throw new DicomError('malformed', `Frame ${index} differs in size or kind from the first`, { frame: index });
    paint(frame, image, this.rectangles);
    return bytesOf(frame.data);
  }

  /** False if no encoder takes these samples. */
  private async compress(format: PixelFormat, transferSyntax: string): Promise<boolean> {
    const { image, output, task } = this;
    let { photometric } = format;
    const encode = async (index: number, signal?: AbortSignal): Promise<Uint8Array> => {
      const encoder = chooseEncoder(transferSyntax);
      await encoder.load?.('encode');
      const encoded = await encoder.encode(await this.samplesOf(index, signal), {
        format,
        transferSyntax,
        lossy: false,
      });
      photometric = encoded.photometric;
      return encoded.bytes;
    };
    const frames: Span[] = [];
    for (let index = 0; index < image.frames; index++) {
      throwIfAborted(task.signal);
      try {
        const bytes = await encode(index, task.signal);
        frames.push(derivedFragment(image.element.store, bytes, (_, signal) => encode(index, signal)));
      } catch (error) {
        if (error instanceof DicomError && /^(unsupported|codec-unavailable)$/.test(error.code)) return false;
        throw error;
      }
      task.onProgress?.({ done: index + 1, total: image.frames });
    }
    setFragments(output, frames);
    describe(output, { ...format, photometric }, false);
    return true;
  }

  private async uncompressed({ rows, columns, samplesPerPixel, bitsAllocated }: PixelFormat): Promise<Span> {
    const { element, frames } = this.image;
    const frameBits = rows * columns * samplesPerPixel * bitsAllocated;
    // Frames of single bits are packed without a gap, so only eight together are sure to end on a byte.
    const together = bitsAllocated === 1 ? 8 : 1;
    const make = async (piece: number, signal = this.task.signal): Promise<Uint8Array> => {
      const parts: Uint8Array[] = [];
      for (let index = piece * together; index < Math.min((piece + 1) * together, frames); index++)
        parts.push(await this.samplesOf(index, signal));
      return bitsAllocated === 1 ? packBits(joinBytes(parts)) : parts[0];
    };
    return derivedSpan(element.store, Math.ceil((frames * frameBits) / 8), (together * frameBits) / 8, make);
  }
}

/** Gives the output the image's frames, with the rectangles black. */
export function redraw(
  image: Image,
  rectangles: readonly Rectangle[],
  output: Dataset,
  task: TaskOptions,
): Promise<void> {
  return new Redrawing(image, rectangles, output, task).store();
}
