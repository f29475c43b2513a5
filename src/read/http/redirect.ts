// Keeps the caller's headers at their own origin. Fetch would carry all but Authorization along a redirect.
import { DicomError } from '../../base/dicom-error.js';
import {
  callersHeaders,
  discard,
  type HttpOptions,
  type HttpRequest,
  httpUrlOf,
  placeOf,
  referredUrl,
} from './request.js';

/** As many as fetch follows. */
const MOST_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
/** These say what answer is wanted, and not who asks. Any other header may be a key. */
const HARMLESS_HEADER = /^(accept(-charset|-encoding|-language)?|cache-control|user-agent)$/;

/** A move from HTTP to HTTPS, between their usual ports, does not leave the host. */
function isAtHome(url: URL, home: URL): boolean {
  return url.origin === home.origin || (home.port === '' && url.origin === `https://${home.hostname}`);
}

/** The headers for one URL, and whether fetch would take a key of the caller's along a redirect from there. */
async function headersFor(
  isHome: boolean,
  request: HttpRequest,
  options: HttpOptions,
): Promise<{ headers: Headers; hasKey: boolean }> {
  const given = [...(await callersHeaders(options))].filter(([name]) => isHome || HARMLESS_HEADER.test(name));
  const headers = new Headers(given);
  for (const [name, value] of Object.entries(request.headers ?? {})) headers.set(name, value);
  return { headers, hasKey: given.some(([name]) => name !== 'authorization' && !HARMLESS_HEADER.test(name)) };
}

/** A browser hides where a redirect leads, but can be told to follow it only within the origin of the page. */
async function followInPage(url: string, init: RequestInit, options: HttpOptions): Promise<Response> {
  try {
    if (httpUrlOf(url)?.origin === globalThis.location?.origin)
      return await (options.fetch ?? fetch)(url, { ...init, mode: 'same-origin' });
  } catch {
    // The browser does not say why it failed.
  }
  const message = `${placeOf(url)} redirects, and the headers could reach another origin`;
  throw new DicomError('source-failed', message, { remedy: 'use the final URL, or only an Authorization header' });
}

/** Gives the answer at the end of any redirects. */
export async function followRedirects(
  request: HttpRequest,
  options: HttpOptions,
  signal: AbortSignal,
): Promise<Response> {
  const send = options.fetch ?? fetch;
  const { method = 'GET', body, isPlainFile } = request;
  const home = httpUrlOf(request.home ?? request.url);
  for (let { url } = request, redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const place = httpUrlOf(url);
    const { headers, hasKey } = await headersFor(!home || !place || isAtHome(place, home), request, options);
    const init = { method, headers, body, signal };
    // What is no HTTP URL only the caller's `fetch` understands.
    if (!place || (isPlainFile && !hasKey && redirects === 0)) return send(url, init);
    const response = await send(url, { ...init, redirect: 'manual' });
    if (response.type === 'opaqueredirect')
      return hasKey && !isPlainFile ? followInPage(url, init, options) : send(url, init);
    const location = REDIRECTS.includes(response.status) && response.headers.get('Location');
    // Only 307 and 308 ask for an upload to be repeated.
    if (!location || (body && response.status < 307)) return response;
    discard(response);
    // The caller's `fetch` chose another server, so only it can know where home is.
    if (isPlainFile && httpUrlOf(response.url || url)?.origin !== place.origin) return send(url, init);
    url = referredUrl(location, place.href);
  }
  const message = `Cannot fetch ${placeOf(request.url)}: it redirects more than ${MOST_REDIRECTS} times`;
  throw new DicomError('source-failed', message);
}
