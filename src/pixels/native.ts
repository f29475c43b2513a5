// Uncompressed frames: where their bytes are, and how they become samples.

import type { WarningCode } from '../base/codes.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote, type Wording } from '../base/phrase.js';
import type { DataElement } from '../dataset/element.js';
import type { Span } from '../dataset/store/byte-store.js';
import { isCutOff } from '../dataset/store/load.js';
import { storedPixelFlip } from '../dataset/values/pixel-element.js';
import { type Keyword, tagOfKey } from '../standard/dictionary.js';
import { pixelKernel } from '../wasm/pixel.js';
import { mapStrips } from '../wasm/strips.js';
import { flipBytes } from '../wasm/swap.js';
import type { DecodedSamples, PixelFormat } from './codecs/codec.js';
import type { Rectangle } from './frame.js';
import { type Image, warnAboutPixels } from './image.js';
import {
  copySamples,
  inspectSamples,
  interleavePlanes,
  sampleBitsOf,
  sampleCountOf,
  sampleSizeOf,
  unpackBits,
} from './samples.js';

/** How the bytes of an uncompressed frame are arranged. */
export interface NativeLayout {
  readonly format: PixelFormat;
  /** Two pixels share their chroma: Y Y Cb Cr. */
  readonly subsampled: boolean;
  /** What `flipBytes` needs to make the bytes little endian. */
  readonly flip: number;
  /** Bits ahead of the first sample. */
  readonly skippedBits: number;
}

/** What to read for a frame, or for a part of it that covers a rectangle. */
export interface NativeRead {
  readonly spans: Span[];
  readonly layout: NativeLayout;
  /** The rectangle within what is read, where more than it has to be. */
  readonly crop?: Rectangle;
}

/** Bits in an uncompressed frame. One frame follows another without padding. */
export function storedBitsOf(format: PixelFormat, subsampled: boolean): number {
  return (subsampled ? format.rows * format.columns * 2 : sampleCountOf(format)) * format.bitsAllocated;
}

/** Bytes in uncompressed frames, before the value is padded to an even length. */
export function nativeLength(format: PixelFormat, frames = 1, subsampled = false): number {
  return Math.ceil((storedBitsOf(format, subsampled) * frames) / 8);
}

/** Whether the value is shorter than its frames would be uncompressed. */
export function isTooShortForNative({ element, format, frames }: Image): boolean {
  return element.length < nativeLength(format, frames, format.photometric.endsWith('_422'));
}

/** The fewest bytes that can hold uncompressed pixels, by a header that may be wrong; 0 if it does not say. */
export function leastNativeLength(elementOf: (tag: number) => DataElement | undefined): number {
  const number = (keyword: Keyword, fallback = 0): number => Number(elementOf(tagOfKey(keyword))?.value) || fallback;
  const isSubsampled = elementOf(tagOfKey('PhotometricInterpretation'))?.text.endsWith('_422');
  const samples = number('Rows') * number('Columns') * (isSubsampled ? 2 : number('SamplesPerPixel', 1));
  return Math.ceil((samples * number('NumberOfFrames', 1) * number('BitsAllocated')) / 8);
}

export function claimsSubsampling({ photometric, samplesPerPixel }: PixelFormat): boolean {
  return samplesPerPixel === 3 && photometric.endsWith('_422');
}

/** Only JPEG 2000 has these color spaces. Its decoders give RGB, and some converters then keep the label. */
const claimsTransform = ({ photometric, samplesPerPixel }: PixelFormat): boolean =>
  samplesPerPixel === 3 && (photometric === 'YBR_ICT' || photometric === 'YBR_RCT');

/** Warns of a label that cannot be true of these uncompressed or RLE pixels. */
export function checkColorLabel(
  format: PixelFormat,
  subsampled: boolean,
  warn: (code: WarningCode, problem: Wording) => void,
): void {
  if (claimsTransform(format)) {
    warn('stream-color', `labeled ${format.photometric}, which only JPEG 2000 can be; the pixels were read as RGB`);
  } else if (claimsSubsampling(format) && !subsampled) {
    const doubt = 'the header cannot tell whether they are RGB; they were read as YBR_FULL';
    warn('not-subsampled', phrase`labeled ${quote(format.photometric)}, but the pixels are whole; ${doubt}`);
  } else if (subsampled && format.planar) {
    warn('assumed-attribute', 'PlanarConfiguration is impossible for subsampled pixels; 0 was assumed');
  }
}

function checkLength(image: Image, index: number, frameBits: number): void {
  const { element, frames } = image;
  const needed = Math.ceil((frames * frameBits) / 8);
  const excess = element.length - needed;
  if (excess > needed % 2) {
    warnAboutPixels(image, 'excess-pixel-data', `${excess} bytes more than the frames need were ignored`);
  }
  if (element.length >= needed) return;
  const shortfall = `${element.length} bytes of the ${needed} that the frames need`;
  if (element.length * 8 < (index + 1) * frameBits) {
    const cause = isCutOff(element) ? 'the file is cut off, with' : 'the pixel data has only';
    throw new DicomError(isCutOff(element) ? 'truncated' : 'malformed', `${cause} ${shortfall}`);
  }
  if (!isCutOff(element)) warnAboutPixels(image, 'short-pixel-data', `only ${shortfall}`);
}

function rowSpans({ element, format }: Image, frameStart: number, { x, y, width, height }: Rectangle): Span[] {
  const planes = format.planar ? format.samplesPerPixel : 1;
  const pixelSize = (sampleSizeOf(format) * format.samplesPerPixel) / planes;
  const isBand = width === format.columns;
  const spans: Span[] = [];
  for (let plane = 0; plane < planes; plane++) {
    for (let row = y; row < (isBand ? y + 1 : y + height); row++) {
      const start = element.start + frameStart + ((plane * format.rows + row) * format.columns + x) * pixelSize;
      spans.push({ store: element.store, start, length: width * pixelSize * (isBand ? height : 1) });
    }
  }
  return spans;
}

export function planNativeRead(image: Image, index: number, region?: Rectangle): NativeRead {
  const { element, format } = image;
  const subsampled = claimsSubsampling(format) && element.length < nativeLength(format, image.frames);
  checkColorLabel(format, subsampled, (code, problem) => warnAboutPixels(image, code, problem));
  const frameBits = storedBitsOf(format, subsampled);
  const flip = storedPixelFlip(element, format.bitsAllocated);
  checkLength(image, index, frameBits);
  const isPacked = format.bitsAllocated % 8 !== 0 || flip >= sampleSizeOf(format);
  if (region && !isPacked && !subsampled) {
    const part = { ...format, rows: region.height, columns: region.width };
    const layout = { format: part, subsampled, flip, skippedBits: 0 };
    return { spans: rowSpans(image, (index * frameBits) / 8, region), layout };
  }
  // Packed samples are read as a band of whole rows, out to the borders of the words that are swapped.
  const band = region && !format.planar && !(subsampled && format.columns % 2) ? region : { y: 0, height: format.rows };
  const firstBit = index * frameBits + (band.y * frameBits) / format.rows;
  const word = isPacked ? flip + 1 : 1;
  const start = Math.floor(firstBit / 8 / word) * word;
  const endBit = firstBit + (band.height * frameBits) / format.rows;
  const end = Math.min(Math.ceil(endBit / 8 / word) * word, element.length);
  return {
    spans: [{ store: element.store, start: element.start + start, length: end - start }],
    layout: { format: { ...format, rows: band.height }, subsampled, flip, skippedBits: firstBit - start * 8 },
    crop: region && { ...region, y: region.y - band.y },
  };
}

/** Twelve-bit samples that start in the middle of a byte, moved to its start. */
function dropNibble(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte, i) => (byte >> 4) | (bytes[i + 1] << 4));
}

function unpack(stored: Uint8Array, { format, subsampled, flip, skippedBits }: NativeLayout, target: Uint8Array): void {
  const sample = sampleBitsOf(format);
  if (format.bitsAllocated % 8 === 0 && flip < sample.size && !subsampled) {
    copySamples(stored, target, flip, sample);
    return;
  }
  const bytes = (flip === 0 ? stored : flipBytes(stored, flip)).subarray(skippedBits >> 3);
  if (format.bitsAllocated === 1) {
    unpackBits(bytes, skippedBits & 7, target);
    return;
  }
  if (subsampled) {
    const job = { source: bytes, target, pixels: target.length / (3 * sample.size), sourceSize: 2 * sample.size };
    mapStrips(pixelKernel, job, (kernel, strip) =>
      kernel.expandChroma(strip.source, strip.target, strip.count, sample.size),
    );
  } else if (format.bitsAllocated === 12) {
    const job = {
      source: skippedBits & 7 ? dropNibble(bytes) : bytes,
      target,
      pixels: target.length / 2,
      sourceSize: 1.5,
    };
    mapStrips(pixelKernel, job, (kernel, strip) => kernel.unpackTwelveBits(strip.source, strip.target, strip.count));
  } else target.set(bytes.subarray(0, target.length));
  copySamples(target, target, 0, sample);
}

/** What a codec or the native reader reports for samples that follow the header. */
export function samplesAsStated(bytes: Uint8Array, format: PixelFormat): DecodedSamples {
  const { rows, columns, samplesPerPixel, bitsStored: precision } = format;
  const whole = claimsSubsampling(format) ? format.photometric.slice(0, -'_422'.length) : format.photometric;
  const photometric = claimsTransform(format) ? 'RGB' : whole;
  const bytesPerSample = sampleSizeOf(format);
  return { bytes, rows, columns, samplesPerPixel, bytesPerSample, precision, photometric, masked: true };
}

/** The stored bytes themselves, if they are samples that no later step would change. */
export function viewNative(stored: Uint8Array, { format, flip, subsampled }: NativeLayout): DecodedSamples | undefined {
  const sample = sampleBitsOf(format);
  const isPlain = flip === 0 && !subsampled && !format.planar && format.bitsAllocated === sample.size * 8;
  if (!isPlain || format.photometric.startsWith('YBR') || stored.byteOffset % sample.size) return undefined;
  const isMasked =
    sample.bits === format.bitsAllocated || (sample.highBit === sample.bits - 1 && !inspectSamples(stored, sample));
  return isMasked ? samplesAsStated(stored, format) : undefined;
}

/** Turns the bytes of an uncompressed frame into interleaved, masked samples. */
export function convertNative(
  stored: Uint8Array,
  layout: NativeLayout,
  allocate: (byteLength: number) => Uint8Array,
): DecodedSamples {
  const { format, subsampled } = layout;
  const size = sampleSizeOf(format);
  if (subsampled && ((format.rows * format.columns) % 2 || ![8, 16].includes(format.bitsAllocated))) {
    throw new DicomError(
      'malformed',
      phrase`${quote(format.photometric)} needs an even number of pixels, of 8 or 16 bits`,
    );
  }
  const target = allocate(sampleCountOf(format) * size);
  if (format.planar && !subsampled) {
    const planes = new Uint8Array(target.length);
    unpack(stored, layout, planes);
    interleavePlanes(planes, format.samplesPerPixel, size, target);
  } else unpack(stored, layout, target);
  return samplesAsStated(target, format);
}
