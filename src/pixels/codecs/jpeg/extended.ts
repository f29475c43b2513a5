import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { BufferPlan, type DctExports, dctKernel } from '../../../wasm/jpeg.js';
import {
  MAX_UNITS,
  QUANTIZATION,
  UNIT_AC_TABLE,
  UNIT_COMPONENT,
  UNIT_DC_TABLE,
  UNIT_SIZE,
  UNIT_STEP_ACROSS,
  UNIT_STEP_DOWN,
  UNIT_STRIDE,
  UNIT_TARGET,
  UNITS,
} from '../../../wasm/jpeg-layout.js';
import type { Scratch } from '../../../wasm/kernel.js';
import type { Codec, DecodeContext, DecodedSamples } from '../codec.js';
import { streamColorSpace } from './color-space.js';
import {
  allocateSamples,
  checkJpegSize,
  processName,
  readSupportedHeader,
  recognizes,
  samplingObstacle,
} from './frame.js';
import { corrupt, type JpegHeader, Marker } from './markers.js';
import { BLOCK_SIZE, Planes } from './planes.js';
import { Progression } from './progression.js';
import { type JpegScan, ScanReader } from './scans.js';

const NAME = 'jpeg-extended';
/** A block's mean lies within half the range from mid-gray. This share leaves room for encoders that overshoot. */
const FARTHEST_MEAN = 0.6;

/** A frame on its way through the kernel. */
interface Decoding {
  readonly scratch: Scratch<DctExports>;
  readonly reader: ScanReader;
  readonly layout: Planes;
  readonly isProgressive: boolean;
}

function obstacle(header: JpegHeader): string | undefined {
  const { marker, precision, components } = header;
  if (marker > Marker.SOF2) return processName(header);
  if (precision !== 8 && precision !== 12) return `samples of ${precision} bits`;
  if (components.length > 4) return `${components.length} components`;
  return samplingObstacle(header);
}

/** A sequential scan holds whole blocks, whatever it says: the WG04 12-bit samples end the band at 0. */
function wholeBlocks(scan: JpegScan, context: DecodeContext): JpegScan {
  const { start, end, highBit, lowBit } = scan;
  if (start === 0 && end === 63 && highBit === 0 && lowBit === 0) return scan;
  const claim = `coefficients ${start} to ${end} and bits ${highBit} to ${lowBit}`;
  context.warn('stream-markers', `A sequential JPEG scan claims ${claim}; decoded as whole blocks`);
  return { ...scan, start: 0, end: 63, highBit: 0, lowBit: 0 };
}

function checkProgressiveScan({ components, start, end }: JpegScan): void {
  if (start === 0 && end > 0) throw corrupt('has a progressive scan of both DC and AC coefficients');
  if (start > 0 && components.length > 1) throw corrupt('has a progressive AC scan of several components');
}

/** A component keeps the table that is in force at its first scan. */
function loadQuantization({ scratch, reader }: Decoding, component: number, id: number): void {
  const steps = reader.quantizationTables[id];
  if (steps === undefined) throw corrupt(`uses quantization table ${id} without defining it`);
  const view = new DataView(scratch.heap.buffer, QUANTIZATION + component * 256);
  for (let k = 0; k < 64; k++) view.setUint32(k * 4, steps[k], true);
}

/** Tells the kernel of each block in the scan's minimum coded unit, and returns their number. */
function describeUnits({ scratch, reader, layout, isProgressive }: Decoding, scan: JpegScan): number {
  const view = new DataView(scratch.heap.buffer, UNITS, MAX_UNITS * UNIT_SIZE);
  const isInterleaved = scan.components.length > 1;
  let units = 0;
  const set = (field: number, value: number): void => view.setUint32(units * UNIT_SIZE + field, value, true);
  for (const { index, dcTable, acTable } of scan.components) {
    const plane = layout.planes[index];
    const dc = scan.start === 0 && scan.highBit === 0 ? reader.loadTable(scratch, dcTable, false, 15) : 0;
    const ac = scan.end > 0 ? reader.loadTable(scratch, acTable, true, 255) : 0;
    const across = isInterleaved ? plane.horizontalSampling : 1;
    const down = isInterleaved ? plane.verticalSampling : 1;
    const origin = isProgressive ? plane.coefficients : plane.samples;
    const stepAcross = isProgressive ? BLOCK_SIZE : plane.stride / plane.blocksAcross;
    const stepDown = isProgressive ? plane.blocksAcross * BLOCK_SIZE : plane.stride * 8;
    for (let block = 0; block < across * down; block++, units++) {
      set(UNIT_DC_TABLE, dc);
      set(UNIT_AC_TABLE, ac);
      set(UNIT_COMPONENT, index);
      set(UNIT_TARGET, origin + (block % across) * stepAcross + Math.floor(block / across) * stepDown);
      set(UNIT_STEP_ACROSS, across * stepAcross);
      set(UNIT_STEP_DOWN, down * stepDown);
      set(UNIT_STRIDE, plane.stride);
    }
  }
  return units;
}

function decodeScan(decoding: Decoding, scan: JpegScan): void {
  const { scratch, reader, layout, isProgressive } = decoding;
  const { columns, rows } = layout.planes[scan.components[0].index];
  const isInterleaved = scan.components.length > 1;
  const across = isInterleaved ? layout.unitsAcross : Math.ceil(columns / 8);
  const down = isInterleaved ? layout.unitsDown : Math.ceil(rows / 8);
  const units = describeUnits(decoding, scan);
  const interval = reader.restartInterval || across * down;
  scratch.exports.selectBand(scan.start, scan.end, scan.highBit > 0, scan.lowBit);
  reader.check(scratch.exports.decodeBlocks(across, down, units, interval, isProgressive));
}

function decodeScans(decoding: Decoding, frame: JpegHeader, context: DecodeContext): void {
  const { scratch, reader, isProgressive } = decoding;
  const progression = new Progression(frame.components.length);
  for (const claimed of reader.scans(scratch)) {
    if (isProgressive) checkProgressiveScan(claimed);
    const scan = isProgressive ? claimed : wholeBlocks(claimed, context);
    for (const { index } of scan.components) {
      if (!progression.hasBegun(index)) loadQuantization(decoding, index, frame.components[index].quantizationTable);
    }
    progression.add(scan);
    decodeScan(decoding, scan);
  }
  if (!progression.isComplete) {
    const isUsable = reader.isTerminated && frame.components.every((_, index) => progression.hasBegun(index));
    if (!isUsable) throw corrupt('ends before its last scan');
    context.warn('stream-markers', 'The scans of the progressive JPEG stream leave out some detail');
  }
  reader.finish(context);
}

function transformCoefficients(exports: DctExports, { planes }: Planes): void {
  planes.forEach(({ coefficients, samples, stride, blocksAcross, blocksDown }, index) => {
    for (let row = 0; row < blocksDown; row++) {
      const blocks = coefficients + row * blocksAcross * BLOCK_SIZE;
      exports.transformRow(blocks, blocksAcross, index, samples + row * 8 * stride, stride);
    }
  });
}

/** Each block's mean builds on the last, so damage that the codes survive often drives it out of range. */
function checkMeans(exports: DctExports, { precision }: JpegHeader, { warn }: DecodeContext): void {
  if (exports.farthestMean() <= FARTHEST_MEAN * 2 ** precision) return;
  warn('stream-markers', 'The JPEG stream is damaged: some blocks lie far outside the range of its samples');
}

function decode(stream: Uint8Array, context: DecodeContext): DecodedSamples {
  const frame = readSupportedHeader(stream, NAME, obstacle);
  const plan = new BufferPlan();
  const reader = new ScanReader(stream, frame, plan);
  const layout = new Planes(frame, plan);
  checkJpegSize(frame, layout.blockCount, stream, context);
  const photometric = streamColorSpace(frame, context);
  const isYbr = photometric === 'YBR_FULL' && frame.components.length === 3 && frame.precision === 8;
  const toRgb = isYbr && context.wantsRgb === true;
  const isProgressive = frame.marker === Marker.SOF2;
  return dctKernel.use(plan.size, (scratch) => {
    scratch.exports.setPrecision(frame.precision);
    for (const { coefficients, blocksAcross, blocksDown } of isProgressive ? layout.planes : []) {
      scratch.heap.fill(0, coefficients, coefficients + blocksAcross * blocksDown * BLOCK_SIZE);
    }
    decodeScans({ scratch, reader, layout, isProgressive }, frame, context);
    if (isProgressive) transformCoefficients(scratch.exports, layout);
    checkMeans(scratch.exports, frame, context);
    const samples = allocateSamples(frame, toRgb ? 'RGB' : photometric, context);
    layout.assemble(scratch, samples.bytes, toRgb);
    return samples;
  });
}

export const dctSyntaxes = (): string[] => [
  TransferSyntax['jpeg-baseline'],
  TransferSyntax['jpeg-extended'],
  TransferSyntax['jpeg-spectral-selection'],
  TransferSyntax['jpeg-progressive'],
];

/** Sequential and progressive JPEG with Huffman coding, of 8 or 12 bits. */
export const extendedJpegCodec = {
  name: NAME,
  decodes: /* @__PURE__ */ dctSyntaxes(),
  recognizes: (stream: Uint8Array): boolean => recognizes(stream, obstacle),
  decode,
} satisfies Codec;
