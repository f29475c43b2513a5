// Pixels that are ready to show, and conversions between their channels.

import { wrongArgument } from '../base/arguments.js';
import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { Frame } from '../pixels/frame.js';
import { type DisplayExports, displayKernel } from '../wasm/display.js';
import { mapStrips, type Strip } from '../wasm/strips.js';

/** The array that holds a picture of this depth. For 8 bits it is the type that `ImageData` takes. */
export type PictureData<Bits extends 8 | 16 = 8> = Bits extends 16
  ? Uint16Array
  : ReturnType<Uint8ClampedArray['slice']>;

/** Gray levels or colors, from black at 0 to white at the greatest value of the array's type. */
export interface Picture<Bits extends 8 | 16 = 8> {
  /** The samples, row by row from the top left. */
  readonly data: PictureData<Bits>;
  /** Width in pixels. */
  readonly width: number;
  /** Height in pixels. */
  readonly height: number;
  /** Gray, RGB or RGBA, interleaved. */
  readonly channels: 1 | 3 | 4;
}

/** A width and a height in pixels. */
export interface Size {
  /** Width in pixels. */
  readonly width: number;
  /** Height in pixels. */
  readonly height: number;
}

export type AnyPicture = Picture<8 | 16>;

export const bitsOf = ({ data }: AnyPicture): 8 | 16 => (data.BYTES_PER_ELEMENT === 1 ? 8 : 16);
export const whiteOf = (picture: AnyPicture): number => 2 ** bitsOf(picture) - 1;

export function checkPicture(picture: AnyPicture): void {
  if (!ArrayBuffer.isView(picture?.data)) throw wrongArgument('a picture', picture, 'use renderFrame');
  const { data, width, height, channels } = picture;
  const isLevels = /^Uint(8|8Clamped|16)Array$/.test(data[Symbol.toStringTag]) && [1, 3, 4].includes(channels);
  if (isLevels && data.length > 0 && data.length === width * height * channels) return;
  const message = `A picture of ${width}x${height} needs 1, 3 or 4 unsigned samples of 8 or 16 bits for each pixel`;
  throw new DicomError('invalid-argument', message);
}

function allocate(length: number, bits: 8 | 16): AnyPicture['data'] {
  try {
    return bits === 8 ? new Uint8ClampedArray(length) : new Uint16Array(length);
  } catch (cause) {
    throw new DicomError('limit-exceeded', `Cannot allocate a picture of ${length} samples`, { cause });
  }
}

/** A picture in a new array, or in the start of `into`. */
export function newPicture(
  { width, height }: Size,
  channels: 1 | 3 | 4,
  bits: 8 | 16,
  into?: Uint8Array | Uint8ClampedArray | Uint16Array,
): AnyPicture {
  const length = width * height * channels;
  if (into === undefined) return { data: allocate(length, bits), width, height, channels };
  if (!into?.[Symbol.toStringTag]?.startsWith(`Uint${bits}`) || into.length < length) {
    throw new DicomError('invalid-argument', `"into" must hold at least ${length} unsigned samples of ${bits} bits`);
  }
  const buffer = into.buffer as ArrayBuffer;
  const data = new (bits === 8 ? Uint8ClampedArray : Uint16Array)(buffer, into.byteOffset, length);
  return { data, width, height, channels };
}

/** Turns pixels of `channels` samples at `from` into the strip's result, with the channels of `target`. */
export function convertStrip(
  kernel: DisplayExports,
  from: number,
  channels: number,
  strip: Strip,
  target: AnyPicture,
): void {
  const size = target.data.BYTES_PER_ELEMENT;
  if (target.channels === 1) kernel.toLuma(from, strip.target, strip.count, channels, size);
  else kernel.spreadChannels(from, strip.target, strip.count, channels, target.channels, size);
}

/** Fills `target` from samples of its depth with another number of channels, or the same. */
export function convertChannels(samples: ArrayBufferView, channels: number, target: AnyPicture): void {
  const job = { source: samples, target: target.data, pixels: target.width * target.height };
  if (channels === target.channels) bytesOf(target.data).set(bytesOf(samples));
  else mapStrips(displayKernel, job, (kernel, strip) => convertStrip(kernel, strip.source, channels, strip, target));
}

/** A new picture of the luma, 0.299 R + 0.587 G + 0.114 B. */
export function toGray<Bits extends 8 | 16>(picture: Picture<Bits>): Picture<Bits> {
  checkPicture(picture);
  const gray = newPicture(picture, 1, bitsOf(picture));
  convertChannels(picture.data, picture.channels, gray);
  return gray as Picture<Bits>;
}

/** The frame or picture, with samples of its own if a result is about to be written over them. */
export function apartFrom<Source extends Frame | AnyPicture>(result: AnyPicture, source: Source): Source {
  const [written, read] = [result.data, source.data];
  const isShared =
    written.buffer === read.buffer &&
    written.byteOffset < read.byteOffset + read.byteLength &&
    read.byteOffset < written.byteOffset + written.byteLength;
  // A Buffer's own `slice` would not copy.
  return isShared ? { ...source, data: Uint8Array.prototype.slice.call(read) } : source;
}
