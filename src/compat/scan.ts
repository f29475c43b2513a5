// Runs the scanning kernel for this entry. The driver in read/ would bring the whole dictionary into the bundle.
import base64 from '../../build/scan.js';
import { DicomError } from '../errors/dicom-error.js';
import { Kernel, type KernelExports, type Scratch } from '../wasm/kernel.js';
import * as protocol from '../wasm/scan-protocol.js';
import { keyOf } from './tags.js';
import type { ByteArray } from './types.js';

interface ScanExports extends KernelExports {
  begin(flags: number, stopTag: number, filters: number, maxDepth: number, maxElements: number, room: number): void;
  resume(windowStart: number, windowLength: number, size: number, sizeIsFinal: boolean): number;
  enlarge(capacity: number): number;
}

/** The bytes from `start` to `end`, read as a file that begins with `prefix`. */
export interface ScanInput {
  readonly prefix: Uint8Array;
  readonly bytes: ByteArray;
  readonly start: number;
  readonly end: number;
}

/** A repair, with its offset in the caller's bytes. */
export interface Repair {
  readonly code: number;
  readonly tag: number;
  readonly offset: number;
}

export interface Scan {
  /** The tape (see wasm/tape-layout.ts). It is in the kernel's memory, so the next scan overwrites it. */
  readonly words: Uint32Array;
  /** What turns an offset of the tape into one of the caller's bytes. */
  readonly shift: number;
  readonly repairs: readonly Repair[];
  /** Where the deflated data starts, if the scan ended there. */
  readonly deflatedAt: number | undefined;
}

export const NO_STOP = 0xffffffff;
const MAX_DEPTH = 128;
const MAX_ELEMENTS = 10_000_000;
const FIRST_CAPACITY = 32768;
const FIRST_WINDOW = 8192;
const WINDOW_AFTER_JUMP = 256;
const REPORT = protocol.REPORT_AT / 4;

const kernel = /* @__PURE__ */ new Kernel<ScanExports>('scan', base64);
let heapWords: Uint32Array | undefined;

function reserve(capacity: number): Scratch<ScanExports> {
  return kernel.reserve(protocol.FILTER_AT + 16 + 2 * capacity);
}

function wordsOf({ heap }: Scratch<ScanExports>): Uint32Array {
  if (heapWords?.buffer !== heap.buffer) heapWords = new Uint32Array(heap.buffer);
  return heapWords;
}

function fillWindow(heap: Uint8Array, { prefix, bytes, start }: ScanInput, from: number, length: number): void {
  const ahead = Math.min(Math.max(prefix.length - from, 0), length);
  if (ahead > 0) heap.set(prefix.subarray(from, from + ahead), protocol.WINDOW_AT);
  if (ahead === length) return;
  const offset = bytes.byteOffset + start + from + ahead - prefix.length;
  heap.set(new Uint8Array(bytes.buffer, offset, length - ahead), protocol.WINDOW_AT + ahead);
}

function repairsOf(words: Uint32Array, shift: number): Repair[] {
  const repairs: Repair[] = [];
  for (let i = 0, at = protocol.WARNINGS_AT / 4; i < words[REPORT + protocol.REPORT_WARNING_COUNT]; i++, at += 4) {
    const offset = words[at + protocol.WARNING_OFFSET_LOW] + shift;
    repairs.push({ code: words[at + protocol.WARNING_CODE], tag: words[at + protocol.WARNING_TAG], offset });
  }
  return repairs;
}

function refusal(status: number, offset: number): DicomError {
  if (status === protocol.STATUS_NOT_DICOM) return new DicomError('not-dicom', 'Not a DICOM file', { offset });
  const excess = status === protocol.STATUS_TOO_DEEP ? `${MAX_DEPTH} levels of sequences` : `${MAX_ELEMENTS} elements`;
  return new DicomError('limit-exceeded', `The file has more than ${excess}`, { offset });
}

/** Scans up to the first top-level tag from `stopTag` on. `flags` are OPTION_* flags. */
export function scan(input: ScanInput, stopTag: number, flags = 0): Scan {
  const size = input.prefix.length + input.end - input.start;
  if (size >= 2 ** 32) throw new DicomError('limit-exceeded', "This entry reads up to 4 GiB; use dicomet's open");
  const shift = input.start - input.prefix.length;
  let capacity = FIRST_CAPACITY;
  const scratch = reserve(capacity);
  scratch.exports.begin(flags, stopTag, 0, MAX_DEPTH, MAX_ELEMENTS, capacity);
  let status: number = protocol.STATUS_NEED_BYTES;
  let offset = 0;
  for (let window = FIRST_WINDOW; status === protocol.STATUS_NEED_BYTES; ) {
    const from = offset;
    const length = Math.min(window, size - from);
    fillWindow(scratch.heap, input, from, length);
    status = scratch.exports.resume(from, length, size, true);
    while (status === protocol.STATUS_NEED_SPACE) {
      capacity *= 2;
      status = reserve(capacity).exports.enlarge(capacity);
    }
    offset = wordsOf(scratch)[REPORT + protocol.REPORT_OFFSET_LOW];
    // Behind a long value there is often only one more header.
    window = offset < from + 2 * window ? Math.min(4 * window, protocol.WINDOW_CAPACITY) : WINDOW_AFTER_JUMP;
  }
  const words = wordsOf(scratch);
  if (kernel.release()) heapWords = undefined;
  if (status > protocol.STATUS_DEFLATED) throw refusal(status, offset + shift);
  return {
    words: words.subarray(words[REPORT + protocol.REPORT_TAPE_AT] / 4, words[REPORT + protocol.REPORT_TAPE_END] / 4),
    shift,
    repairs: repairsOf(words, shift),
    deflatedAt: status === protocol.STATUS_DEFLATED ? offset + shift : undefined,
  };
}

let repairNames: Map<unknown, string> | undefined;

/** A repair in words, led by its code in the main entry, which is the name of its constant. */
export function describeRepair({ code, tag, offset }: Repair): string {
  repairNames ??= new Map(
    Object.entries(protocol)
      .filter(([name]) => name.startsWith('WARN_'))
      .map(([name, value]) => [value, name.slice('WARN_'.length).toLowerCase().replaceAll('_', '-')]),
  );
  return `${repairNames.get(code)}${tag === 0 ? '' : ` in ${keyOf(tag)}`} at offset ${offset}`;
}

/** A meta group that declares this syntax, to set ahead of bytes that have none. */
export function metaPrefix(syntax: string): Uint8Array {
  const uid = syntax.slice(0, 64).padEnd(64, '\0');
  const text = `DICM\x02\0\0\0UL\x04\0${String.fromCharCode(8 + uid.length)}\0\0\0\x02\0\x10\0UI\x40\0${uid}`;
  const prefix = new Uint8Array(128 + text.length);
  for (let i = 0; i < text.length; i++) prefix[128 + i] = text.charCodeAt(i);
  return prefix;
}
