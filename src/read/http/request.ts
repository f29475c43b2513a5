// Makes one HTTP request, with a time limit on every wait, and keeps credentials at their own origin.
import { DicomError, messageOf, raiseLimit } from '../../base/dicom-error.js';
import { foreign, phrase, type Wording } from '../../base/phrase.js';
import { printable } from '../../base/printable.js';
import { throwIfAborted } from '../../base/task.js';
import { limitOf } from '../options.js';
import { abortable } from '../sources/reader.js';
import { isPassingFault, isPassingStatus, markAsPassing, type RetryOptions } from './retry.js';

/** How HTTP requests are made. */
export interface HttpOptions extends RetryOptions {
  /** Used in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Sent with every request. A function is called anew for each, so it can give a fresh token. */
  headers?: RequestInit['headers'] | (() => RequestInit['headers'] | Promise<RequestInit['headers']>);
  /** How many milliseconds an answer may stall, before it starts or between its bytes. Default 300,000; 0 is no limit. */
  timeout?: number;
}

export interface HttpRequest {
  readonly url: string;
  readonly method?: string;
  /** Our own headers, which replace the caller's of the same name. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Blob;
  /** If this is given, the caller's headers go to no other origin. */
  readonly homeOrigin?: string;
  /** It governs the wait for the headers. */
  readonly signal?: AbortSignal;
}

const TIMEOUT = 300_000;
const LONGEST_TIMER = 2 ** 31 - 1;
/** Fetch cannot tell whether an upload is moving, so it gets the time limit once more for each this many bytes. */
const UPLOAD_STEP = 16 << 20;
const MOST_REDIRECTS = 10;

/** A URL for a message: credentials and signatures stay out. */
export function placeOf(url: string): string {
  return printable(url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//'));
}

export function discard(response: Response): void {
  response.body?.cancel().catch(() => undefined);
}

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

/** The caller's headers. The error leaves out what `Headers` says, since that repeats the value, which may be a token. */
export async function callersHeaders({ headers }: HttpOptions): Promise<Headers> {
  const given = typeof headers === 'function' ? await headers() : headers;
  try {
    return new Headers(given);
  } catch {
    throw new DicomError('invalid-argument', 'The headers must be names with values of one line each');
  }
}

/** Fetch would carry every header but Authorization along to another origin, so redirects are followed here. */
async function sendGuarded(request: HttpRequest, options: HttpOptions, signal: AbortSignal): Promise<Response> {
  const send = options.fetch ?? fetch;
  const { method = 'GET', body, homeOrigin } = request;
  for (let { url } = request, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const isHome = homeOrigin === undefined || new URL(url).origin === homeOrigin;
    const headers = isHome ? await callersHeaders(options) : new Headers();
    const isSecret = [...headers.keys()].some((name) => name !== 'authorization');
    for (const [name, value] of Object.entries(request.headers ?? {})) headers.set(name, value);
    const init = { method, headers, body, signal };
    if (homeOrigin === undefined) return send(url, init);
    const response = await send(url, { ...init, redirect: 'manual' });
    // A browser hides where a redirect leads, but itself drops Authorization on the way to another origin.
    if (response.type === 'opaqueredirect' && !isSecret) return send(url, init);
    if (response.type === 'opaqueredirect') {
      const message = `${placeOf(url)} redirects, and the headers could reach another origin`;
      throw new DicomError('source-failed', message, { remedy: 'use the final URL, or only an Authorization header' });
    }
    const location = response.status >= 301 && response.status <= 308 && response.headers.get('Location');
    // Only 307 and 308 ask for an upload to be repeated.
    if (!location || (body && response.status < 307)) return response;
    discard(response);
    url = httpUrl(location, url);
  }
  throw new DicomError(
    'source-failed',
    `Cannot fetch ${placeOf(request.url)}: it redirects more than ${MOST_REDIRECTS} times`,
  );
}

/** The absolute form of a URL that a server gave. It must not name a file, or bring credentials of its own. */
export function httpUrl(reference: string, base: string): string {
  const url = URL.canParse(reference, base) ? new URL(reference, base) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.username === '' && url.password === '') return url.href;
  throw new DicomError('source-failed', `${placeOf(base)} refers to something that is not a plain HTTP URL`);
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
    return await inTime(abortable(sendGuarded(request, options, controller.signal), signal), url, options, allowance);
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
