// Halves a frame's size a number of times, for the codecs that cannot skip its detail.
import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { RED_PALETTE_DESCRIPTOR } from '../standard/tag.js';
import { align } from '../wasm/kernel.js';
import { pixelKernel } from '../wasm/pixel.js';
import { SLACK, STRIP_PIXELS } from '../wasm/strips.js';
import type { DecodedSamples } from './codecs/codec.js';
import { arrayTypeOf, checkRectangle, type Rectangle } from './frame.js';
import type { Image } from './image.js';
import { sampleCountOf } from './samples.js';

type Shape = Pick<DecodedSamples, 'rows' | 'columns'>;

/** The longest side that a header can state is one pixel after this many halvings. */
export const MOST_HALVINGS = 16;

export const reducedLength = (length: number, halvings: number): number => Math.ceil(length / 2 ** halvings);

export function checkReduce(reduce: number): void {
  if (Number.isInteger(reduce) && reduce >= 0 && reduce <= MOST_HALVINGS) return;
  throw new DicomError('invalid-argument', `reduce must be a whole number from 0 to ${MOST_HALVINGS}`, {
    option: 'reduce',
  });
}

/** The pixels of a frame that make a region of the reduced frame. Throws if the region is not inside that. */
export function sourceOfRegion(region: Rectangle, halvings: number, { rows, columns }: Shape): Rectangle {
  checkRectangle(region, reducedLength(rows, halvings), reducedLength(columns, halvings));
  const side = 2 ** halvings;
  const [x, y] = [region.x * side, region.y * side];
  return { x, y, width: Math.min(region.width * side, columns - x), height: Math.min(region.height * side, rows - y) };
}

/** Whether samples name things, as palette indices and masks do, so that the mean of two is something else. */
export function holdsLabels({ dataset, format }: Image): boolean {
  if (format.samplesPerPixel > 1) return false;
  const hasPalette = format.photometric.startsWith('PALETTE') || dataset.has(RED_PALETTE_DESCRIPTOR);
  return hasPalette || format.bitsStored === 1 || dataset.get('SegmentationType') === 'LABELMAP';
}

function pickCorners(from: DecodedSamples, side: number, to: DecodedSamples): void {
  const size = from.samplesPerPixel * from.bytesPerSample;
  for (let y = 0, at = 0; y < from.rows; y += side) {
    for (let x = 0; x < from.columns; x += side) {
      for (let byte = 0; byte < size; byte++) to.bytes[at++] = from.bytes[(y * from.columns + x) * size + byte];
    }
  }
}

function averageNarrow(from: DecodedSamples, side: number, signed: boolean, to: DecodedSamples): void {
  const { rows, columns, samplesPerPixel: depth, bytesPerSample: size } = from;
  const count = columns * depth;
  const stripRows = Math.ceil(STRIP_PIXELS / count);
  const sumsSize = align(count * 4 + SLACK);
  const rowSize = to.columns * depth * size;
  pixelKernel.use(sumsSize + stripRows * count * size + SLACK, ({ exports, heap, base: sums }) => {
    const strip = sums + sumsSize;
    for (let y = 0; y < to.rows; y++) {
      const end = Math.min((y + 1) * side, rows);
      heap.fill(0, sums, strip);
      for (let row = y * side; row < end; row += stripRows) {
        const taken = Math.min(stripRows, end - row);
        heap.set(from.bytes.subarray(row * count * size, (row + taken) * count * size), strip);
        exports.addRows(strip, taken, count, sums, size, signed);
      }
      exports.averageColumns(sums, strip, columns, depth, side, end - y * side, size, signed);
      to.bytes.set(heap.subarray(strip, strip + rowSize), y * rowSize);
    }
  });
}

/** For 32-bit integers and floats. */
function averageWide(from: DecodedSamples, side: number, image: Image, to: DecodedSamples): void {
  const { rows, columns, samplesPerPixel: depth, bytesPerSample: size } = from;
  const Type = arrayTypeOf(size, image.format.signed, image.float);
  const aligned = from.bytes.byteOffset % size ? bytesOf(from.bytes).slice() : from.bytes;
  const source = new Type(aligned.buffer, aligned.byteOffset, sampleCountOf(from)) as Float64Array;
  const target = new Type(to.bytes.buffer, 0, sampleCountOf(to)) as Float64Array;
  const meanAt = (top: number, left: number, sample: number): number => {
    const [bottom, right] = [Math.min(top + side, rows), Math.min(left + side, columns)];
    let sum = 0;
    for (let y = top; y < bottom; y++)
      for (let x = left; x < right; x++) sum += source[(y * columns + x) * depth + sample];
    const mean = sum / ((bottom - top) * (right - left));
    return image.float ? mean : Math.round(mean);
  };
  for (let top = 0, at = 0; top < rows; top += side) {
    for (let left = 0; left < columns; left += side) {
      for (let sample = 0; sample < depth; sample++) target[at++] = meanAt(top, left, sample);
    }
  }
}

/** Each block of pixels becomes its mean. Of labels and 64-bit integers, its top left pixel is taken. */
export function reduceSamples(samples: DecodedSamples, halvings: number, image: Image): DecodedSamples {
  const { samplesPerPixel, bytesPerSample: size } = samples;
  const [rows, columns] = [reducedLength(samples.rows, halvings), reducedLength(samples.columns, halvings)];
  const reduced = { ...samples, rows, columns, bytes: new Uint8Array(rows * columns * samplesPerPixel * size) };
  const side = 2 ** halvings;
  if (holdsLabels(image) || (size === 8 && !image.float)) pickCorners(samples, side, reduced);
  else if (size <= 2) averageNarrow(samples, side, image.format.signed, reduced);
  else averageWide(samples, side, image, reduced);
  return reduced;
}
