import type { ErrorCode, WarningCode } from './codes.js';
import { foreign, joinPhrases, type Phrase, toPhrase, type Wording } from './phrase.js';

/** What is known of a failure besides its code and its cause in words. */
export interface ErrorDetails {
  /** Byte offset in the file. */
  offset?: number;
  /** Tags from the top level down, with the item index after each sequence. */
  path?: readonly number[];
  /** Frame index, from 0. */
  frame?: number;
  /** The status of the HTTP answer that caused the failure. */
  status?: number;
  /** What the caller can do about it. It is appended to the message. */
  remedy?: string;
  /** The option that the remedy refers to. */
  option?: string;
  /** The error that led to this one. */
  cause?: unknown;
  /** @internal What was being done, or where. It goes ahead of the problem in the message. */
  context?: Wording;
}

/**
 * Every failure of the library. Programs should test `code` and the other fields; the message is for people.
 *
 * @example
 * ```ts
 * try {
 *   parse(bytes);
 * } catch (error) {
 *   if (error instanceof DicomError && error.code === 'not-dicom') console.log('Skipped');
 *   else throw error;
 * }
 * ```
 */
export class DicomError extends Error {
  /** Always `DicomError`. */
  override readonly name = 'DicomError';
  /** Why the operation failed. With `strict: true` it may be the code of a warning. */
  readonly code: ErrorCode | WarningCode;
  /** Byte offset in the file. */
  readonly offset?: number;
  /** Tags from the top level down, with the item index after each sequence: `[sequence, 0, tag]`. */
  readonly path?: readonly number[];
  /** Frame index, from 0. */
  readonly frame?: number;
  /** The status of the HTTP answer that caused the failure. */
  readonly status?: number;
  /** What the caller can do about it, as the end of the message says. */
  readonly remedy?: string;
  /** The option that the remedy refers to, such as `maxFrameSize`. */
  readonly option?: string;
  /** The values that the message quotes, each cut to 64 characters. They may identify a patient. */
  readonly values?: readonly string[];
  readonly #context: Phrase | undefined;
  readonly #problem: Phrase;

  /** Makes an error, as a codec or a source of your own may throw. */
  constructor(code: ErrorCode | WarningCode, message: string, details?: ErrorDetails);
  /** @internal */
  constructor(code: ErrorCode | WarningCode, problem: Wording, details?: ErrorDetails);
  constructor(code: ErrorCode | WarningCode, problem: Wording, details: ErrorDetails = {}) {
    const { context, remedy, cause } = details;
    const whole = compose(context, problem, remedy);
    super(whole.text, cause === undefined ? undefined : { cause });
    this.code = code;
    this.offset = details.offset;
    this.path = details.path;
    this.frame = details.frame;
    this.status = details.status;
    this.remedy = remedy;
    this.option = details.option;
    this.values = whole.values;
    this.#context = context === undefined ? undefined : toPhrase(context);
    this.#problem = toPhrase(problem);
  }

  /** @internal */
  get context(): Phrase | undefined {
    return this.#context;
  }

  /** @internal The message without its context and remedy. */
  get problem(): Phrase {
    return this.#problem;
  }
}

function compose(context: Wording | undefined, problem: Wording, remedy: string | undefined): Phrase {
  const placed = context === undefined ? toPhrase(problem) : joinPhrases([context, problem], ': ');
  return remedy ? joinPhrases([placed, remedy], '; ') : placed;
}

/** The message of anything thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** The message of anything thrown, as a phrase. Errors of the operating system hold no value from a file. */
export function phraseOf(thrown: unknown): Phrase {
  if (thrown instanceof DicomError) return compose(thrown.context, thrown.problem, thrown.remedy);
  return thrown instanceof Error && 'syscall' in thrown ? toPhrase(thrown.message) : foreign(messageOf(thrown));
}

/** The same failure with some details replaced, such as its context or its remedy. */
export function amendError(error: DicomError, details: ErrorDetails): DicomError {
  return new DicomError(error.code, error.problem, {
    ...error,
    context: error.context,
    cause: error.cause,
    ...details,
  });
}

/** The same failure, with what was being done, or where, put ahead of its message. */
export function inContext(error: DicomError, context: Wording, details: ErrorDetails = {}): DicomError {
  return amendError(error, {
    ...details,
    context: error.context ? joinPhrases([context, error.context], ': ') : context,
  });
}

/** Passes a DicomError through, and wraps anything else as one that may say what was being done. */
export function toDicomError(thrown: unknown, code: ErrorCode, context?: Wording): DicomError {
  return thrown instanceof DicomError ? thrown : new DicomError(code, phraseOf(thrown), { context, cause: thrown });
}

/** The details of a limit that an option can raise. */
export function raiseLimit(option: string, purpose: string): ErrorDetails {
  return { option, remedy: `raise ${option} to ${purpose}` };
}

/** The details of a value that is still behind its bulk data URI. */
export const FETCH_BULK_DATA: ErrorDetails = { option: 'bulkDataUri', remedy: 'fetch its bulkDataUri and set it' };
