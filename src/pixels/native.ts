// Uncompressed frames: where their bytes are, and how they become samples.

import { DicomError } from '../base/dicom-error.js';
import type { Span } from '../dataset/store/byte-store.js';
import { isCutOff } from '../dataset/store/load.js';
import { GE_BIG_ENDIAN_PIXELS } from '../standard/transfer-syntax.js';
import { flipBytes } from '../wasm/swap.js';
import { FILE_EXCHANGED_HALVES, INFO_BIG_ENDIAN } from '../wasm/tape-layout.js';
import type { DecodedSamples, PixelFormat } from './codecs/codec.js';
import type { Rectangle } from './frame.js';
import { type Image, warnAboutPixels } from './image.js';
import {
  convertInStrips,
  copySamples,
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

export function storedBitsOf(format: PixelFormat, subsampled: boolean): number {
  return (subsampled ? format.rows * format.columns * 2 : sampleCountOf(format)) * format.bitsAllocated;
}

export function claimsSubsampling({ photometric, samplesPerPixel }: PixelFormat): boolean {
  return samplesPerPixel === 3 && photometric.endsWith('_422');
}

/** Writers swap whole samples, whatever the VR; samples within a byte or two follow the VR's words. */
export function pixelFlipOf({
  dataset,
  element,
  format,
}: Pick<Image, 'dataset' | 'element'> & { format: Pick<PixelFormat, 'bitsAllocated'> }): number {
  const isGe = element.offset !== undefined && dataset.transferSyntax === GE_BIG_ENDIAN_PIXELS;
  if (format.bitsAllocated < 16) return isGe && format.bitsAllocated === 12 ? 1 : element.flip;
  const order = isGe || element.info & INFO_BIG_ENDIAN ? sampleSizeOf(format) - 1 : 0;
  const hasExchangedHalves = element.offset !== undefined && element.owner.tape.flags & FILE_EXCHANGED_HALVES;
  return hasExchangedHalves && format.bitsAllocated === 32 ? order ^ 2 : order;
}

function isSubsampled(image: Image): boolean {
  if (!claimsSubsampling(image.format)) return false;
  if (image.element.length < (storedBitsOf(image.format, false) * image.frames) / 8) return true;
  const doubt = 'the header cannot tell whether they are RGB; they were read as YBR_FULL';
  warnAboutPixels(image, 'not-subsampled', `labeled ${image.format.photometric}, but the pixels are whole; ${doubt}`);
  return false;
}

function checkLength(image: Image, index: number, frameBits: number): void {
  const { element, frames } = image;
  const needed = Math.ceil((frames * frameBits) / 8);
  if (element.length > needed + (needed % 2)) {
    warnAboutPixels(
      image,
      'excess-pixel-data',
      `${element.length - needed} bytes more than the frames need were ignored`,
    );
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
  const subsampled = isSubsampled(image);
  const frameBits = storedBitsOf(format, subsampled);
  const flip = pixelFlipOf(image);
  checkLength(image, index, frameBits);
  const isPacked = format.bitsAllocated % 8 !== 0 || flip >= sampleSizeOf(format);
  if (region && !isPacked && !subsampled) {
    const layout = {
      format: { ...format, rows: region.height, columns: region.width },
      subsampled,
      flip,
      skippedBits: 0,
    };
    return { spans: rowSpans(image, (index * frameBits) / 8, region), layout };
  }
  // Packed samples are read as a band of whole rows, out to the borders of the words that are swapped.
  const band = region && !format.planar && !(subsampled && format.columns % 2) ? region : { y: 0, height: format.rows };
  const firstBit = index * frameBits + (band.y * frameBits) / format.rows;
  const word = isPacked ? flip + 1 : 1;
  const start = Math.floor(firstBit / 8 / word) * word;
  const end = Math.min(
    Math.ceil((firstBit + (band.height * frameBits) / format.rows) / 8 / word) * word,
    element.length,
  );
  return {
    spans: [{ store: element.store, start: element.start + start, length: end - start }],
    layout: {
      format: region ? { ...format, rows: band.height } : format,
      subsampled,
      flip,
      skippedBits: firstBit - start * 8,
    },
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
    convertInStrips(bytes, 2 * sample.size, target, 3 * sample.size, (kernel, from, to, count) => {
      kernel.expandChroma(from, to, count, sample.size);
      return to;
    });
  } else if (format.bitsAllocated === 12) {
    convertInStrips(skippedBits & 7 ? dropNibble(bytes) : bytes, 1.5, target, 2, (kernel, from, to, count) => {
      kernel.unpackTwelveBits(from, to, count);
      return to;
    });
  } else target.set(bytes.subarray(0, target.length));
  copySamples(target, target, 0, sample);
}

/** What a codec or the native reader reports for samples that follow the header. */
export function samplesAsStated(bytes: Uint8Array, format: PixelFormat): DecodedSamples {
  const { rows, columns, samplesPerPixel, bitsStored: precision } = format;
  const photometric = claimsSubsampling(format) ? format.photometric.slice(0, -'_422'.length) : format.photometric;
  return {
    bytes,
    rows,
    columns,
    samplesPerPixel,
    bytesPerSample: sampleSizeOf(format),
    precision,
    photometric,
    masked: true,
  };
}

/** Turns the bytes of an uncompressed frame into interleaved, masked samples. */
export function convertNative(
  stored: Uint8Array,
  layout: NativeLayout,
  allocate: (byteLength: number) => Uint8Array,
): DecodedSamples {
  const { format, subsampled } = layout;
  const size = sampleSizeOf(format);
  if (
    subsampled &&
    ((format.rows * format.columns) % 2 || (format.bitsAllocated !== 8 && format.bitsAllocated !== 16))
  ) {
    throw new DicomError('malformed', `${format.photometric} needs an even number of pixels, of 8 or 16 bits`);
  }
  const target = allocate(sampleCountOf(format) * size);
  if (format.planar && !subsampled) {
    const planes = new Uint8Array(target.length);
    unpack(stored, layout, planes);
    interleavePlanes(planes, format.samplesPerPixel, size, target);
  } else unpack(stored, layout, target);
  return samplesAsStated(target, format);
}
