// Drives the scanning kernel. There is one instance; a scan that waits for bytes is parked if another needs it.
import base64 from '../../build/scan.js';
import type { Backing } from '../dataset/byte-store.js';
import { report } from '../dataset/report.js';
import { Tape, type ValueOptions } from '../dataset/tape.js';
import { DicomError } from '../errors/dicom-error.js';
import { Kernel, type KernelExports, type Scratch } from '../wasm/kernel.js';
import * as protocol from '../wasm/scan-protocol.js';
import type { ScanPlan } from './options.js';
import { describeRepair } from './repairs.js';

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

/** A scan's place in line while it waits for its source. */
export interface WaitingScan {
  parked?: { readonly state: Uint8Array; readonly capacity: number; readonly regionsAt: number };
}

const FIRST_CAPACITY = 32768;
/** Small tapes are cut from a shared slab, because allocating a buffer costs more than scanning a header. */
const SLAB_WORDS = 16384;
const REPORT = protocol.REPORT_AT / 4;

const kernel = /* @__PURE__ */ new Kernel<ScanExports>('scan', base64);
let scratch: Scratch<ScanExports>;
let heap: Uint8Array<ArrayBuffer> | undefined;
let heapWords: Uint32Array<ArrayBuffer>;
let regionsAt = 0;
let capacity = 0;
let waiting: WaitingScan | undefined;
let slab: Uint32Array | undefined;
let slabUsed = 0;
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

function endScan(): void {
  if (capacity > FIRST_CAPACITY && kernel.release()) heap = undefined;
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
  const message =
    status === protocol.STATUS_TOO_DEEP
      ? `Sequences are nested more than ${plan.maxDepth} deep; raise maxDepth to read them`
      : `The file has more than ${plan.maxElements} elements; raise maxElements to read it`;
  return new DicomError('limit-exceeded', message, { offset: reportedOffset() });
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
  endScan();
  throw error;
}

function reportRepairs(tape: Tape, words: Uint32Array, count: number): void {
  for (let at = protocol.WARNINGS_AT / 4, end = at + count * 4; at < end; at += 4) {
    const offset = words[at + protocol.WARNING_OFFSET_HIGH] * 2 ** 32 + words[at + protocol.WARNING_OFFSET_LOW];
    report(tape, describeRepair(words[at + protocol.WARNING_CODE], words[at + protocol.WARNING_TAG], offset));
  }
  if (words[REPORT + protocol.REPORT_OMITTED_WARNINGS] > 0) tape.warningLog.noteOmission(0);
}

function viewOfTape(): Uint32Array {
  const start = heapWords[REPORT + protocol.REPORT_TAPE_AT] >>> 2;
  const end = heapWords[REPORT + protocol.REPORT_TAPE_END] >>> 2;
  if (end - start > SLAB_WORDS / 4) return heapWords.subarray(start, end);
  if (start !== tapeViews.start || heapWords !== tapeViews.of)
    tapeViews = { of: heapWords, start, byRows: new Array(SLAB_WORDS / 16 + 1) };
  tapeViews.byRows[(end - start) >> 2] ??= heapWords.subarray(start, end);
  return tapeViews.byRows[(end - start) >> 2];
}

/** Copies out the tape of the scan that is done. */
export function takeTape(bytes: Uint8Array, backing: Backing | undefined, options: ValueOptions): Tape {
  const words = heapWords;
  const rows = viewOfTape();
  let tape: Tape;
  if (rows.length > SLAB_WORDS / 4) tape = new Tape(bytes, backing, new Uint32Array(rows), 0, options);
  else {
    if (slab === undefined || slabUsed + rows.length > SLAB_WORDS) {
      slab = new Uint32Array(SLAB_WORDS);
      slabUsed = 0;
    }
    slab.set(rows, slabUsed);
    tape = new Tape(bytes, backing, slab, slabUsed, options);
    slabUsed += rows.length;
  }
  endScan();
  const warningCount = words[REPORT + protocol.REPORT_WARNING_COUNT];
  if (warningCount > 0) reportRepairs(tape, words, warningCount);
  return tape;
}
