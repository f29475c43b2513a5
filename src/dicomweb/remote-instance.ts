import { DicomError, inContext, toDicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset, WalkStep } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { isOnServer, isTruncated } from '../dataset/store/load.js';
import type { FetchedFrame, InstanceServer } from '../dataset/store/tape.js';
import { setBulkValue } from '../formats/bulk-data.js';
import { declareSyntax } from '../formats/model-bytes.js';
import { describePath } from '../formats/model-reader.js';
import { frameCount } from '../pixels/image.js';
import { collect, type Part, parameterOf } from '../read/http/multipart.js';
import { placeOf, referredUrl } from '../read/http/request.js';
import { abortable } from '../read/sources/reader.js';
import { creatorTagOf, isGroupLength, isPrivateCreator, isPrivateTag, PIXEL_DATA } from '../standard/tag.js';
import { syntaxOf, TransferSyntax } from '../standard/transfer-syntax.js';
import { type Connection, pathOf, type Uids } from './connection.js';
import { datasetOfFrame, requestFrame, type SentFrame } from './frames.js';
import { instanceParts, parsePart } from './retrieve.js';

const ACCEPT_BULK_DATA = 'multipart/related; type="application/octet-stream"';
/** How servers say that they cannot cut this frame out. Orthanc gives 500 for big-endian files. */
const NO_FRAMES = [400, 404, 406, 415, 500, 501];
/** A server that converts an instance may change these. */
const PIXEL_LAYOUT = [
  'PhotometricInterpretation',
  'PlanarConfiguration',
  'BitsAllocated',
  'BitsStored',
  'HighBit',
] as const;

/** A bulk data URI for a value that only the whole instance gives rightly. `path` is as in `walk`. */
export function uriInInstance(connection: Connection, uids: Uids, path: readonly number[]): string {
  return `${connection.locate(pathOf(uids))}#${path.join('/')}`;
}

/** A deletion is an edit too, and that of a private creator stands for its whole block. */
function wasEdited({ edits }: Dataset, tag: number): boolean {
  const isInBlock = isPrivateTag(tag) && !isPrivateCreator(tag);
  return Boolean(edits?.has(tag)) || (isInBlock && edits?.get(creatorTagOf(tag)) === null);
}

/** `place` is the path that the element had in the metadata, since the caller may have moved it. */
function takeValue({ dataset, element }: WalkStep, whole: Dataset, place: readonly number[]): void {
  if (dataset.element(element.tag) !== element) return;
  let holder: Dataset | undefined = whole;
  for (let i = 0; i + 1 < place.length; i += 2) holder = holder?.element(place[i])?.items?.[place[i + 1]];
  const stored = holder?.element(element.tag);
  if (stored) dataset.setElement(stored);
  // An icon may truly lack its pixels.
  else if (element.tag === PIXEL_DATA) dataset.delete(PIXEL_DATA);
  else {
    const message = `The instance does not have ${describePath(place)}, as its metadata says`;
    throw new DicomError('source-changed', message, { path: place, remedy: 'retrieve the instance' });
  }
}

/** Bulk data is to be uncompressed and little endian, but pixels may come as they are (PS3.18 section 8.7.3.3). */
function checkPlainBytes({ contentType }: Part, { tag }: DataElement): void {
  const { bigEndian, encapsulated } = syntaxOf(parameterOf(contentType, 'transfer-syntax') ?? TransferSyntax.explicit);
  if (bigEndian || (tag === PIXEL_DATA && (encapsulated || /^(image|video)\//i.test(contentType))))
    throw new DicomError('unsupported', phrase`it comes as ${quote(contentType)}`, { remedy: 'retrieve the instance' });
}

export class RemoteInstance implements InstanceServer {
  /** Whether frames are taken from the whole instance, since the server's own were refused or in doubt. */
  private needsWhole = false;
  /** The instance, kept while it has more frames to give. */
  private whole: Promise<Dataset> | undefined;
  /** What the metadata had for each of PIXEL_LAYOUT, before any edit. */
  private readonly layout: (DataElement | undefined)[];

  constructor(
    private readonly connection: Connection,
    private readonly uids: Uids,
    /** What a relative bulk data URI is relative to. */
    private readonly metadataUrl: string,
    metadata: Dataset,
  ) {
    this.layout = PIXEL_LAYOUT.map((keyword) => metadata.element(keyword));
  }

  async fetchFrame(dataset: Dataset, index: number, signal?: AbortSignal): Promise<FetchedFrame> {
    const hasSeveral = frameCount(dataset) > 1;
    // Frames of single bits start anywhere in a byte, and servers disagree on how to cut them.
    const isCuttable = !hasSeveral || (dataset.get('BitsAllocated') ?? 0) % 8 === 0;
    const sent = this.needsWhole || !isCuttable ? undefined : await this.requestFrame(index, signal);
    const frame = sent && datasetOfFrame(dataset, sent);
    if (frame) return { dataset: frame, index: 0 };
    this.needsWhole = true;
    const whole = await (hasSeveral ? this.sharedInstance(signal) : this.requestInstance(signal));
    for (const warning of whole.warnings) dataset.tape.warningLog.add(warning);
    whole.tape.log = dataset.tape.warningLog;
    return { dataset: whole, index };
  }

  async fetchValues(
    dataset: Dataset,
    isWanted: (path: readonly number[]) => boolean,
    task: TaskOptions,
  ): Promise<void> {
    const steps = [...dataset.walk()].filter(
      ({ element, path }) => element.bulkDataUri !== undefined && isWanted(path),
    );
    let done = 0;
    let whole: Promise<Dataset> | undefined;
    const fetchOne = async (step: WalkStep): Promise<void> => {
      const place = this.pathInInstance(step.element);
      if (place || isOnServer(step.element)) {
        whole ??= this.wholeInstance(task.signal);
        if (isOnServer(step.element)) this.takePixels(step, await whole);
        else takeValue(step, await whole, place ?? []);
      } else await this.fetchValue(step, task.signal);
      task.onProgress?.({ done: ++done, total: steps.length });
    };
    await Promise.all(steps.map(fetchOne));
  }

  /** The path in a URI that `uriInInstance` made. */
  private pathInInstance({ bulkDataUri = '' }: DataElement): number[] | undefined {
    const start = uriInInstance(this.connection, this.uids, []);
    return bulkDataUri.startsWith(start) ? bulkDataUri.slice(start.length).split('/').map(Number) : undefined;
  }

  private async wholeInstance(signal?: AbortSignal): Promise<Dataset> {
    const whole = await (this.whole ? this.sharedInstance(signal) : this.requestInstance(signal));
    if (isTruncated(whole)) throw new DicomError('truncated', 'The instance on the server is cut off');
    return whole;
  }

  private requestFrame(index: number, signal?: AbortSignal): Promise<SentFrame | undefined> {
    const url = this.connection.urlOf(`${pathOf(this.uids)}/frames/${index + 1}`);
    let tries = 0;
    return this.connection.inTurn(signal, () =>
      requestFrame(this.connection, url, signal).catch((error) => {
        // One 500 may be chance, and is no reason to fetch all the frames.
        const mayPass = error.status === 500 && tries++ === 0 && this.connection.options.retries !== 0;
        if (mayPass || !NO_FRAMES.includes(error.status)) throw error;
        return undefined;
      }),
    );
  }

  private requestInstance(signal?: AbortSignal): Promise<Dataset> {
    return this.connection.inTurn(signal, async () => {
      let instance: Dataset | undefined;
      for await (const part of instanceParts(this.connection, this.uids, { signal }))
        instance ??= parsePart(await collect(part.body, this.connection.options), part);
      if (instance) return instance;
      throw new DicomError('source-failed', `${placeOf(this.connection.urlOf(pathOf(this.uids)))} gives no instance`);
    });
  }

  /** The frames that wait for one download each have their own signal, and only the first one's stops it. */
  private async sharedInstance(signal?: AbortSignal): Promise<Dataset> {
    this.whole ??= this.requestInstance(signal);
    const { whole } = this;
    whole.catch(() => {
      if (this.whole === whole) this.whole = undefined;
    });
    return abortable(whole, signal).catch((error) => {
      if (error.code !== 'aborted' || signal?.aborted) throw error;
      return this.sharedInstance(signal);
    });
  }

  /** Only the instance says how its pixels are stored. It also has the elements that the metadata left out. */
  private takePixels({ dataset, element }: WalkStep, whole: Dataset): void {
    if (dataset.element(element.tag) !== element) return;
    dataset.edits?.delete(element.tag);
    for (const other of whole) {
      if (!isGroupLength(other.tag) && !wasEdited(dataset, other.tag)) dataset.setElement(other);
    }
    for (const [i, keyword] of PIXEL_LAYOUT.entries()) {
      const stated = whole.element(keyword);
      // Where the server changed nothing, the caller's edit stands.
      if (stated && stated.text !== this.layout[i]?.text) dataset.setElement(stated);
    }
    declareSyntax(dataset, whole.transferSyntax);
  }

  private async fetchValue({ dataset, element, path }: WalkStep, signal?: AbortSignal): Promise<void> {
    const { connection } = this;
    try {
      const url = referredUrl(element.bulkDataUri ?? '', this.metadataUrl);
      const parts = await connection.inTurn(signal, async () => {
        const values: Uint8Array[] = [];
        const response = await connection.get(url, ACCEPT_BULK_DATA, signal);
        for await (const part of connection.partsOf(response, url, signal)) {
          checkPlainBytes(part, element);
          values.push(await collect(part.body, connection.options));
        }
        return values;
      });
      if (parts.length > 1) throw new DicomError('malformed', `the answer has ${parts.length} parts, not one`);
      if (dataset.element(element.tag) === element) setBulkValue(dataset, element, parts[0] ?? new Uint8Array(0));
    } catch (cause) {
      throwIfAborted(signal);
      throw inContext(toDicomError(cause, 'source-failed'), `Cannot load ${describePath(path)}`, { path });
    }
  }
}
