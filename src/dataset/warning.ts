import type { WarningCode } from '../base/codes.js';
import { WARNING_LIMIT } from '../wasm/scan-protocol.js';

/** A repair that reading made, or a doubt about a value. */
export interface DicomWarning {
  /** The kind of repair or doubt, for programs to test. */
  readonly code: WarningCode;
  /** What was found and what was done, for people. It may quote a value. */
  readonly message: string;
  /** Byte offset in the file; in a deflated file, as if it were not deflated. */
  readonly offset: number;
  /** The tag of the element that it concerns, if there is one. */
  readonly tag?: number;
}

/** The warnings of one file: each listed once, and past the limit only the first of each code. */
export class WarningLog {
  readonly list: DicomWarning[] = [];
  private readonly seen = new Set<string>();

  add(warning: DicomWarning): void {
    const { code, offset, message } = warning;
    if (this.list.length >= WARNING_LIMIT && this.seen.has(code)) {
      if (!this.seen.has('too-many-warnings')) this.noteOmission(offset);
      return;
    }
    const key = `${code} ${offset} ${message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key).add(code);
    this.list.push(warning);
  }

  noteOmission(offset: number): void {
    const message = `Past ${WARNING_LIMIT} warnings, only the first of each kind is listed`;
    this.add({ code: 'too-many-warnings', message, offset });
  }
}
