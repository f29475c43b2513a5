// What the lossless and DCT decoders share: the walk from scan to scan, with the tables in force at each.
import { DicomError } from '../../../base/dicom-error.js';
import type { BufferPlan, JpegExports } from '../../../wasm/jpeg.js';
import * as layout from '../../../wasm/jpeg-layout.js';
import type { Scratch } from '../../../wasm/kernel.js';
import type { DecodeContext } from '../codec.js';
import {
  corrupt,
  isFrameMarker,
  isRestart,
  type JpegHeader,
  Marker,
  nextSegment,
  type Segment,
  startOfImage,
  uint16At,
} from './markers.js';
import { readHuffmanTables, readQuantizationTables, typicalTable } from './tables.js';

/** The kernels count bits in 32-bit positions. */
const MAX_STREAM_LENGTH = 500 * 2 ** 20;

const FAULTS: Readonly<Record<number, string>> = {
  [layout.ENDS_EARLY]: 'ends before the last sample of a scan: it is cut short or damaged',
  [layout.INVALID_CODE]: 'is damaged: it holds a code that is not in its Huffman table',
  [layout.WRONG_RESTART]: 'is damaged: its restart markers are out of order',
  [layout.EXCESS_DATA]: 'is damaged: data is left over after the last sample of a scan or restart interval',
  [layout.INVALID_RUN]: 'is damaged: a run of coefficients passes the end of its block',
};

/** One component of a scan. */
export interface ScanComponent {
  /** Its place in the frame header. */
  readonly index: number;
  readonly dcTable: number;
  readonly acTable: number;
}

/** A scan header. In the lossless process `start` is the predictor and `lowBit` the point transform. */
export interface JpegScan {
  readonly components: readonly ScanComponent[];
  readonly start: number;
  readonly end: number;
  readonly highBit: number;
  readonly lowBit: number;
}

function readScanHeader(body: Uint8Array, frame: JpegHeader): JpegScan {
  const count = body[0];
  if (!(count > 0) || body.length < 4 + 2 * count) throw corrupt('has an incomplete scan header');
  const components: ScanComponent[] = [];
  for (let at = 1; components.length < count; at += 2) {
    // Some writers give every component the same identifier; they are then meant in order.
    const index = frame.components.findIndex(({ id }, i) => id === body[at] && !components.some((c) => c.index === i));
    if (index < 0) throw corrupt(`has a scan of component ${body[at]}, which its frame header lacks`);
    components.push({ index, dcTable: body[at + 1] >> 4, acTable: body[at + 1] & 15 });
  }
  const [start, end, bits] = body.subarray(1 + 2 * count);
  return { components, start, end, highBit: bits >> 4, lowBit: bits & 15 };
}

/** Whether a segment is one that no writer makes. It may be a damaged table, or have swallowed data. */
function isIrregular({ marker, body }: Segment): boolean {
  if (marker === Marker.SOS) return body.length !== 4 + 2 * body[0];
  if (marker === Marker.DRI) return body.length !== 2;
  if (isFrameMarker(marker)) return body.length !== 6 + 3 * body[5];
  const isReserved = (marker > Marker.TEM && marker < Marker.SOF0) || (marker > Marker.APP15 && marker < Marker.COM);
  return isReserved || marker === Marker.SOI;
}

/** Reads the scans of one stream into a kernel. */
export class ScanReader {
  /** Minimum coded units between restart markers; 0 for no markers. */
  restartInterval = 0;
  /** Whether the stream has its end-of-image marker. */
  isTerminated = false;
  readonly quantizationTables: (Uint16Array | undefined)[] = [];
  private readonly huffmanTables: (Uint8Array | undefined)[] = [];
  private readonly bufferEnd: number;
  private readonly address: number;
  private offset = 0;
  private unreadBytes = 0;
  private lacksTables = false;
  private irregularAt: number | undefined = undefined;

  /** Must be the first to add to `plan`, so that its bit positions stay small. */
  constructor(
    private readonly stream: Uint8Array,
    private readonly frame: JpegHeader,
    plan: BufferPlan,
  ) {
    if (stream.length > MAX_STREAM_LENGTH) {
      throw new DicomError('limit-exceeded', `A JPEG stream of ${stream.length} bytes is past the limit of 500 MiB`);
    }
    this.bufferEnd = plan.add(stream.length) + stream.length;
    this.address = plan.add(stream.length);
  }

  /** Yields each scan with the kernel ready for its data. The caller decodes it and calls `check`. */
  *scans({ exports, heap }: Scratch<JpegExports>): Generator<JpegScan, void, undefined> {
    const { stream, address } = this;
    heap.set(stream, address);
    this.offset = startOfImage(stream).end;
    let frames = 0;
    let previous: number = Marker.SOI;
    for (let segment = nextSegment(stream, this.offset); segment; segment = nextSegment(stream, this.offset)) {
      const { marker, body } = segment;
      const stray = stream.subarray(this.offset, segment.start).reduce((sum, byte) => sum + Number(byte !== 0xff), 0);
      if (stray > 0 && isRestart(previous)) this.check(layout.EXCESS_DATA);
      this.unreadBytes += stray;
      previous = marker;
      this.offset = segment.end;
      this.isTerminated = marker === Marker.EOI;
      if (this.isTerminated) return;
      if (isIrregular(segment)) this.irregularAt ??= segment.start;
      if (isFrameMarker(marker) && ++frames > 1) throw corrupt('has a second frame header');
      if (marker === Marker.DHT) readHuffmanTables(body, this.huffmanTables);
      else if (marker === Marker.DQT) readQuantizationTables(body, this.quantizationTables);
      else if (marker === Marker.DRI) this.restartInterval = uint16At(body, 0);
      else if (marker === Marker.SOS) {
        exports.beginScan(address + this.offset, address + stream.length, this.bufferEnd);
        yield readScanHeader(body, this.frame);
        this.offset = exports.scanEnd() - address;
        this.unreadBytes += exports.unreadBytes();
      }
    }
  }

  /** Builds a Huffman table in the kernel and returns its address. Tables that are alike share one. */
  loadTable({ exports, heap }: Scratch<JpegExports>, id: number, isAc: boolean, largestSymbol: number): number {
    const first = isAc ? 4 : 0;
    const isMissing = id < 2 && this.huffmanTables[first + id] === undefined && this.frame.marker !== Marker.SOF3;
    if (isMissing) this.huffmanTables[first + id] = typicalTable(id, isAc);
    this.lacksTables ||= isMissing;
    const table = id < 4 ? this.huffmanTables[first + id] : undefined;
    if (table === undefined) throw corrupt(`uses Huffman table ${id} without defining it`);
    const slot = this.huffmanTables.findIndex((other, i) => i >= first && other?.every((v, at) => v === table[at]));
    const address = layout.HUFFMAN_TABLES + slot * layout.HUFFMAN_TABLE_SIZE;
    heap.set(table, address);
    exports.buildTable(address, largestSymbol);
    return address;
  }

  /** Throws for the status of a scan that failed. */
  check(status: number): void {
    if (status !== layout.OK) throw corrupt(FAULTS[status]);
  }

  /** Warns of what was odd in a stream whose every sample was decoded. */
  finish({ warn }: DecodeContext): void {
    if (this.lacksTables) warn('stream-markers', 'The JPEG stream lacks Huffman tables; the typical ones were assumed');
    if (this.irregularAt !== undefined) {
      warn('stream-markers', `The JPEG stream has an unknown or malformed segment at byte ${this.irregularAt}`);
    }
    if (!this.isTerminated) warn('stream-markers', 'The JPEG stream has no end-of-image marker');
    else if (this.unreadBytes > 0) {
      warn('stream-markers', `The JPEG stream has ${this.unreadBytes} stray bytes before its markers`);
    }
  }
}
