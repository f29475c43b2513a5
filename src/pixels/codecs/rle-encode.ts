import { DicomError } from '../../base/dicom-error.js';
import { align } from '../../wasm/kernel.js';
import { pixelKernel } from '../../wasm/pixel.js';
import { SLACK, STRIP_PIXELS } from '../../wasm/strips.js';
import { sampleSizeOf } from '../samples.js';
import type { EncodeContext, EncodedFrame } from './codec.js';

export const RLE_HEADER_SIZE = 64;
export const MOST_SEGMENTS = 15;

export function encodeRle(samples: Uint8Array, { format }: EncodeContext): EncodedFrame {
  const size = sampleSizeOf(format);
  const count = format.samplesPerPixel * size;
  if (count > MOST_SEGMENTS)
    throw new DicomError('unsupported', `RLE holds at most ${MOST_SEGMENTS} bytes a pixel, not ${count}`);
  // 1-bit pixels are not packed: each is padded to a byte, like any other sample (PS3.5 section G.2).
  const length = samples.length / count;
  const rowLength = format.columns;
  const stripLength = Math.ceil(STRIP_PIXELS / rowLength) * rowLength;
  // At worst, each row and each 128 bytes gain one byte.
  const segmentRoom = align(length + Math.ceil(length / 128) + Math.ceil(length / rowLength) + SLACK);
  const stripRoom = align(stripLength * count + SLACK);
  const bytes = pixelKernel.use(2 * stripRoom + count * segmentRoom, ({ exports, heap, base }) => {
    const plane = base + stripRoom;
    const starts = Array.from({ length: count }, (_, i) => plane + stripRoom + i * segmentRoom);
    const ends = [...starts];
    for (let first = 0; first < length; first += stripLength) {
      const pixels = Math.min(stripLength, length - first);
      heap.set(samples.subarray(first * count, (first + pixels) * count), base);
      for (let i = 0; i < count; i++) {
        if (count > 1) exports.extractPlane(base + (i ^ (size - 1)), count, plane, pixels);
        ends[i] = exports.encodeRleRows(count > 1 ? plane : base, pixels, rowLength, ends[i]);
      }
    }
    return assemble(starts.map((start, i) => heap.subarray(start, ends[i])));
  });
  return { bytes, photometric: format.photometric };
}

function assemble(segments: Uint8Array[]): Uint8Array {
  const evenLength = ({ length }: Uint8Array): number => length + (length % 2);
  const stream = new Uint8Array(segments.reduce((sum, segment) => sum + evenLength(segment), RLE_HEADER_SIZE));
  const header = new DataView(stream.buffer);
  header.setUint32(0, segments.length, true);
  let offset = RLE_HEADER_SIZE;
  segments.forEach((segment, i) => {
    header.setUint32(4 + 4 * i, offset, true);
    stream.set(segment, offset);
    offset += evenLength(segment);
  });
  return stream;
}
