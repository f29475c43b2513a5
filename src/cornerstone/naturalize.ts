// A file as the object by keyword that Cornerstone calls naturalized. Apps read it, so it has the very shapes that
// Cornerstone's own parser gives, which are not those of `toPlainObject`.
import { type metaData, utilities } from '@cornerstonejs/metadata';
import { type BytesInput, bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { report } from '../dataset/report.js';
import { storedPixelFlip } from '../dataset/values/pixel-element.js';
import { decodeFrameSync } from '../pixels/decode.js';
import { imageOf } from '../pixels/image.js';
import { claimsSubsampling } from '../pixels/native.js';
import { packBits } from '../pixels/samples.js';
import { encodedFrame, isNative } from '../pixels/stored-frame.js';
import { parse } from '../read/parse.js';
import { PIXEL_DATA, SPECIFIC_CHARACTER_SET, tagToHex } from '../standard/tag.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import { flipBytes } from '../wasm/swap.js';

export type Naturalized = Record<string, unknown>;

/** A tag's key, and whether its one value stands alone. Undefined if the dictionary lacks the tag. */
type Naming = readonly [key: string, isSingle: boolean | undefined];

const NAME_GROUPS = ['Alphabetic', 'Ideographic', 'Phonetic'];
const TRAILING_PADDING = 0xfffcfffc;

const namings = /* @__PURE__ */ new Map<number, Naming>();

/** By Cornerstone's dictionary, which spells the keywords of retired attributes in its own way. */
function namingOf(tag: number): Naming {
  let naming = namings.get(tag);
  if (naming === undefined) {
    const hex = tagToHex(tag);
    const entry = utilities.Tags.dictionaryLookup(hex);
    naming = [entry?.name || hex, entry?.vm === undefined ? undefined : String(entry.vm) === '1'];
    namings.set(tag, naming);
  }
  return naming;
}

/** Lets an object also act as a list of itself, as Cornerstone's one-item sequences and names do. */
function alsoAsList(object: object): object {
  return Object.defineProperties(object, {
    length: { value: 1, configurable: true },
    0: { value: object, writable: true, configurable: true },
    [Symbol.iterator]: { value: Array.prototype.values, configurable: true },
  });
}

/** A copy, since a view would take its whole file along to a Worker. */
const ownBuffer = (view: ArrayBufferView): ArrayBufferLike => bytesOf(view).slice().buffer;

function personName(text: string): object {
  const groups = text.split('=');
  return Object.fromEntries(NAME_GROUPS.flatMap((group, i) => (groups[i] ? [[group, groups[i]]] : [])));
}

function valuesOf(element: DataElement): unknown[] {
  const { items, rule, tag, vr } = element;
  if (items) return items.map(naturalizeItem);
  // All text has been decoded.
  if (tag === SPECIFIC_CHARACTER_SET) return ['ISO_IR 192'];
  if (element.fragments)
    return [element.fragments.slice(1).map((one) => ownBuffer(one.store.require(one.start, one.length)))];
  const values: unknown[] = element.values;
  if (rule.kind === 'binary') {
    const buffers = values.map((array) => ownBuffer(array as ArrayBufferView));
    return tag === PIXEL_DATA ? [buffers] : buffers;
  }
  if (vr === 'PN') return values.map((name) => personName(name as string));
  return rule.kind === 'text' && values.length === 0 ? [''] : values;
}

function naturalizeItem(dataset: Dataset): Naturalized {
  const natural: Naturalized = {};
  for (const element of dataset) {
    const { tag } = element;
    if (tag === TRAILING_PADDING || (tag === PIXEL_DATA && !dataset.parent)) continue;
    const [key, isSingle] = namingOf(tag);
    const values = valuesOf(element);
    const isObject = element.items !== undefined || element.vr === 'PN';
    if (values.length !== 1 || isSingle === false || element.rule.kind === 'binary') natural[key] = values;
    else if (isObject) natural[key] = alsoAsList(values[0] as object);
    else natural[key] = isSingle ? values[0] : values;
  }
  return natural;
}

/**
 * A frame as the Worker is to get it. The Worker learns neither High Bit, nor the VR, nor the bit at which a 1-bit frame
 * starts, so uncompressed frames that depend on those are put in the usual form here.
 */
async function frameBuffer(dataset: Dataset, index: number): Promise<ArrayBufferLike> {
  const image = imageOf(dataset);
  const { bitsAllocated, bitsStored, highBit = bitsStored - 1, planar } = image.format;
  const flip = storedPixelFlip(image.element, bitsAllocated);
  const isIrregular = bitsAllocated === 1 || highBit !== bitsStored - 1 || (flip !== 0 && bitsAllocated === 8);
  if (!isIrregular || !isNative(image) || planar || claimsSubsampling(image.format))
    return (await encodedFrame(dataset, index)).buffer;
  const samples = bytesOf(decodeFrameSync(dataset, index, { raw: true }).data);
  if (bitsAllocated === 1) return packBits(samples).buffer;
  // The Worker goes by the file's transfer syntax.
  return (flip !== 0 && bitsAllocated > 8 ? flipBytes(samples, flip) : samples).buffer;
}

/** Each frame as a list of one buffer. In a damaged file, the frames ahead of the damage are kept. */
async function framesOf(dataset: Dataset): Promise<ArrayBufferLike[][]> {
  const frames: ArrayBufferLike[][] = [];
  try {
    const count = syntaxOf(dataset.transferSyntax).video ? 1 : imageOf(dataset).frames;
    while (frames.length < count) frames.push([await frameBuffer(dataset, frames.length)]);
  } catch (error) {
    if (frames.length === 0 || !(error instanceof DicomError)) throw error;
    const message = `Only ${frames.length} frames can be read`;
    report(dataset.tape, { code: 'frame-count', message, offset: error.offset ?? 0, tag: PIXEL_DATA });
  }
  return frames;
}

export async function naturalize(bytes: BytesInput): Promise<Naturalized> {
  const dataset = parse(bytes);
  const natural = naturalizeItem(dataset);
  if (dataset.element(PIXEL_DATA)?.length) natural.PixelData = await framesOf(dataset);
  natural.TransferSyntaxUID = dataset.transferSyntax;
  // Not enumerable, since Cornerstone takes every key for an attribute.
  return Object.defineProperty(natural, 'warnings', { value: dataset.warnings });
}

/** Answers when a file is added to Cornerstone's metadata, and leaves DICOMweb JSON to Cornerstone. */
export const naturalizedProvider: Parameters<typeof metaData.addAddProvider>[1] = (next, query, data, options) => {
  const file = options?.part10Buffer ?? options?.part10;
  if (!file || options?.dicomwebJson || options?.metadata) return next(query, data, options);
  return Promise.resolve(typeof file === 'function' ? file() : file).then(naturalize);
};
