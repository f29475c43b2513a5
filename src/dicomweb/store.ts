// The store transaction, STOW-RS (PS3.18 section 10.5).
import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError, toDicomError } from '../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import { Dataset } from '../dataset/dataset.js';
import { isTruncated } from '../dataset/store/load.js';
import { fromDicomJson } from '../formats/from-json.js';
import { wrapperOf } from '../read/foreign.js';
import { collect } from '../read/http/multipart.js';
import { placeOf } from '../read/http/request.js';
import { withRetries } from '../read/http/retry.js';
import { statusFailure } from '../read/http/send.js';
import { open } from '../read/open.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import type { WriteOptions } from '../write/options.js';
import { write } from '../write/write.js';
import { type Connection, DICOM_JSON, pathOf, uidsOf, unexpectedAnswer } from './connection.js';

/** An instance to store: a dataset, or a file as bytes or a Blob. */
export type StoreInput = Dataset | BytesInput | Blob;

/** The options of `store`. `onProgress` is told how many instances have an outcome. */
export interface StoreOptions extends TaskOptions {
  /** The UID of the one study that the instances must belong to. The server refuses any others. */
  study?: string;
}

/** What became of one instance. */
export interface StoreOutcome {
  /** Whether the server has it now. */
  readonly stored: boolean;
  /** Its SOP Instance UID, if it could be read. */
  readonly instance?: string;
  /** The server's Failure Reason or, for an instance that was stored, its Warning Reason, such as `0xB000`. */
  readonly reason?: number;
  /** Where the server says that it can be retrieved. */
  readonly url?: string;
  /** Why it was not stored. */
  readonly error?: DicomError;
}

/** A file that is ready to be sent. */
interface Upload {
  readonly instance: string;
  readonly file: Blob;
}

const BATCH_BYTES = 16 << 20;
const BATCH_COUNT = 100;
/** These statuses speak of the instances in a request. Any other failure would meet every request alike. */
const REFUSALS = [400, 409, 413, 422];
const WRAPPER_LENGTH = 512;

const toBlob = (bytes: BytesInput): Blob => new Blob([bytesOf(bytes) as Uint8Array<ArrayBuffer>]);

function uidOf(dataset: Dataset): string {
  const uid = dataset.get('SOPInstanceUID');
  if (uid) return uid;
  throw new DicomError('missing-attribute', 'It is no instance: it has no SOPInstanceUID');
}

async function uploadOf(dataset: Dataset, options: WriteOptions): Promise<Upload> {
  return { instance: uidOf(dataset), file: toBlob(await write(dataset, { ...options, format: 'part10' })) };
}

/** A Part 10 file goes as it is. Anything else that can be read is written as one. */
async function prepare(input: StoreInput, signal: AbortSignal | undefined): Promise<Upload> {
  if (input instanceof Dataset) return uploadOf(input, { signal });
  const file = isBytes(input) ? toBlob(input) : input;
  const header = await open(isBytes(input) ? input : file, { signal });
  const start = new Uint8Array(await file.slice(0, WRAPPER_LENGTH).arrayBuffer());
  const isPart10 = header.preamble !== undefined && header.meta.size > 0 && wrapperOf(start) === undefined;
  if (isTruncated(header)) throw new DicomError('truncated', 'The file is cut off');
  return isPart10 ? { instance: uidOf(header), file } : uploadOf(header, { signal });
}

/**
 * PS3.18 section 8.7.3 rules out implicit VR and big endian. Most servers take them all the same, so a file is
 * converted only once it was refused. Undefined if there is nothing to convert, or that fails.
 */
async function asExplicit({ file }: Upload, signal?: AbortSignal): Promise<Upload | undefined> {
  try {
    const dataset = await open(file, { signal });
    const { implicit, bigEndian } = syntaxOf(dataset.transferSyntax);
    return implicit || bigEndian ? await uploadOf(dataset, { signal, transferSyntax: 'explicit' }) : undefined;
  } catch {
    throwIfAborted(signal);
    return undefined;
  }
}

function refusal(instance: string, status: number, reason?: number): StoreOutcome {
  const why =
    reason === undefined
      ? `it answered HTTP ${status} and gave no reason`
      : `failure reason ${reason.toString(16).toUpperCase().padStart(4, '0')}H`;
  const error = new DicomError('write-failed', `The server did not store the instance: ${why}`, { status });
  return { stored: false, instance, reason, error };
}

/** The outcomes that an answer lists, by UID or else under ''; undefined if it is no DICOM JSON. A failure outranks a success. */
function listedIn(body: Uint8Array, status: number): Map<string, StoreOutcome> | undefined {
  let answer: Dataset;
  try {
    answer = fromDicomJson(body);
  } catch {
    return undefined;
  }
  const outcomes = new Map<string, StoreOutcome>();
  for (const item of answer.get('ReferencedSOPSequence') ?? []) {
    const instance = item.get('ReferencedSOPInstanceUID') ?? '';
    outcomes.set(instance, { stored: true, instance, reason: item.get('WarningReason'), url: item.get('RetrieveURL') });
  }
  for (const item of [...(answer.get('OtherFailuresSequence') ?? []), ...(answer.get('FailedSOPSequence') ?? [])]) {
    const instance = item.get('ReferencedSOPInstanceUID') ?? '';
    outcomes.set(instance, refusal(instance, status, item.get('FailureReason')));
  }
  return outcomes;
}

/** The file itself names its transfer syntax. Given that as a parameter too, Orthanc 1.10 passes the part over. */
function partOf({ file }: Upload, boundary: string): BlobPart[] {
  return [`--${boundary}\r\nContent-Type: application/dicom\r\nContent-Length: ${file.size}\r\n\r\n`, file, '\r\n'];
}

async function post(
  connection: Connection,
  url: string,
  uploads: readonly Upload[],
  signal?: AbortSignal,
): Promise<{ status: number; listed?: Map<string, StoreOutcome> }> {
  const boundary = Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(16)).join('-');
  const body = new Blob([...uploads.flatMap((upload) => partOf(upload, boundary)), `--${boundary}--\r\n`]);
  const headers = {
    Accept: DICOM_JSON,
    'Content-Type': `multipart/related; type="application/dicom"; boundary=${boundary}`,
  };
  const response = await connection.send({ url, method: 'POST', headers, body, signal });
  if (!response.ok && !REFUSALS.includes(response.status)) throw statusFailure(response, url, 'store at');
  // A login page comes with status 200, and has stored nothing.
  if (response.status === 200 && /html/i.test(response.headers.get('Content-Type') ?? ''))
    throw unexpectedAnswer(response, url, 'DICOM JSON');
  const { status } = response;
  const listed = listedIn(await collect(connection.read(response, url, signal), connection.options), status);
  // On most redirects a browser drops the upload and asks by GET, which is a search that succeeds.
  if (response.redirected && response.ok && !listed?.size)
    throw new DicomError('source-failed', `Cannot store at ${placeOf(url)}: it redirects`, {
      remedy: 'use the final URL',
    });
  return { status, listed };
}

/** An instance that an answer leaves in doubt is sent again alone. Storing one twice does no harm. */
async function sendBatch(
  connection: Connection,
  url: string,
  uploads: readonly Upload[],
  signal?: AbortSignal,
): Promise<StoreOutcome[]> {
  const { status, listed } = await withRetries(connection.options, signal, () =>
    post(connection, url, uploads, signal),
  );
  // An answer that has a list at all must name what was stored (PS3.18 Table I.1-1).
  const isAllStored = [200, 201, 204].includes(status) && listed === undefined;
  // The server may list a lone instance under another UID, or none.
  const [lone] = uploads.length === 1 && listed?.size === 1 ? listed.values() : [];
  async function outcomeOf(upload: Upload): Promise<StoreOutcome> {
    const { instance } = upload;
    const stated = listed?.get(instance) ?? lone ?? (isAllStored ? { stored: true } : undefined);
    const isInDoubt = !stated && uploads.length > 1;
    const again = isInDoubt ? upload : !stated?.stored && (await asExplicit(upload, signal));
    if (again) return (await sendBatch(connection, url, [again], signal))[0];
    return { ...(stated ?? refusal(instance, status)), instance };
  }
  const outcomes: StoreOutcome[] = [];
  for (const upload of uploads) outcomes.push(await outcomeOf(upload));
  return outcomes;
}

const isInput = (value: unknown): value is StoreInput =>
  value instanceof Dataset || value instanceof Blob || isBytes(value);

/** An outcome for each input, in order. */
export async function* storeEach(
  connection: Connection,
  inputs: Iterable<StoreInput> | AsyncIterable<StoreInput>,
  { study, signal }: StoreOptions,
): AsyncGenerator<StoreOutcome> {
  const url = connection.urlOf(study === undefined ? '/studies' : pathOf(uidsOf({ study })));
  let batch: Upload[] = [];
  async function* flush(): AsyncGenerator<StoreOutcome> {
    const uploads = batch;
    batch = [];
    if (uploads.length > 0) yield* await sendBatch(connection, url, uploads, signal);
  }
  for await (const input of inputs) {
    if (!isInput(input)) throw wrongArgument('a Dataset, bytes or a Blob to store', input);
    const upload = await prepare(input, signal).catch((error) => toDicomError(error, 'source-failed'));
    throwIfAborted(signal);
    if (upload instanceof DicomError) {
      yield* flush();
      yield { stored: false, error: upload };
      continue;
    }
    const size = batch.reduce((sum, { file }) => sum + file.size, upload.file.size);
    // An answer could not tell two instances with one UID apart.
    if (size > BATCH_BYTES || batch.length >= BATCH_COUNT || batch.some(({ instance }) => instance === upload.instance))
      yield* flush();
    batch.push(upload);
  }
  yield* flush();
}

export async function store(
  connection: Connection,
  input: StoreInput | Iterable<StoreInput> | AsyncIterable<StoreInput>,
  options: StoreOptions = {},
): Promise<StoreOutcome[]> {
  checkObject(options);
  const inputs = isInput(input) ? [input] : input;
  const isList =
    typeof inputs === 'object' && (Symbol.iterator in Object(inputs) || Symbol.asyncIterator in Object(inputs));
  if (!isList) throw wrongArgument('a Dataset, bytes, a Blob, or a list of them', input);
  const outcomes: StoreOutcome[] = [];
  for await (const outcome of storeEach(connection, inputs, options)) {
    outcomes.push(outcome);
    options.onProgress?.({ done: outcomes.length, total: Array.isArray(inputs) ? inputs.length : undefined });
  }
  return outcomes;
}
