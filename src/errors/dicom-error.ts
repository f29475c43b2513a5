import type { ErrorCode, WarningCode } from './codes.js';

/** Where a failure happened, as far as it is known. */
export interface ErrorDetails {
  offset?: number;
  path?: readonly number[];
  frame?: number;
  cause?: unknown;
}

/** Every failure of the library. Programs should test `code`; the message is for people. */
export class DicomError extends Error {
  override readonly name = 'DicomError';
  readonly code: ErrorCode | WarningCode;
  /** Byte offset in the file. */
  readonly offset?: number;
  /** Tags from the top level down, with the item index after each sequence: `[sequence, 0, tag]`. */
  readonly path?: readonly number[];
  /** Frame index, from 0. */
  readonly frame?: number;

  constructor(code: ErrorCode | WarningCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.offset = details.offset;
    this.path = details.path;
    this.frame = details.frame;
  }
}

/** The message of anything thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Passes a DicomError through, and wraps anything else as one that says what was being done. */
export function toDicomError(thrown: unknown, code: ErrorCode, doing: string): DicomError {
  if (thrown instanceof DicomError) return thrown;
  return new DicomError(code, `${doing}: ${messageOf(thrown)}`, { cause: thrown });
}
