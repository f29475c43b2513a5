// Makes one HTTP request, with a time limit on every wait.
import { DicomError, messageOf, raiseLimit } from '../../base/dicom-error.js';
import { foreign, phrase, type Wording } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { limitOf } from '../options.js';
import { abortable } from '../sources/reader.js';
import { followRedirects } from './redirect.js';
import { discard, type HttpOptions, type HttpRequest, placeOf } from './request.js';
import { isPassingFault, isPassingStatus, markAsPassing } from './retry.js';

const TIMEOUT = 300_000;
const LONGEST_TIMER = 2 ** 31 - 1;
/** Fetch cannot tell whether an upload is moving, so it gets the time limit once more for each this many bytes. */
const UPLOAD_STEP = 16 << 20;

/** The outcome of `work`, unless it takes too long. `allowance` multiplies the time limit. */
async function inTime<Result>(
  work: Promise<Result>,
  url: string,
  options: HttpOptions,
  allowance = 1,
): Promise<Result> {
  const timeout = (options.timeout ?? TIMEOUT) * allowance;
  if (timeout === 0 || timeout > LONGEST_TIMER) return work;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stalled = new Promise<never>((_, reject) => {
    const message = `Cannot fetch ${placeOf(url)}: nothing came for ${timeout} ms`;
    timer = setTimeout(
      () => reject(new DicomError('source-failed', message, raiseLimit('timeout', 'wait longer'))),
      timeout,
    );
  });
  return Promise.race([work, stalled]).finally(() => clearTimeout(timer));
}

function networkFailure(cause: unknown, url: string): DicomError {
  if (cause instanceof DicomError) return cause;
  const reason = messageOf((cause as Error)?.cause ?? cause).replaceAll(url, placeOf(url));
  const error = new DicomError('source-failed', phrase`Cannot fetch ${placeOf(url)}: ${foreign(reason)}`, { cause });
  return isPassingFault(cause) ? markAsPassing(error) : error;
}

/** The error for an answer that is no success. Its body is dropped. */
export function statusFailure(response: Response, url: string, verb: Wording = 'fetch'): DicomError {
  discard(response);
  const { status, statusText } = response;
  const message = phrase`Cannot ${verb} ${placeOf(url)}: ${`HTTP ${status} ${printable(statusText)}`.trimEnd()}`;
  const error = new DicomError('source-failed', message, { status });
  return isPassingStatus(status) ? markAsPassing(error, response.headers.get('Retry-After')) : error;
}

/** Sends a request once, and gives the answer whatever its status. */
export async function send(request: HttpRequest, options: HttpOptions): Promise<Response> {
  const { url, signal, body } = request;
  throwIfAborted(signal);
  limitOf('timeout', options.timeout, TIMEOUT);
  // The body may outlive this call, so fetch does not get the caller's signal.
  const controller = new AbortController();
  try {
    const allowance = 1 + Math.floor((body?.size ?? 0) / UPLOAD_STEP);
    return await inTime(
      abortable(followRedirects(request, options, controller.signal), signal),
      url,
      options,
      allowance,
    );
  } catch (cause) {
    controller.abort();
    throw networkFailure(cause, url);
  }
}

/** The body of an answer. The time limit runs only while a chunk is awaited. */
export function bodyOf(response: Response, url: string, options: HttpOptions): ReadableStream<Uint8Array> {
  const reader = (response.body ?? new Blob([]).stream()).getReader();
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    try {
      const { done, value } = await inTime(reader.read(), url, options);
      if (done) controller.close();
      else controller.enqueue(value);
    } catch (cause) {
      reader.cancel().catch(() => undefined);
      throw networkFailure(cause, url);
    }
  }
  return new ReadableStream({ pull, cancel: () => reader.cancel() }, { highWaterMark: 0 });
}
