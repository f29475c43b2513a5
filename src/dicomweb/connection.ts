// One DICOMweb service: the URLs of its resources, and the requests that every transaction makes.
import { checkObject, wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { checkFields, type FieldCheck } from '../base/fields.js';
import { phrase, quote } from '../base/phrase.js';
import { throwIfAborted } from '../base/task.js';
import { Dataset } from '../dataset/dataset.js';
import { parseExactly } from '../formats/from-json.js';
import { type AnswerLimit, collect, type Part, parameterOf, readParts } from '../read/http/multipart.js';
import {
  callersHeaders,
  discard,
  type HttpOptions,
  type HttpRequest,
  httpUrlOf,
  placeOf,
} from '../read/http/request.js';
import { withRetries } from '../read/http/retry.js';
import { bodyOf, send, statusFailure } from '../read/http/send.js';
import { abortable } from '../read/sources/reader.js';
import { chunksOf } from '../read/sources/stream.js';

/** The options of `dicomWebClient`. The headers go only to the origin of the service. */
export interface DicomWebOptions extends HttpOptions, AnswerLimit {}

/** A study, a series or an instance, by its UIDs. */
export interface Uids {
  /** The Study Instance UID. */
  study: string;
  /** The Series Instance UID. */
  series?: string;
  /** The SOP Instance UID, which needs `series` too. */
  instance?: string;
}

/** A study, a series or an instance: its UIDs, or a dataset that has them, such as a result of `search`. */
export type DicomWebTarget = Uids | Dataset;

export const DICOM_JSON = 'application/dicom+json';
/** As many as a browser makes to one HTTP/1.1 server. */
const REQUESTS_AT_ONCE = 6;
const UID_FIELD: FieldCheck = ['a UID', (value) => typeof value === 'string'];

/** Percent-encodes a value, so that it stays one value of a query or one step of a path. */
export function encodeValue(value: string): string {
  if (/\p{Cs}/u.test(value)) throw new DicomError('invalid-argument', phrase`${quote(value)} is not Unicode text`);
  return encodeURIComponent(value);
}

function pathStep(name: string, uid: string | undefined): string {
  // A URL treats these steps as moves, even when they are encoded.
  if (uid === undefined || /^\.{0,2}$/.test(uid)) throw new DicomError('invalid-argument', `The ${name} needs a UID`);
  return encodeValue(uid);
}

export function uidsOf(target: DicomWebTarget): Uids {
  if (target instanceof Dataset) {
    const [study = '', series, instance] = (['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'] as const).map(
      (keyword) => target.get(keyword),
    );
    return { study, series, instance };
  }
  checkObject(target, 'a dataset or { study, series, instance }');
  checkFields(target, 'The target', { study: UID_FIELD, series: UID_FIELD, instance: UID_FIELD });
  return target;
}

/** The path of a resource under the service. */
export function pathOf({ study, series, instance }: Uids): string {
  const ofStudy = `/studies/${pathStep('study', study)}`;
  if (series === undefined && instance === undefined) return ofStudy;
  const ofSeries = `${ofStudy}/series/${pathStep('series', series)}`;
  return instance === undefined ? ofSeries : `${ofSeries}/instances/${pathStep('instance', instance)}`;
}

/** Fetch refuses a URL with a user and a password, so they move to a header. */
function withBasicAuthorization(url: URL, options: DicomWebOptions): DicomWebOptions {
  if (url.username === '' && url.password === '') return options;
  const toByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  const credentials = btoa(`${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, toByte));
  async function headers(): Promise<Headers> {
    const given = await callersHeaders(options);
    if (!given.has('Authorization')) given.set('Authorization', `Basic ${credentials}`);
    return given;
  }
  return { ...options, headers };
}

/** A part may repeat the encoding of the whole answer, which fetch has undone (PS3.18 Table 8.6.1-1). */
function checkEncoding({ encoding }: Part, response: Response, url: string): void {
  if (!encoding || /^identity$/i.test(encoding) || encoding === response.headers.get('Content-Encoding')) return;
  throw new DicomError('unsupported', phrase`${placeOf(url)} sends a part that is encoded with ${quote(encoding)}`);
}

/** To a request without a range, 206 says that something was left out (PS3.18 Table 10.4.3-1). */
export function checkWhole({ status }: Response, url: string): void {
  if (status === 206)
    throw new DicomError('source-failed', `${placeOf(url)} sent only some of what was asked for`, { status });
}

export class Connection {
  readonly options: DicomWebOptions;
  private readonly base: URL;
  private active = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(url: string | URL, options: DicomWebOptions) {
    const expected = 'the http(s) URL of a DICOMweb service';
    if (typeof url !== 'string' && !(url instanceof URL)) throw wrongArgument(expected, url);
    checkObject(options);
    const base = httpUrlOf(url);
    if (!base) throw new DicomError('invalid-argument', `${placeOf(String(url))} is not ${expected}`);
    this.base = base;
    this.options = withBasicAuthorization(base, options);
  }

  /** The URL of a path, without the query of the service's own URL, which may hold a key. */
  locate(path: string): string {
    return this.base.origin + this.base.pathname.replace(/\/+$/, '') + path;
  }

  urlOf(path: string, parameters: readonly string[] = []): string {
    const query = [this.base.search.slice(1), ...parameters].filter(Boolean).join('&');
    return this.locate(path) + (query && `?${query}`);
  }

  /** Sends a request once, and gives the answer whatever its status. */
  send(request: HttpRequest): Promise<Response> {
    return send({ ...request, home: this.base.origin }, this.options);
  }

  async get(url: string, accept: string, signal: AbortSignal | undefined): Promise<Response> {
    const response = await this.send({ url, headers: { Accept: accept }, signal });
    if (!response.ok) throw statusFailure(response, url);
    return response;
  }

  read(response: Response, url: string, signal: AbortSignal | undefined): AsyncIterable<Uint8Array> {
    return chunksOf(bodyOf(response, url, this.options), signal);
  }

  /** The parts of an answer, and then an error if the server left some out. One that is not multipart is one part. */
  async *partsOf(response: Response, url: string, signal: AbortSignal | undefined): AsyncGenerator<Part> {
    const contentType = response.headers.get('Content-Type') ?? '';
    if (response.status === 204) return;
    if (/^text\/html/i.test(contentType)) throw unexpectedAnswer(response, url, 'DICOM');
    const body = this.read(response, url, signal);
    const isMultipart = /^multipart\//i.test(contentType);
    for await (const part of isMultipart
      ? readParts(body, parameterOf(contentType, 'boundary'))
      : [{ contentType, body }]) {
      checkEncoding(part, response, url);
      yield part;
    }
    checkWhole(response, url);
  }

  /** The datasets of a DICOM JSON answer, as JSON. */
  async getJson(url: string, signal: AbortSignal | undefined): Promise<{ list: unknown[]; response: Response }> {
    return withRetries(this.options, signal, async () => {
      const response = await this.get(url, DICOM_JSON, signal);
      if (response.status === 204) return { list: [], response };
      if (/html|xml|multipart/i.test(response.headers.get('Content-Type') ?? ''))
        throw unexpectedAnswer(response, url, 'DICOM JSON');
      const bytes = await collect(this.read(response, url, signal), this.options);
      return { list: bytes.length === 0 ? [] : [parseExactly(bytes)].flat(), response };
    });
  }

  /** Runs a request, with retries, when fewer than six others run. */
  async inTurn<Result>(signal: AbortSignal | undefined, request: () => Promise<Result>): Promise<Result> {
    throwIfAborted(signal);
    const turn =
      this.active < REQUESTS_AT_ONCE
        ? Promise.resolve(this.active++)
        : new Promise<void>((resolve) => this.waiting.push(resolve));
    const done = turn.then(() => withRetries(this.options, signal, request)).finally(() => this.passTurn());
    return abortable(done, signal);
  }

  private passTurn(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.active--;
  }
}

export function unexpectedAnswer(response: Response, url: string, expected: string): DicomError {
  discard(response);
  const message = phrase`${placeOf(url)} answers with ${quote(response.headers.get('Content-Type') ?? '')}, not ${expected}`;
  return new DicomError('not-dicom', message, {
    status: response.status,
    remedy: 'check the URL of the service, and the login',
  });
}
