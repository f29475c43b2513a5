// What an HTTP request is made of: its options, its headers and its URL.
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { RetryOptions } from './retry.js';

/** How HTTP requests are made. */
export interface HttpOptions extends RetryOptions {
  /** Used in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Sent to the URL's own origin. A function is called anew for each request, so it can give a fresh token. */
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
  /** The caller's headers go only to the origin of this URL. By default it is `url`. */
  readonly home?: string;
  /**
   * Leaves redirects to fetch where there is no key to guard. And it lets a browser follow one that it hides, since a
   * file behind a key and a signed URL can be had there in no other way.
   */
  readonly isPlainFile?: boolean;
  /** It governs the wait for the headers. */
  readonly signal?: AbortSignal;
}

/** A URL for a message: credentials and signatures stay out. */
export function placeOf(url: string): string {
  return printable(url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//'));
}

export function discard(response: Response): void {
  response.body?.cancel().catch(() => undefined);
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

/** Undefined unless it is a URL of HTTP or HTTPS. By default it may be relative to the page. */
export function httpUrlOf(reference: string | URL, base = globalThis.location?.href): URL | undefined {
  const url = URL.canParse(reference, base) ? new URL(reference, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/** The absolute form of a URL that a server gave. It must not name a file, or bring credentials of its own. */
export function referredUrl(reference: string, base: string): string {
  const url = httpUrlOf(reference, base);
  if (url?.username === '' && url.password === '') return url.href;
  throw new DicomError('source-failed', `${placeOf(base)} refers to something that is not a plain HTTP URL`);
}
