import { DicomError } from '../../../base/dicom-error.js';
import { BufferPlan, losslessKernel } from '../../../wasm/jpeg.js';
import { CATEGORIES } from '../../../wasm/jpeg-layout.js';
import type { EncodeContext, EncodedFrame, PixelFormat } from '../codec.js';
import { Marker } from './markers.js';
import { optimalCode } from './tables.js';

const CATEGORY_COUNT = 17;

const uint16 = (value: number): number[] => [value >> 8, value & 0xff];
const ascii = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));
const segment = (marker: number, body: number[]): number[] => [0xff, marker, ...uint16(body.length + 2), ...body];

function checkFormat({ rows, columns, samplesPerPixel, bitsAllocated }: PixelFormat, samples: Uint8Array): void {
  const refuse = (what: string): DicomError => new DicomError('unsupported', `Lossless JPEG cannot hold ${what}`);
  if (bitsAllocated !== 8 && bitsAllocated !== 16) throw refuse(`Bits Allocated of ${bitsAllocated}, only 8 or 16`);
  if (samplesPerPixel !== 1 && samplesPerPixel !== 3) throw refuse(`${samplesPerPixel} samples per pixel, only 1 or 3`);
  if (Math.min(rows, columns) < 1 || Math.max(rows, columns) > 0xffff) throw refuse(`${columns} by ${rows} pixels`);
  const expected = (rows * columns * samplesPerPixel * bitsAllocated) / 8;
  if (samples.length !== expected) {
    throw new DicomError('invalid-argument', `The frame has ${samples.length} bytes, but its format needs ${expected}`);
  }
}

/**
 * Bits Stored where that is safe. Other decoders size their output by the precision and do not extend signs,
 * so signed samples, and samples of a byte or less, keep all their allocated bits.
 */
function choosePrecision({ bitsAllocated, bitsStored, signed }: PixelFormat, usedBits: number): number {
  const fits = !signed && bitsStored > 8 && bitsStored < bitsAllocated && usedBits >> bitsStored === 0;
  return fits ? bitsStored : bitsAllocated;
}

/** Everything before the entropy-coded data: one interleaved scan with predictor 1 and one table. */
function headerBytes(format: PixelFormat, precision: number, table: number[]): number[] {
  const isRgb = format.samplesPerPixel === 3 && format.photometric === 'RGB';
  const ids = isRgb ? ascii('RGB') : [1, 2, 3].slice(0, format.samplesPerPixel);
  const size = [...uint16(format.rows), ...uint16(format.columns)];
  return [
    0xff,
    Marker.SOI,
    // Without these two signs, libjpeg takes three components for YCbCr.
    ...(isRgb ? segment(Marker.APP14, [...ascii('Adobe'), 0, 100, 0, 0, 0, 0, 0]) : []),
    ...segment(Marker.SOF3, [precision, ...size, ids.length, ...ids.flatMap((id) => [id, 0x11, 0])]),
    ...segment(Marker.DHT, [0, ...table]),
    ...segment(Marker.SOS, [ids.length, ...ids.flatMap((id) => [id, 0]), 1, 0, 0]),
  ];
}

/** Replaces the kernel's count of each category with its code. Returns the table, and the bytes that it will make. */
function assignCodes(heap: Uint8Array): { table: number[]; codedLength: number } {
  const view = new DataView(heap.buffer, CATEGORIES);
  const counts = Array.from({ length: CATEGORY_COUNT }, (_, category) => view.getUint32(category * 4, true));
  const { definition, codes, lengths } = optimalCode(counts);
  let bits = 0;
  counts.forEach((count, category) => {
    const length = lengths[category] + (category & 15);
    view.setUint32(category * 4, (codes[category] << 16) | length, true);
    bits += count * length;
  });
  return { table: definition, codedLength: Math.ceil(bits / 8) };
}

/** Encodes a frame with predictor 1, which both lossless JPEG transfer syntaxes allow. */
export function encodeLossless(samples: Uint8Array, { format }: EncodeContext): EncodedFrame {
  checkFormat(format, samples);
  const { rows, columns, samplesPerPixel, bitsAllocated, photometric } = format;
  const count = rows * columns * samplesPerPixel;
  const plan = new BufferPlan();
  const wide = plan.add(count * 2);
  const differences = plan.add(count * 2);
  return losslessKernel.use(plan.size, (scratch) => {
    const { exports } = scratch;
    scratch.heap.set(samples, bitsAllocated === 8 ? differences : wide);
    if (bitsAllocated === 8) exports.widen(differences, wide, count);
    const precision = choosePrecision(format, exports.usedBits(wide, count));
    exports.predict(wide, differences, rows, columns * samplesPerPixel * 2, samplesPerPixel * 2, precision);
    exports.countCategories(differences, count);
    const { table, codedLength } = assignCodes(scratch.heap);

    const codesEnd = plan.add(codedLength) + codedLength;
    const stuffed = plan.add(codedLength * 2);
    const { heap } = losslessKernel.reserve(plan.size);
    const data = heap.subarray(
      stuffed,
      exports.stuff(exports.writeCodes(differences, count, codesEnd), codesEnd, stuffed),
    );
    const header = headerBytes(format, precision, table);
    const bytes = new Uint8Array(header.length + data.length + 2);
    bytes.set(header);
    bytes.set(data, header.length);
    bytes.set([0xff, Marker.EOI], header.length + data.length);
    return { bytes, photometric: photometric === 'YBR_FULL_422' ? 'YBR_FULL' : photometric };
  });
}
