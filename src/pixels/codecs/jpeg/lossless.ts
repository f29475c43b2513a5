import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { BufferPlan, type LosslessExports, losslessKernel } from '../../../wasm/jpeg.js';
import { UNIT_DC_TABLE, UNIT_SIZE, UNITS } from '../../../wasm/jpeg-layout.js';
import type { Scratch } from '../../../wasm/kernel.js';
import type { Codec, DecodeContext, DecodedSamples } from '../codec.js';
import { bytesFor } from '../streams.js';
import { streamColorSpace } from './color-space.js';
import {
  allocateSamples,
  checkJpegSize,
  processName,
  readSupportedHeader,
  recognizes,
  samplingObstacle,
} from './frame.js';
import { encodeLossless } from './lossless-encoder.js';
import { isSubsampled, SubsampledFrame } from './lossless-subsampled.js';
import { corrupt, type JpegHeader, Marker } from './markers.js';
import { type JpegScan, ScanReader } from './scans.js';

const NAME = 'jpeg-lossless';

function obstacle(header: JpegHeader): string | undefined {
  const { marker, precision, components } = header;
  if (marker !== Marker.SOF3) return processName(header);
  if (precision < 2 || precision > 16) return `samples of ${precision} bits`;
  if (components.length > 4) return `${components.length} components`;
  return components.length > 1 ? samplingObstacle(header) : undefined;
}

function checkScan({ start: predictor, lowBit: pointTransform }: JpegScan, { precision }: JpegHeader): void {
  if (predictor < 1 || predictor > 7) throw corrupt(`names predictor ${predictor}, which does not exist`);
  if (pointTransform >= precision) throw corrupt(`has a point transform of ${pointTransform} in ${precision} bits`);
}

/** Decodes a scan to interleaved 16-bit samples at `target`. */
function decodeScan(
  scratch: Scratch<LosslessExports>,
  reader: ScanReader,
  { rows, columns, precision }: JpegHeader,
  { components, start: predictor, lowBit: pointTransform }: JpegScan,
  target: number,
  context: DecodeContext,
): void {
  if (reader.restartInterval % columns !== 0)
    throw corrupt('has a restart interval that is not a whole number of rows');
  const { exports, heap } = scratch;
  const view = new DataView(heap.buffer);
  components.forEach(({ dcTable }, i) => {
    view.setUint32(UNITS + i * UNIT_SIZE + UNIT_DC_TABLE, reader.loadTable(scratch, dcTable, false, 16), true);
  });
  const width = columns * components.length;
  const intervalRows = reader.restartInterval / columns || rows;
  reader.check(exports.decodeDifferences(target, rows * width, intervalRows * width, components.length));
  const bits = precision - pointTransform;
  // Some writers halve signed samples in predictors 5 and 6, where T.81 has them unsigned. Decoding then makes jumps
  // all over the image, though the only large differences are those that start an interval.
  const starts = Math.ceil(rows / intervalRows) * components.length;
  const canOverflow = context.format.signed && bits === 16 && (predictor === 5 || predictor === 6);
  const isSuspect = canOverflow && exports.countJumps(target, rows * width, 0) <= starts;
  for (let row = 0; row < rows; row += intervalRows) {
    const count = Math.min(intervalRows, rows - row);
    exports.reconstruct(target + row * width * 2, count, width * 2, components.length * 2, predictor, bits);
  }
  if (isSuspect && exports.countJumps(target, rows * width, components.length * 2) > rows * Math.max(2, width / 64)) {
    const cause = `its writer seems to have applied predictor ${predictor} to signed samples`;
    context.warn('stream-sign', `The lossless JPEG stream decodes to what looks like noise: ${cause}`);
  }
  if (pointTransform > 0) exports.shiftUp(target, rows * width, pointTransform);
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const frame = readSupportedHeader(stream, NAME, obstacle);
  const pixels = frame.rows * frame.columns;
  const depth = frame.components.length;
  checkJpegSize(frame, isSubsampled(frame) ? pixels : pixels * depth, stream, context);
  const photometric = streamColorSpace(frame, context);
  const plan = new BufferPlan();
  const reader = new ScanReader(stream, frame, plan);
  const samples = plan.add(pixels * depth * 2);
  const subsampled = isSubsampled(frame) ? new SubsampledFrame(frame, plan) : undefined;
  const partial = depth > 1 && !subsampled ? plan.add(pixels * depth * 2) : samples;
  return losslessKernel.use(plan.size, (scratch) => {
    const missing = new Set(frame.components.keys());
    for (const scan of reader.scans(scratch)) {
      const indices = scan.components.map(({ index }) => index);
      if (!indices.every((index) => missing.delete(index))) throw corrupt('has two scans of one component');
      checkScan(scan, frame);
      if (subsampled) {
        subsampled.decodeScan(scratch, reader, scan, samples);
        continue;
      }
      const isWhole = indices.length === depth && indices.every((index, i) => index === i);
      decodeScan(scratch, reader, frame, scan, isWhole ? samples : partial, context);
      if (isWhole) continue;
      indices.forEach((index, i) => {
        scratch.exports.copyComponent(partial + i * 2, indices.length * 2, samples + index * 2, depth * 2, pixels);
      });
    }
    if (missing.size > 0) throw corrupt('ends before every component has had its scan');
    reader.finish(context);
    if (bytesFor(frame.precision) === 1) scratch.exports.narrow(samples, samples, pixels * depth);
    const decoded = allocateSamples(frame, photometric, context);
    decoded.bytes.set(scratch.heap.subarray(samples, samples + decoded.bytes.length));
    return decoded;
  });
}

const syntaxes = (): string[] => [TransferSyntax['jpeg-lossless-any-predictor'], TransferSyntax['jpeg-lossless']];

/** Lossless JPEG with Huffman coding (T.81 process 14). */
export const losslessJpegCodec = {
  name: NAME,
  decodes: /* @__PURE__ */ syntaxes(),
  encodes: /* @__PURE__ */ syntaxes(),
  recognizes: (stream: Uint8Array): boolean => recognizes(stream, obstacle),
  decode,
  encode: encodeLossless,
} satisfies Codec;
