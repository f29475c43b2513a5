// Metadata as datasets whose frames and bulk data stay on the server until they are needed (PS3.18 section 10.4).
import { checkObject } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import type { DicomJson } from '../dataset/json/json.js';
import { elementFromBytes } from '../dataset/values/assign.js';
import { fromDicomJson } from '../formats/from-json.js';
import { declareSyntax } from '../formats/model-bytes.js';
import { pixelElementOf } from '../pixels/image.js';
import { placeOf } from '../read/http/request.js';
import { DEFAULT_PLAN } from '../read/scanner.js';
import {
  DOUBLE_FLOAT_PIXEL_DATA,
  FLOAT_PIXEL_DATA,
  ICON_IMAGE_SEQUENCE,
  PIXEL_DATA,
  PIXEL_GROUP,
} from '../standard/tag.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import { VR_RULES } from '../standard/vr.js';
import { type Connection, checkWhole, type DicomWebTarget, pathOf, type Uids, uidsOf } from './connection.js';
import { RemoteInstance, uriInInstance } from './remote-instance.js';

type UriMaker = (path: readonly number[]) => string;

/** The keys of the UIDs of the study, the series and the instance. */
const UID_KEY = /^(0020000[de]|00080018)$/i;

/** Only integers have Bits Stored and a Pixel Representation (PS3.3 sections C.7.6.24 and C.7.6.25). */
function absentPixelsOf(image: Dataset): Pick<DataElement, 'tag' | 'vr'> {
  const floatBits = image.has('BitsStored') || image.has('PixelRepresentation') ? 0 : image.get('BitsAllocated');
  if (floatBits === 32) return { tag: FLOAT_PIXEL_DATA, vr: 'OF' };
  return floatBits === 64 ? { tag: DOUBLE_FLOAT_PIXEL_DATA, vr: 'OD' } : { tag: PIXEL_DATA, vr: 'OW' };
}

/** Many servers leave the pixels out, or empty. An icon may be compressed, which its own bulk data would not tell. */
function standInForPixels(image: Dataset, uriOf: UriMaker, path: readonly number[] = []): void {
  const pixels = pixelElementOf(image);
  const isGiven = pixels && (pixels.length > 0 || pixels.fragments || (pixels.bulkDataUri && !image.parent));
  if (isGiven || !image.has('Rows') || !image.has('BitsAllocated') || image.has('PixelDataProviderURL')) return;
  const { tag, vr } = pixels && pixels.tag >>> 16 === PIXEL_GROUP ? pixels : absentPixelsOf(image);
  image.edit(tag, elementFromBytes(image, tag, vr, undefined, { bulkDataUri: uriOf([...path, tag]) }));
}

/** Orthanc 1.10 gives only the first number of an OF, OD or OL value, as if that were all. */
function standInForNumbers(json: DicomJson, uriOf: UriMaker, path: readonly number[] = []): void {
  // What is nested deeper is refused when it is read.
  if (path.length > 2 * DEFAULT_PLAN.maxDepth) return;
  for (const key in json) {
    const { vr, Value } = json[key] ?? {};
    if (!Array.isArray(Value) || !(vr === 'SQ' || VR_RULES[vr]?.kind === 'binary')) continue;
    const place = [...path, Number.parseInt(key, 16)];
    if (vr === 'SQ')
      for (const [i, item] of Value.entries()) standInForNumbers(item as DicomJson, uriOf, [...place, i]);
    else if (typeof Value[0] === 'number') json[key] = { vr, BulkDataURI: uriOf(place) };
  }
}

function uidsIn(json: DicomJson, target: Uids, url: string): Uids {
  const own = uidsOf(
    fromDicomJson(
      Object.fromEntries(Object.keys(json).flatMap((key) => (UID_KEY.test(key) ? [[key, json[key]]] : []))),
    ),
  );
  const [series, instance] = [own.series ?? target.series, own.instance ?? target.instance];
  if (series !== undefined && instance !== undefined) return { study: own.study || target.study, series, instance };
  throw new DicomError('missing-attribute', `The metadata at ${placeOf(url)} has an instance without its UIDs`);
}

function datasetOfInstance(connection: Connection, json: DicomJson, target: Uids, url: string): Dataset {
  const uids = uidsIn(json, target, url);
  const uriOf: UriMaker = (path) => uriInInstance(connection, uids, path);
  standInForNumbers(json, uriOf);
  const dataset = fromDicomJson(json);
  dataset.tape.server = new RemoteInstance(connection, uids, url, dataset);
  const [available, second] = dataset.element('AvailableTransferSyntaxUID')?.text.split('\\') ?? [];
  const isKnown = available && !second && syntaxOf(available).family !== 'unknown';
  if (isKnown && !dataset.meta.has('TransferSyntaxUID')) declareSyntax(dataset, available);
  standInForPixels(dataset, uriOf);
  const [icon] = dataset.get('IconImageSequence') ?? [];
  if (icon) standInForPixels(icon, uriOf, [ICON_IMAGE_SEQUENCE, 0]);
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
  const { list, response } = await connection.getJson(url, options.signal);
  checkWhole(response, url);
  return list.map((json) => datasetOfInstance(connection, (json ?? {}) as DicomJson, uids, url));
}
