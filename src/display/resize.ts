// Resizes with a triangle filter that widens as the picture shrinks, so that every source pixel counts.

import { checkObject } from '../base/arguments.js';
import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { Rectangle } from '../pixels/frame.js';
import { displayKernel } from '../wasm/display.js';
import { align } from '../wasm/kernel.js';
import { SLACK } from '../wasm/strips.js';
import {
  type AnyPicture,
  apartFrom,
  bitsOf,
  checkPicture,
  newPicture,
  type Picture,
  type Size,
  whiteOf,
} from './picture.js';

/** The options of `resizePicture`. */
export interface ResizeOptions {
  /** A source pixel's height over its width, as in `DisplaySettings`. Default 1. */
  pixelAspect?: number;
  /** An array of at least the result's length to resize into. */
  into?: Uint8Array | Uint8ClampedArray | Uint16Array;
}

/** A result of `resizePicture`. */
export interface ResizedPicture<Bits extends 8 | 16 = 8> extends Picture<Bits> {
  /** The rectangle that the image fills. The rest is black. */
  readonly content: Rectangle;
}

/** The source pixels that make one pixel along an axis. */
interface Taps {
  readonly first: number;
  readonly weights: number[];
}

const LARGEST_SIDE = 16384;

function tapsOf(position: number, from: number, to: number): Taps {
  const center = ((position + 0.5) * from) / to;
  const reach = Math.max(from / to, 1);
  const first = Math.max(Math.round(center - reach), 0);
  const end = Math.min(Math.round(center + reach), from);
  const weights: number[] = [];
  for (let i = first; i < end; i++) weights.push(Math.max(1 - Math.abs(i + 0.5 - center) / reach, 0));
  const sum = weights.reduce((total, weight) => total + weight);
  return { first, weights: weights.map((weight) => weight / sum) };
}

/** The taps of a whole row, as `filterRow` reads them. */
function packedTapsOf(from: number, to: number): Uint8Array {
  const packed: number[] = [];
  for (let x = 0; x < to; x++) {
    const { first, weights } = tapsOf(x, from, to);
    packed.push(first, weights.length);
    for (const weight of weights) packed.push(weight);
  }
  return bytesOf(new Float32Array(packed));
}

export function largestFit(source: Size, pixelAspect: number, size: Size): Rectangle {
  const shape = (source.height * pixelAspect) / source.width;
  const width = Math.max(Math.min(Math.round(size.height / shape), size.width), 1);
  const height = Math.max(Math.min(Math.round(size.width * shape), size.height), 1);
  return { x: (size.width - width) >> 1, y: (size.height - height) >> 1, width, height };
}

function resample(source: AnyPicture, target: AnyPicture, content: Rectangle): void {
  const { channels } = source;
  const size = source.data.BYTES_PER_ELEMENT;
  const [input, output] = [bytesOf(source.data), bytesOf(target.data)];
  const samples = source.width * channels;
  const taps = packedTapsOf(source.width, content.width);
  const room = align(Math.max(samples * 4, content.width * channels * size) + SLACK);
  displayKernel.use(2 * room + taps.length, ({ exports, heap, base: row }) => {
    const sums = row + room;
    heap.set(taps, sums + room);
    for (let y = 0; y < content.height; y++) {
      const { first, weights } = tapsOf(y, source.height, content.height);
      heap.fill(0, sums, sums + room);
      for (const [i, weight] of weights.entries()) {
        heap.set(input.subarray((first + i) * samples * size, (first + i + 1) * samples * size), row);
        exports.addRow(row, sums, samples, size, weight);
      }
      exports.filterRow(sums, row, content.width, channels, size, sums + room);
      const start = ((content.y + y) * target.width + content.x) * channels * size;
      output.set(heap.subarray(row, row + content.width * channels * size), start);
    }
  });
}

export function checkSize(size: Size): void {
  checkObject(size, 'a size of width and height');
  if (![size.width, size.height].every((side) => Number.isInteger(side) && side > 0 && side <= LARGEST_SIDE)) {
    const message = `A width and a height must be from 1 to ${LARGEST_SIDE}, not ${size.width} and ${size.height}`;
    throw new DicomError('invalid-argument', message);
  }
}

/** The picture at a given size: as large as fits with its physical aspect ratio, centered on black. */
export function resizePicture<Bits extends 8 | 16>(
  picture: Picture<Bits>,
  size: Size,
  options: ResizeOptions = {},
): ResizedPicture<Bits> {
  checkPicture(picture);
  checkSize(size);
  checkObject(options);
  const { pixelAspect = 1, into } = options;
  if (!(pixelAspect > 0)) throw new DicomError('invalid-argument', `pixelAspect must be above 0, not ${pixelAspect}`);
  const target = newPicture(size, picture.channels, bitsOf(picture), into);
  const source = apartFrom(target, picture);
  const { data } = target;
  const white = whiteOf(target);
  if (into) data.fill(0);
  if (picture.channels === 4) for (let alpha = 3; alpha < data.length; alpha += 4) data[alpha] = white;
  const content = largestFit(picture, pixelAspect, size);
  resample(source, target, content);
  return { ...(target as Picture<Bits>), content };
}
