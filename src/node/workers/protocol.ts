// What the pool and its threads say to each other.
import { DicomError, type ErrorDetails, phraseOf } from '../../base/dicom-error.js';
import type { Phrase } from '../../base/phrase.js';

/** Work that a thread can be given. Its input, settings and output must survive `structuredClone`. */
export type Job<Input = never, Settings = never, Output = unknown> = (
  input: Input,
  settings: Settings,
  signal?: AbortSignal,
) => Output | Promise<Output>;

export interface Assignment {
  readonly name: string;
  readonly settings: unknown;
}

/** An error as plain data, because cloning drops its class and its code. */
export interface PlainError extends ErrorDetails {
  readonly code?: DicomError['code'];
  readonly problem: Phrase;
}

/** New settings begin another run. */
export type Request = { readonly input: unknown } | { readonly settings: unknown } | 'abort';
/** After `ready`, one reply for each input, in order. */
export type Reply = 'ready' | { readonly output?: unknown; readonly error?: PlainError };

export function toPlainError(thrown: unknown): PlainError {
  if (!(thrown instanceof DicomError)) return { problem: phraseOf(thrown) };
  return { ...thrown, context: thrown.context, problem: thrown.problem };
}

export function fromPlainError({ code, problem, ...details }: PlainError): Error {
  return code === undefined ? new Error(problem.text) : new DicomError(code, problem, details);
}

const moved = /* @__PURE__ */ new WeakMap<object, ArrayBuffer[]>();

/** Marks buffers inside a job's input or output to be moved to the other thread, not copied. */
export function transferring<Value extends object>(value: Value, buffers: ArrayBuffer[]): Value {
  moved.set(value, buffers);
  return value;
}

export function transferListOf(value: unknown): ArrayBuffer[] {
  return moved.get(value as object) ?? [];
}
