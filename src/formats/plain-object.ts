// A dataset as an ordinary object by keyword, like the naturalized datasets of dcmjs, and back.
import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { bytesOf, joinBytes } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { isJsonObject, type JsonObject } from '../base/fields.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { bulkDataBytes } from '../dataset/json/bulk-bytes.js';
import { isCutOffMark, withCutOffMark } from '../dataset/json/cut-off-mark.js';
import { checkAttributes } from '../dataset/slips.js';
import { isPixelElement } from '../dataset/values/pixel-element.js';
import type { ValueOf } from '../dataset/values/value-types.js';
import { imageOf } from '../pixels/image.js';
import { readFrameNow } from '../pixels/stored-frame.js';
import { type AttributeKey, entryOfTag, type Keyword, tagOfKey } from '../standard/dictionary.js';
import { isGroupLength, PIXEL_DATA, tagToHex } from '../standard/tag.js';
import {
  GE_BIG_ENDIAN_PIXELS,
  isEncapsulatedSyntax,
  isVideoSyntax,
  syntaxOf,
  TransferSyntax,
} from '../standard/transfer-syntax.js';
import { type VR, VR_RULES } from '../standard/vr.js';
import { basicTable, offsetsOf } from '../write/encoding/fragments.js';
import { joinNameGroups } from './from-json.js';
import { type Attribute, type Content, malformed, readModel } from './model-reader.js';
import type { ModelValue } from './model-values.js';

type PlainValue<Key extends Keyword> = Key extends 'PixelData'
  ? Uint8Array | Uint8Array[]
  : ValueOf<Key> extends Dataset[]
    ? PlainObject[]
    : ValueOf<Key>;

type PlainAttributes = { [Key in Keyword]?: PlainValue<Key> | null };

/**
 * A dataset as an object. Each keyword has what `get` gives for it, or null if it is empty. Compressed `PixelData` is
 * an array of frames.
 */
export interface PlainObject extends PlainAttributes {
  /** An element that has no keyword of its own, such as a private one, under the eight hex digits of its tag. */
  [tag: `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}${string}`]: unknown;
  /** The VRs that the dictionary cannot tell, by key. */
  _vrMap?: Record<string, VR>;
  /** The URIs of values that are still on a server, by key. Those values are null. */
  _bulkDataUris?: Record<string, string>;
  /** The file's group 0002, at the top level. Its `TransferSyntaxUID` is the syntax that the pixels are in. */
  _meta?: PlainObject;
}

/** The options of `toPlainObject`. */
export interface PlainObjectOptions {
  /** `'omit'` makes binary values null, pixels included. By default they are copied. */
  bulkData?: 'inline' | 'omit';
}

function framesOf(dataset: Dataset, { fragments = [], owner }: DataElement): Uint8Array[] {
  if (isVideoSyntax(owner.transferSyntax))
    return [joinBytes(fragments.slice(1).map(({ store, start, length }) => store.require(start, length)))];
  const image = imageOf(dataset);
  return Array.from({ length: image.frames }, (_, index) => readFrameNow(image, index, {}).bytes);
}

/** A clone of a view would take the whole file along, with whatever was deleted from the dataset. */
const detached = (value: unknown): unknown => (ArrayBuffer.isView(value) ? (value as Uint8Array).slice() : value);

function plainValueOf(dataset: Dataset, element: DataElement, omitsBinary: boolean): unknown {
  if (element.items) return element.items.map((item) => plainObjectOf(item, omitsBinary));
  if (element.rule.kind !== 'binary' || isCutOffMark(element)) return element.value;
  if (omitsBinary || element.bulkDataUri !== undefined) return undefined;
  if (element.fragments) return framesOf(dataset, element).map(detached);
  if (element.length === 0) return undefined;
  // Pixels are in little-endian order by their depth, which `value` does not know.
  if (element.tag === PIXEL_DATA || (isPixelElement(dataset, element) && !element.keyword))
    return bulkDataBytes(element);
  return entryOfTag(element.tag)?.vr === 'SQ' ? element.bytes : element.value;
}

function plainObjectOf(dataset: Dataset, omitsBinary: boolean): PlainObject {
  const object: Pick<PlainObject, '_vrMap' | '_bulkDataUris'> & JsonObject = {};
  for (const element of dataset.list()) {
    const { tag, vr, bulkDataUri } = element;
    if (isGroupLength(tag)) continue;
    const entry = entryOfTag(tag);
    // The keyword of a repeating group names only its first member.
    const key = entry?.tag === tag ? entry.keyword : tagToHex(tag);
    object[key] = detached(plainValueOf(dataset, element, omitsBinary)) ?? null;
    // The value of a known attribute has the form of the dictionary's VR, whatever the file stored.
    const needsVr = entry === undefined || (entry.vr !== vr && (entry.vr.includes(vr) || vr === 'UN'));
    if (needsVr) object._vrMap = Object.assign(object._vrMap ?? {}, { [key]: vr });
    if (bulkDataUri !== undefined && !omitsBinary)
      object._bulkDataUris = Object.assign(object._bulkDataUris ?? {}, { [key]: bulkDataUri });
  }
  return object as PlainObject;
}

/**
 * The dataset as an ordinary object by keyword, with items as objects. It holds only the present values, and
 * shares no memory with the file.
 *
 * @example
 * ```ts
 * const { PatientID, PixelSpacing } = toPlainObject(dataset, { bulkData: 'omit' });
 * ```
 * @throws {DicomError} `not-loaded` for a binary value that `open` left in its source.
 */
export function toPlainObject(dataset: Dataset, options: PlainObjectOptions = {}): PlainObject {
  checkDataset(dataset);
  checkObject(options);
  const { bulkData = 'inline' } = options;
  if (bulkData !== 'inline' && bulkData !== 'omit')
    throw new DicomError('invalid-argument', 'bulkData is inline or omit');
  const object = plainObjectOf(withCutOffMark(dataset, false), bulkData === 'omit');
  if (dataset.parent || dataset === dataset.meta) return object;
  const pixels = dataset.element(PIXEL_DATA);
  const { transferSyntax } = pixels?.fragments ? pixels.owner : dataset;
  const wasSwapped = syntaxOf(transferSyntax).bigEndian || transferSyntax === GE_BIG_ENDIAN_PIXELS;
  const TransferSyntaxUID = wasSwapped ? TransferSyntax.explicit : transferSyntax;
  object._meta = { ...plainObjectOf(dataset.meta, false), TransferSyntaxUID };
  return object;
}

function scalarOf(vr: VR, value: unknown): ModelValue {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number')
    return vr === 'AT' ? tagToHex(value) : Number.isNaN(value) && VR_RULES[vr].kind === 'decimal' ? '' : value;
  if (typeof value === 'string' || typeof value === 'bigint' || value instanceof String) return String(value);
  if (vr === 'PN' && isJsonObject(value)) return joinNameGroups(value);
  throw malformed(`a value of ${vr} must be text or a number`);
}

function binaryContent(tag: number, parts: Uint8Array[], isCompressed: boolean): Content {
  if (tag !== PIXEL_DATA || !isCompressed) return { bytes: joinBytes(parts) };
  const frames = parts.map((part) => (part.length % 2 ? joinBytes([part, new Uint8Array(1)]) : part));
  return { fragments: [basicTable(offsetsOf(frames.map(({ length }) => length))), ...frames] };
}

/** dcmjs gives one value or item without an array around it, and every binary value inside one. */
function readContent(tag: number, vr: VR, value: unknown, isCompressed: boolean): Content {
  if (value === null) return { values: [] };
  if (isJsonObject(value) && typeof value.BulkDataURI === 'string') return { uri: value.BulkDataURI };
  const { kind, freeText } = VR_RULES[vr];
  const isNumberList = ArrayBuffer.isView(value) && kind !== 'binary';
  const values: unknown[] = Array.isArray(value) ? value : isNumberList ? Array.from(value as Float64Array) : [value];
  if (values.length > 0 && values.every(isBytes))
    return binaryContent(tag, values.map(bytesOf), isCompressed && Array.isArray(value));
  if (kind === 'sequence') return { items: values.map((item) => () => attributesOf(item, isCompressed)) };
  const scalars = values.map((one) => scalarOf(vr, one));
  return { values: typeof value === 'string' && !freeText ? value.split('\\') : scalars };
}

function attributesOf(object: unknown, isCompressed: boolean): Attribute[] {
  if (!isJsonObject(object)) throw malformed('an item must be an object');
  const { _vrMap: vrs, _bulkDataUris: uris } = object as PlainObject;
  const entries = Object.entries(object).filter(([key, value]) => !key.startsWith('_') && value !== undefined);
  return entries.map(([key, value]) => {
    const tag = tagOfKey(key as AttributeKey);
    const uri = value === null ? uris?.[key] : undefined;
    const isSequence = entryOfTag(tag) === undefined && isJsonObject([value].flat()[0]);
    const read = (vr: VR): Content => (uri === undefined ? readContent(tag, vr, value, isCompressed) : { uri });
    return { tag, vr: vrs?.[key] ?? (isSequence ? 'SQ' : undefined), read };
  });
}

/** dcmjs leaves some of its `_meta` as DICOM JSON. */
function plainMeta(meta: JsonObject): JsonObject {
  const unwrap = (value: unknown): unknown => (isJsonObject(value) && 'Value' in value ? value.Value : value);
  return Object.fromEntries(Object.entries(meta).map(([key, value]) => [key, unwrap(value)]));
}

/**
 * The dataset of an object by keyword, from `toPlainObject` or from dcmjs's `naturalizeDataset`. Values are taken as
 * a file's would be, so they need not fit their VR. Keys that start with `_` are not attributes.
 *
 * @example
 * ```ts
 * const edited = fromPlainObject({ ...toPlainObject(dataset), PatientID: '42' });
 * ```
 * @throws {DicomError} `unknown-keyword`, `malformed` or `invalid-value`, with the path of the attribute.
 */
export function fromPlainObject(object: PlainObject): Dataset {
  checkAttributes(object);
  if (!isJsonObject(object._meta ?? {})) throw wrongArgument('an object as _meta', object._meta);
  const whole: JsonObject = {
    ...plainMeta((object._meta ?? {}) as JsonObject),
    ...object,
    _vrMap: { ...object._meta?._vrMap, ...object._vrMap },
  };
  const syntax = String(whole.TransferSyntaxUID ?? whole['00020010'] ?? object.AvailableTransferSyntaxUID);
  return readModel('Plain object', () => attributesOf(whole, isEncapsulatedSyntax(syntax)), {});
}
