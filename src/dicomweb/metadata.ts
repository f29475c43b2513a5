// Metadata as datasets whose frames and bulk data stay on the server until they are needed (PS3.18 section 10.4).
import { checkObject } from '../base/arguments.js';
import { DicomError, inContext, toDicomError } from '../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset, WalkStep } from '../dataset/dataset.js';
import type { DicomJson } from '../dataset/json/json.js';
import { isOnServer, isTruncated } from '../dataset/store/load.js';
import type { FetchedFrame, InstanceServer } from '../dataset/store/tape.js';
import { elementFromBytes } from '../dataset/values/assign.js';
import { setBulkValue } from '../formats/bulk-data.js';
import { fromDicomJson } from '../formats/from-json.js';
import { declareSyntax } from '../formats/model-bytes.js';
import { describePath } from '../formats/model-reader.js';
import { frameCount, pixelElementOf } from '../pixels/image.js';
import { collect } from '../read/http/multipart.js';
import { httpUrl, placeOf } from '../read/http/request.js';
import { abortable } from '../read/sources/reader.js';
import { isGroupLength, PIXEL_DATA, PIXEL_GROUP } from '../standard/tag.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import { type Connection, type DicomWebTarget, pathOf, type Uids, uidsOf } from './connection.js';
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

class RemoteInstance implements InstanceServer {
  /** Whether frames are taken from the whole instance, since the server's own were refused or in doubt. */
  private needsWhole = false;
  /** The instance, kept while it has more frames to give. */
  private whole: Promise<Dataset> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly uids: Uids,
    /** What a relative bulk data URI is relative to. */
    private readonly metadataUrl: string,
  ) {}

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
    const fetchOne = async (step: WalkStep): Promise<void> => {
      await (isOnServer(step.element) ? this.fetchPixels(step, task.signal) : this.fetchValue(step, task.signal));
      task.onProgress?.({ done: ++done, total: steps.length });
    };
    await Promise.all(steps.map(fetchOne));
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
  private async fetchPixels({ dataset, element }: WalkStep, signal?: AbortSignal): Promise<void> {
    const whole = await (this.whole ? this.sharedInstance(signal) : this.requestInstance(signal));
    if (dataset.element(element.tag) !== element) return;
    if (isTruncated(whole)) throw new DicomError('truncated', 'The instance on the server is cut off');
    dataset.edits?.delete(element.tag);
    for (const other of whole) {
      // The deletions that were made are edits too, and stand.
      if (!dataset.edits?.has(other.tag) && !isGroupLength(other.tag)) dataset.setElement(other);
    }
    for (const keyword of PIXEL_LAYOUT) {
      const stated = whole.element(keyword);
      if (stated) dataset.setElement(stated);
    }
    declareSyntax(dataset, whole.transferSyntax);
  }

  private async fetchValue({ dataset, element, path }: WalkStep, signal?: AbortSignal): Promise<void> {
    const { connection } = this;
    try {
      const url = httpUrl(element.bulkDataUri ?? '', this.metadataUrl);
      const parts = await connection.inTurn(signal, async () => {
        const values: Uint8Array[] = [];
        for await (const { body } of connection.partsOf(
          await connection.get(url, ACCEPT_BULK_DATA, signal),
          url,
          signal,
        ))
          values.push(await collect(body, connection.options));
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

function datasetOfInstance(connection: Connection, json: unknown, target: Uids, url: string): Dataset {
  const dataset = fromDicomJson((json ?? {}) as DicomJson);
  const own = uidsOf(dataset);
  const uids = {
    study: own.study || target.study,
    series: own.series ?? target.series,
    instance: own.instance ?? target.instance,
  };
  if (uids.series === undefined || uids.instance === undefined)
    throw new DicomError('missing-attribute', `The metadata at ${placeOf(url)} has an instance without its UIDs`);
  dataset.tape.server = new RemoteInstance(connection, uids, url);
  const [available, second] = dataset.element('AvailableTransferSyntaxUID')?.text.split('\\') ?? [];
  const isKnown = available && !second && syntaxOf(available).family !== 'unknown';
  if (isKnown && !dataset.meta.has('TransferSyntaxUID')) declareSyntax(dataset, available);
  // Many servers leave Pixel Data out, or empty.
  const pixels = pixelElementOf(dataset);
  const lacksPixels = !pixels || (pixels.length === 0 && !pixels.fragments && pixels.bulkDataUri === undefined);
  if (lacksPixels && dataset.has('Rows') && dataset.has('BitsAllocated') && !dataset.has('PixelDataProviderURL')) {
    const { tag, vr } = pixels && pixels.tag >>> 16 === PIXEL_GROUP ? pixels : ({ tag: PIXEL_DATA, vr: 'OW' } as const);
    dataset.edit(tag, elementFromBytes(dataset, tag, vr, undefined, { bulkDataUri: connection.locate(pathOf(uids)) }));
  }
  return dataset;
}

export async function metadata(
  connection: Connection,
  target: DicomWebTarget,
  options: Pick<TaskOptions, 'signal'> = {},
): Promise<Dataset[]> {
  checkObject(options);
  const uids = uidsOf(target);
  const url = connection.urlOf(`${pathOf(uids)}/metadata`);
  const { list } = await connection.getJson(url, options.signal);
  return list.map((json) => datasetOfInstance(connection, json, uids, url));
}
