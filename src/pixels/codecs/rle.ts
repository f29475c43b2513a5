// RLE Lossless (PS3.5 Annex G). There is one segment for each byte of each sample, the high byte first.

import { DicomError } from '../../base/dicom-error.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { align, type Scratch } from '../../wasm/kernel.js';
import { type PixelExports, pixelKernel } from '../../wasm/pixel.js';
import { SEGMENT_SIZE } from '../../wasm/pixel-protocol.js';
import { SLACK, STRIP_PIXELS } from '../../wasm/strips.js';
import { checkColorLabel, samplesAsStated } from '../native.js';
import { sampleBitsOf, sampleSizeOf, unpackBits } from '../samples.js';
import type { Codec, DecodeContext, DecodedSamples } from './codec.js';
import { encodeRle, MOST_SEGMENTS, RLE_HEADER_SIZE } from './rle-encode.js';

/** Two bytes decode to at most 128. */
const GREATEST_EXPANSION = 64;
const PLANE_STRIDE = STRIP_PIXELS + SLACK;
const RECORDS_SIZE = 256;

const corrupt = (problem: string): DicomError => new DicomError('corrupt-frame', `the RLE data is damaged: ${problem}`);

function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** The offset of each segment, then the end of the last. */
function segmentBounds(stream: Uint8Array, { warn }: DecodeContext): number[] {
  if (stream.length < RLE_HEADER_SIZE) throw corrupt(`its ${stream.length} bytes are less than a header`);
  const count = wordAt(stream, 0);
  if (count < 1 || count > MOST_SEGMENTS) throw corrupt(`the header counts ${count} segments`);
  const bounds: number[] = [];
  for (let i = 0; i < count; i++) {
    const offset = wordAt(stream, 4 + 4 * i);
    if (offset < (bounds[i - 1] ?? RLE_HEADER_SIZE) || offset > stream.length)
      throw corrupt(`segment ${i} starts at ${offset}`);
    if (offset % 2) warn('rle-odd-segment', 'an RLE segment starts at an odd offset');
    bounds.push(offset);
  }
  bounds.push(stream.length);
  return bounds;
}

/** Decodes `length` bytes from each segment of the stream at `input`, and interleaves them into `target`. */
function decodeSegments(
  scratch: Scratch<PixelExports>,
  input: number,
  bounds: number[],
  target: Uint8Array,
  context: DecodeContext,
): void {
  const { exports, heap, base } = scratch;
  const count = bounds.length - 1;
  const length = target.length / count;
  const { size, bits, highBit, signed } = sampleBitsOf(context.format);
  const planes = base + RECORDS_SIZE;
  const output = count === 1 ? planes : planes + count * PLANE_STRIDE;
  const records = new Uint32Array(heap.buffer, base, (count * SEGMENT_SIZE) / 4);
  for (let i = 0; i < count; i++) {
    // Within a sample, planes are laid out low byte first.
    const at = ((i ^ (size - 1)) * SEGMENT_SIZE) / 4;
    records[at] = input + bounds[i];
    records[at + 1] = input + bounds[i + 1];
    records[at + 2] = 0;
  }
  for (let first = 0; first < length; first += STRIP_PIXELS) {
    const pixels = Math.min(STRIP_PIXELS, length - first);
    const short = exports.decodeRleStrip(base, count, planes, PLANE_STRIDE, pixels, STRIP_PIXELS);
    if (short >= 0) throw corrupt(`segment ${short ^ (size - 1)} ends before its ${length} bytes`);
    if (count === 2 && size === 2 && highBit === bits - 1) {
      exports.interleaveWords(planes, planes + PLANE_STRIDE, output, pixels, bits, signed);
    } else {
      if (count > 1) exports.interleave(planes, PLANE_STRIDE, count, 1, output, pixels);
      if (context.format.bitsAllocated > 1) exports.maskSamples(output, pixels * count, size, bits, highBit, signed);
    }
    target.set(heap.subarray(output, output + pixels * count), first * count);
  }
  for (let at = 0; at < records.length; at += SEGMENT_SIZE / 4) {
    const excess = records[at + 2] + exports.rleDecodedLength(records[at], records[at + 1]);
    if (excess > 0) context.warn('rle-overrun', 'an RLE segment holds more bytes than the image; they were dropped');
  }
}

function decodeRle(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const { format } = context;
  const bounds = segmentBounds(stream, context);
  const count = format.samplesPerPixel * sampleSizeOf(format);
  if (bounds.length - 1 !== count)
    throw corrupt(`it has ${bounds.length - 1} segments where the header needs ${count}`);
  const pixels = format.rows * format.columns;
  const isBinary = format.bitsAllocated === 1;
  context.checkSize(pixels * count);
  if (stream.length * GREATEST_EXPANSION * (isBinary ? 8 : 1) < pixels * count) {
    throw corrupt(`its ${stream.length} bytes cannot hold ${format.columns}x${format.rows} pixels`);
  }
  const target = context.allocate(pixels * count);
  const inputOffset = align(RECORDS_SIZE + 2 * count * PLANE_STRIDE);
  const packed = pixelKernel.use(inputOffset + stream.length + SLACK, (scratch) => {
    const input = scratch.base + inputOffset;
    scratch.heap.set(stream, input);
    // Writers of 1-bit data disagree on whether the bits are packed before they are encoded.
    const isPacked =
      isBinary && count === 1 && scratch.exports.rleDecodedLength(input + bounds[0], input + bounds[1]) < pixels;
    const decoded = isPacked ? new Uint8Array(Math.ceil(pixels / 8)) : target;
    decodeSegments(scratch, input, bounds, decoded, context);
    return isPacked ? decoded : undefined;
  });
  if (packed) unpackBits(packed, 0, target);
  else if (isBinary) for (let i = 0; i < target.length; i++) target[i] = Math.sign(target[i]);
  checkColorLabel(format, false, context.warn);
  return samplesAsStated(target, format);
}

export const rleCodec: Codec = {
  name: 'rle',
  decodes: [TransferSyntax.rle],
  encodes: [TransferSyntax.rle],
  recognizes: (stream) => wordAt(stream, 0) <= MOST_SEGMENTS && wordAt(stream, 4) === RLE_HEADER_SIZE,
  decode: decodeRle,
  encode: encodeRle,
};
