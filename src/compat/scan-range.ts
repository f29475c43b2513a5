// Runs the scanner for this entry, with offsets as its caller counts them.
import { DicomError } from '../base/dicom-error.js';
import { codeOfRepair } from '../read/repairs.js';
import { DEFAULT_PLAN, endScan, type Repair, reportedOffset, scanBuffer } from '../read/scanner.js';
import { STATUS_DEFLATED } from '../wasm/scan-protocol.js';
import type { ByteArray } from './bytes.js';
import { keyOf } from './tags.js';

/** The bytes from `start` to `end`, read as a file that begins with `prefix`. */
export interface ScanInput {
  readonly prefix: Uint8Array;
  readonly bytes: ByteArray;
  readonly start: number;
  readonly end: number;
}

export interface ScannedRange {
  /** The tape (see wasm/tape-layout.ts). It is in the kernel's memory, so the next scan overwrites it. */
  readonly words: Uint32Array;
  /** What turns an offset of the tape into one of the caller's bytes. */
  readonly shift: number;
  readonly repairs: readonly Repair[];
  /** Where the deflated data starts, if the scan ended there. */
  readonly deflatedAt: number | undefined;
}

/** Scans up to the first top-level tag from `stopTag` on. `flags` are OPTION_* flags. */
export function scanRange({ prefix, bytes, start, end }: ScanInput, stopTag: number, flags = 0): ScannedRange {
  if (prefix.length + end - start >= 2 ** 32)
    throw new DicomError('limit-exceeded', 'This entry reads up to 4 GiB', { remedy: "use dicomet's open" });
  const shift = start - prefix.length;
  const part = start === 0 && end === bytes.length ? bytes : bytes.subarray(start, end);
  const status = scanBuffer(part, { ...DEFAULT_PLAN, stopTag, flags }, prefix.length > 0 ? prefix : undefined);
  const deflatedAt = status === STATUS_DEFLATED ? reportedOffset() + shift : undefined;
  const { words, repairs } = endScan();
  return { words, shift, repairs: repairs.map((repair) => ({ ...repair, offset: repair.offset + shift })), deflatedAt };
}

/** A repair in words, led by its code in the main entry. */
export function describeRepair({ code, tag, offset }: Repair): string {
  return `${codeOfRepair(code)}${tag === 0 ? '' : ` in ${keyOf(tag)}`} at offset ${offset}`;
}
