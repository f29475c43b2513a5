// Drives the scanning kernel. There is one instance; a scan that waits for bytes is parked if another needs it.
// It knows nothing of the dictionary, so that the dicom-parser entry can do without one.

import packed from '../../build/scan.js';
import { joinBytes } from '../base/bytes.js';
import { DicomError, raiseLimit } from '../base/dicom-error.js';
import { Kernel, type KernelExports, type Scratch } from '../wasm/kernel.js';
import * as protocol from '../wasm/scan-protocol.js';

interface ScanExports extends KernelExports {
  begin(
    options: number,
    stopTag: number,
    filterCount: number,
    maxDepth: number,
    maxElements: number,
    capacity: number,
  ): void;
  resume(windowStart: number, windowLength: number, size: number, sizeIsFinal: boolean): number;
  enlarge(capacity: number): number;
}

/** What the scanner is asked to do. */
export interface ScanPlan {
  /** OPTION_* flags. */
  readonly flags: number;
  readonly stopTag: number;
  /** Sorted. */
  readonly tags: Uint32Array | undefined;
  readonly maxDepth: number;
  readonly maxElements: number;
  readonly maxInflatedSize: number;
  /** Whether elements may be left out. */
  readonly partial: boolean;
}

export const NO_STOP = 0xffffffff;

export const DEFAULT_PLAN: ScanPlan = {
  flags: 0,
  stopTag: NO_STOP,
  tags: undefined,
  maxDepth: 128,
  maxElements: 10_000_000,
  maxInflatedSize: 512 * 1024 * 1024,
  partial: false,
};

/** A repair, as the scanner reports it. */
export interface Repair {
  /** A WARN_* number. */
  readonly code: number;
  /** 0 where the repair concerns no element. */
  readonly tag: number;
  readonly offset: number;
}

export interface ScanResult {
  /** The tape, in the kernel's memory: the next scan overwrites it. */
  readonly words: Uint32Array;
  readonly repairs: readonly Repair[];
  readonly omittedRepairs: number;
}

/** A scan's place in line while it waits for its source. */
export interface WaitingScan {
  parked?: { readonly state: Uint8Array; readonly capacity: number; readonly regionsAt: number };
}

const FIRST_CAPACITY = 32768;
/** A file up to this size is copied in whole; a larger one in windows, so that its pixels are never copied. */
const WHOLE_FILE = 12288;
const FIRST_WINDOW = 4096;
const WINDOW_AFTER_JUMP = 256;
const MOST_CACHED_ROWS = 1024;
const NO_REPAIRS: readonly Repair[] = [];
const REPORT = protocol.REPORT_AT / 4;

const kernel = /* @__PURE__ */ new Kernel<ScanExports>('scan', packed);
let scratch: Scratch<ScanExports>;
let heap: Uint8Array<ArrayBuffer> | undefined;
let heapWords: Uint32Array<ArrayBuffer>;
let regionsAt = 0;
let capacity = 0;
let waiting: WaitingScan | undefined;
/** Making a view costs as much as copying a small tape, so one is kept for each length. */
let tapeViews: { of?: Uint32Array; start: number; byRows: Uint32Array[] } = { start: 0, byRows: [] };

function reserveRegions(): void {
  const size = regionsAt + 2 * capacity;
  if (heap !== undefined && size <= heap.length) return;
  scratch = kernel.reserve(size);
  heap = scratch.heap;
  heapWords = new Uint32Array(heap.buffer);
}

function parkWaitingScan(): void {
  if (waiting === undefined) return;
  waiting.parked = { state: scratch.heap.slice(protocol.REPORT_AT, regionsAt + 2 * capacity), capacity, regionsAt };
  waiting = undefined;
}

export function beginScan(plan: ScanPlan): void {
  parkWaitingScan();
  const filterCount = plan.tags?.length ?? 0;
  regionsAt = protocol.FILTER_AT + filterCount * 4 + 16;
  capacity = FIRST_CAPACITY;
  reserveRegions();
  if (plan.tags) heapWords.set(plan.tags, protocol.FILTER_AT / 4);
  scratch.exports.begin(plan.flags, plan.stopTag, filterCount, plan.maxDepth, plan.maxElements, capacity);
}

/** Call before an `await`, and `resumeScan` after it. */
export function suspendScan(scan: WaitingScan): void {
  waiting = scan;
}

export function resumeScan(scan: WaitingScan): void {
  if (waiting === scan) waiting = undefined;
  if (scan.parked === undefined) return;
  parkWaitingScan();
  ({ capacity, regionsAt } = scan.parked);
  reserveRegions();
  scratch.heap.set(scan.parked.state, protocol.REPORT_AT);
  scan.parked = undefined;
}

/** An instance that has grown large is replaced at once, since these variables would keep its memory alive. */
function releaseMemory(): void {
  if (capacity === FIRST_CAPACITY || !kernel.release()) return;
  heap = undefined;
  tapeViews = { start: 0, byRows: [] };
  regionsAt = 0;
  capacity = 0;
  reserveRegions();
}

/** The offset that the last status speaks of. */
export function reportedOffset(): number {
  const high = heapWords[REPORT + protocol.REPORT_OFFSET_HIGH];
  const low = heapWords[REPORT + protocol.REPORT_OFFSET_LOW];
  return high === 0 ? low : high * 2 ** 32 + low;
}

function refusal(status: number, plan: ScanPlan): DicomError {
  if (status === protocol.STATUS_NOT_DICOM) {
    return new DicomError('not-dicom', 'Not a DICOM file: it has no DICM prefix, and does not start with an element', {
      offset: 0,
    });
  }
  const [message, option] =
    status === protocol.STATUS_TOO_DEEP
      ? [`Sequences are nested more than ${plan.maxDepth} deep`, 'maxDepth']
      : [`The file has more than ${plan.maxElements} elements`, 'maxElements'];
  return new DicomError('limit-exceeded', message, { ...raiseLimit(option, 'read it'), offset: reportedOffset() });
}

/**
 * Gives the scanner the bytes at `start` of a file known to have `size` bytes.
 * Returns STATUS_DONE, STATUS_NEED_BYTES or STATUS_DEFLATED, and throws for any other end.
 */
export function feedScan(
  plan: ScanPlan,
  window: Uint8Array,
  start: number,
  size: number,
  sizeIsFinal: boolean,
): number {
  scratch.heap.set(window, protocol.WINDOW_AT);
  let status = scratch.exports.resume(start, window.length, size, sizeIsFinal);
  while (status === protocol.STATUS_NEED_SPACE) {
    capacity *= 2;
    reserveRegions();
    status = scratch.exports.enlarge(capacity);
  }
  if (status <= protocol.STATUS_DEFLATED) return status;
  const error = refusal(status, plan);
  releaseMemory();
  throw error;
}

function windowOfBoth(prefix: Uint8Array, bytes: Uint8Array, start: number, end: number): Uint8Array {
  const inBytes = (offset: number): number => Math.max(offset - prefix.length, 0);
  return joinBytes([prefix.subarray(start, end), bytes.subarray(inBytes(start), inBytes(end))]);
}

/** Scans bytes in memory, as if `prefix` stood ahead of them. Returns STATUS_DONE or STATUS_DEFLATED. */
export function scanBuffer(bytes: Uint8Array, plan: ScanPlan, prefix?: Uint8Array): number {
  const size = bytes.length + (prefix?.length ?? 0);
  beginScan(plan);
  if (size <= WHOLE_FILE && !prefix) return feedScan(plan, bytes, 0, size, true);
  const { buffer, byteOffset } = bytes;
  for (let start = 0, length = FIRST_WINDOW; ; ) {
    const end = Math.min(start + length, size);
    const window = prefix
      ? windowOfBoth(prefix, bytes, start, end)
      : new Uint8Array(buffer, byteOffset + start, end - start);
    const status = feedScan(plan, window, start, size, true);
    if (status !== protocol.STATUS_NEED_BYTES) return status;
    const next = reportedOffset();
    const isSteady = next < start + 2 * length;
    length = isSteady ? Math.min(Math.max(2 * length, FIRST_WINDOW), protocol.WINDOW_CAPACITY) : WINDOW_AFTER_JUMP;
    start = next;
  }
}

function viewOfTape(): Uint32Array {
  const start = heapWords[REPORT + protocol.REPORT_TAPE_AT] >>> 2;
  const end = heapWords[REPORT + protocol.REPORT_TAPE_END] >>> 2;
  const rows = (end - start) >> 2;
  if (rows >= MOST_CACHED_ROWS) return heapWords.subarray(start, end);
  if (start !== tapeViews.start || heapWords !== tapeViews.of)
    tapeViews = { of: heapWords, start, byRows: new Array(MOST_CACHED_ROWS) };
  tapeViews.byRows[rows] ??= heapWords.subarray(start, end);
  return tapeViews.byRows[rows];
}

function listRepairs(count: number): Repair[] {
  const repairs: Repair[] = [];
  for (let at = protocol.WARNINGS_AT / 4; repairs.length < count; at += 4) {
    const offset = heapWords[at + protocol.WARNING_OFFSET_HIGH] * 2 ** 32 + heapWords[at + protocol.WARNING_OFFSET_LOW];
    repairs.push({ code: heapWords[at + protocol.WARNING_CODE], tag: heapWords[at + protocol.WARNING_TAG], offset });
  }
  return repairs;
}

/** The outcome of the scan that is done. */
export function endScan(): ScanResult {
  const count = heapWords[REPORT + protocol.REPORT_WARNING_COUNT];
  const result = {
    words: viewOfTape(),
    repairs: count === 0 ? NO_REPAIRS : listRepairs(count),
    omittedRepairs: heapWords[REPORT + protocol.REPORT_OMITTED_WARNINGS],
  };
  releaseMemory();
  return result;
}

/** A meta group that declares this syntax, to set ahead of bytes that have none. */
export function metaPrefix(syntax: string): Uint8Array {
  const uid = syntax.slice(0, 64).padEnd(64, '\0');
  const text = `DICM\x02\0\0\0UL\x04\0${String.fromCharCode(8 + uid.length)}\0\0\0\x02\0\x10\0UI\x40\0${uid}`;
  const prefix = new Uint8Array(128 + text.length);
  for (let i = 0; i < text.length; i++) prefix[128 + i] = text.charCodeAt(i);
  return prefix;
}
