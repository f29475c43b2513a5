// Tries a request again after a failure that may pass: a reset connection, 429 or 5xx.
import type { DicomError } from '../../base/dicom-error.js';
import { limitOf } from '../options.js';
import { abortable } from '../sources/reader.js';

/** How often a request is repeated. */
export interface RetryOptions {
  /** How often a request is tried again after a reset connection, or a status of 408, 429 or 5xx. Default 3. */
  retries?: number;
}

const RETRIES = 3;
const FIRST_DELAY = 100;
const LONGEST_BACK_OFF = 10_000;
/** A server that asks for a longer pause is not waited for. */
const LONGEST_RETRY_AFTER = 60_000;
/** What Node and Bun call a connection that broke, or could not be made for now. */
const PASSING_CODES = /^(ECONN|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT|RES_CONTENT)|Connection)/;

/** The failures that may pass, with the milliseconds that the server asked to wait. */
const pauses = /* @__PURE__ */ new WeakMap<object, number>();

/** 501 and 505 say what the server can never do. */
export function isPassingStatus(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

/** Whether what `fetch` threw may pass. Browsers and Deno give a TypeError with no code for any network fault. */
export function isPassingFault(thrown: unknown): boolean {
  const fault = thrown as { code?: unknown; cause?: { code?: unknown } } | undefined;
  const code = fault?.cause?.code ?? fault?.code;
  return typeof code === 'string' ? PASSING_CODES.test(code) : thrown instanceof TypeError;
}

/** `retryAfter` is that header: seconds, or a date. */
export function markAsPassing(error: DicomError, retryAfter?: string | null): DicomError {
  const text = retryAfter?.trim() ?? '';
  const pause = /^\d+(\.\d+)?$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  pauses.set(error, Math.max(pause || 0, 0));
  return error;
}

/** A function for a `catch`: it waits before the next try, or throws the error again if there is to be none. */
export function retrier(options: RetryOptions, signal: AbortSignal | undefined): (error: unknown) => Promise<void> {
  const retries = limitOf('retries', options.retries, RETRIES);
  let failures = 0;
  return async (error) => {
    const pause = pauses.get(error as object);
    if (pause === undefined || pause > LONGEST_RETRY_AFTER || failures >= retries) throw error;
    // The random part keeps the requests that failed together from coming back together.
    const backOff = Math.min(FIRST_DELAY * 3 ** failures++, LONGEST_BACK_OFF) * (1 + Math.random() / 2);
    let timer: ReturnType<typeof setTimeout> | undefined;
    const waited = new Promise((resolve) => {
      timer = setTimeout(resolve, Math.max(pause, backOff));
    });
    await abortable(waited, signal).finally(() => clearTimeout(timer));
  };
}

export async function withRetries<Result>(
  options: RetryOptions,
  signal: AbortSignal | undefined,
  attempt: () => Promise<Result>,
): Promise<Result> {
  const retry = retrier(options, signal);
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      await retry(error);
    }
  }
}
