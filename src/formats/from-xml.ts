// Reads the Native DICOM Model of PS3.19 section A.1.

import type { XmlElement } from '@rgrove/parse-xml';
import { checkObject } from '../base/arguments.js';
import type { BytesInput } from '../base/bytes.js';
import { phrase, quote } from '../base/phrase.js';
import { describePosition } from '../base/text-file.js';
import type { Dataset } from '../dataset/dataset.js';
import { warnAbout } from '../dataset/report.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { type VR, VR_RULES } from '../standard/vr.js';
import { flipBytes } from '../wasm/swap.js';
import { acceptPixels } from '../write/pixel-agreement.js';
import {
  type Attribute,
  type Content,
  type FromJsonOptions,
  inlineBytes,
  malformed,
  readModel,
} from './model-reader.js';
import { NAME_COMPONENTS, NAME_GROUPS, type Note, tagOfHex } from './model-values.js';
import { childrenOf, innerText, localName, parseXmlFile, XML_FORMAT } from './xml-document.js';
import { placePrivateAttributes } from './xml-private.js';

/** The options of `fromDicomXml`. */
export interface FromXmlOptions extends FromJsonOptions {
  /** Read inline OW, OL, OV, OF and OD as big endian, which is how DCMTK's `dcm2xml` writes them. */
  bigEndian?: boolean;
}

interface XmlSource {
  readonly text: string;
  readonly bigEndian: boolean;
  /** Without `xml:space="preserve"`, white space around a value is taken for layout. */
  readonly keepsSpace: boolean;
}

const CONTENT_NAMES = ['Value', 'PersonName', 'Item', 'InlineBinary', 'BulkData', 'DataFragment'];
/** Empty values may be left out of the numbering, but a few bytes must not stand for millions of them. */
const MOST_SKIPPED_VALUES = 64;
const SAMPLED_PIXELS = 1 << 20;

/** The elements by their `number`, with holes for the numbers that are skipped. */
function inNumberOrder(elements: readonly XmlElement[], mostSkipped: number): (XmlElement | undefined)[] {
  const ordered: XmlElement[] = [];
  elements.forEach((element, index) => {
    const { number = String(index + 1) } = element.attributes;
    const place = /^\s*\d+\s*$/.test(number) ? Number(number) - 1 : -1;
    if (place < 0 || place >= elements.length + mostSkipped || ordered[place]) {
      throw malformed(phrase`${localName(element)} number ${quote(number)} is out of sequence; they count from 1`);
    }
    ordered[place] = element;
  });
  return Array.from(ordered);
}

function joinParts(parts: XmlElement[], names: readonly string[], separator: string, read: typeof innerText): string {
  const texts: string[] = [];
  for (const part of parts) {
    // Editions up to 2011, which GDCM follows, say SingleByte.
    const place = names.indexOf(localName(part).replace('SingleByte', 'Alphabetic'));
    if (texts[place] !== undefined) throw malformed(`${localName(part)} occurs twice in a name`);
    texts[place] = read(part);
  }
  return texts.join(separator);
}

function readPersonName(name: XmlElement, read: typeof innerText): string {
  return joinParts(childrenOf(name, [...NAME_GROUPS, 'SingleByte']), NAME_GROUPS, '=', (group) =>
    joinParts(childrenOf(group, NAME_COMPONENTS), NAME_COMPONENTS, '^', read),
  );
}

function binaryContent(child: XmlElement, vr: VR, { bigEndian }: XmlSource, note: Note): Content {
  if (localName(child) === 'InlineBinary') {
    const bytes = inlineBytes(innerText(child));
    const { kind, size } = VR_RULES[vr];
    return { bytes: bigEndian && kind === 'binary' && size > 1 ? flipBytes(bytes, size - 1) : bytes };
  }
  const { URI, uri = URI, uuid } = child.attributes;
  if (URI !== undefined) note('BulkData has URI for uri, as Orthanc writes it');
  if (uri === undefined && uuid === undefined) throw malformed('BulkData has neither a uri nor a uuid');
  return { uri: uri ?? `urn:uuid:${uuid}` };
}

/** Orthanc writes an empty Value for each item, behind it. */
function withoutEmptyValues(children: XmlElement[], note: Note): XmlElement[] {
  if (!children.some((child) => localName(child) === 'Item')) return children;
  const kept = children.filter((child) => localName(child) !== 'Value' || /\S/.test(innerText(child)));
  if (kept.length < children.length) note('an empty Value among the items was ignored');
  return kept;
}

/** dcm4che lists the items of compressed pixel data. It leaves out or empties those that are empty. */
function readFragments(children: XmlElement[], note: Note): Content {
  note('DataFragment is not part of the standard; it was read as the items of the pixel data');
  const readItem = (item: XmlElement | undefined): Uint8Array =>
    inlineBytes(item ? childrenOf(item, ['InlineBinary']).map(innerText).join('') : '');
  return { fragments: inNumberOrder(children, 1).map(readItem) };
}

function readContent(attribute: XmlElement, vr: VR, source: XmlSource, note: Note): Content {
  const children = withoutEmptyValues(childrenOf(attribute, CONTENT_NAMES), note);
  if (children.length === 0) return { values: [] };
  const name = localName(children[0]);
  const isSingle = name === 'InlineBinary' || name === 'BulkData';
  const other = children.find((child, i) => i > 0 && (isSingle || localName(child) !== name));
  if (other) throw malformed(`${localName(other)} cannot follow ${name}`);
  if (isSingle) return binaryContent(children[0], vr, source, note);
  if (name === 'DataFragment') return readFragments(children, note);
  if (name === 'Item') {
    if (vr !== 'SQ' && vr !== 'UN') throw malformed(`${vr} cannot hold items`);
    return { items: inNumberOrder(children, 0).map((item) => () => attributesOf(item as XmlElement, source)) };
  }
  const read =
    source.keepsSpace || VR_RULES[vr].freeText ? innerText : (element: XmlElement) => innerText(element).trim();
  const readChild = (child: XmlElement): string => (name === 'PersonName' ? readPersonName(child, read) : read(child));
  return { values: inNumberOrder(children, MOST_SKIPPED_VALUES).map((child) => (child ? readChild(child) : '')) };
}

function attributesOf(parent: XmlElement, source: XmlSource): Attribute[] {
  const attributes = childrenOf(parent, ['DicomAttribute']).map((element) => {
    const { tag: hex = '', vr, privateCreator: creator } = element.attributes;
    const position = (): string => describePosition(source.text, element.start);
    const tag = tagOfHex(hex.trim());
    if (tag === undefined) throw malformed(phrase`the tag ${quote(hex)} at ${position()} is not eight hex digits`);
    return { tag, vr, creator, position, read: (known: VR, note: Note) => readContent(element, known, source, note) };
  });
  return placePrivateAttributes(attributes);
}

/** Nothing in a document gives its byte order, but neighboring pixels differ far more in their low byte. */
function checkByteOrder(dataset: Dataset, bigEndian: boolean): void {
  const pixels = dataset.element(PIXEL_DATA);
  if (pixels?.vr !== 'OW' || pixels.length === 0 || pixels.fragments || dataset.get('BitsAllocated') !== 16) return;
  // Palette indices need not be smooth.
  if (dataset.get('PhotometricInterpretation') === 'PALETTE COLOR') return;
  const { bytes } = pixels;
  const change = [0, 0];
  const start = Math.max(2, (bytes.length >>> 2) * 2 - SAMPLED_PIXELS);
  for (let i = start; i < Math.min(bytes.length, start + 2 * SAMPLED_PIXELS); i++) {
    change[i % 2] += Math.abs(((bytes[i] - bytes[i - 2]) << 24) >> 24);
  }
  if (change[1] <= 2 * change[0]) return;
  const advice = bigEndian ? 'they may be little endian after all' : 'XML from dcm2xml must be read as big endian';
  warnAbout(pixels, 'byte-order-switch', `the bytes of each pixel look exchanged; ${advice}`);
}

/**
 * The dataset in a Native DICOM Model document: its text, or the bytes of its file. Group 0002 goes to `meta`.
 * BulkData is not followed; it becomes the element's `bulkDataUri`, for `loadBulkData`.
 *
 * @example
 * ```ts
 * const copy = await fromDicomXml(toDicomXml(dataset));
 * ```
 * @throws {DicomError} `malformed` or `invalid-value`, with the line and the path of the attribute.
 */
export async function fromDicomXml(input: string | BytesInput, options: FromXmlOptions = {}): Promise<Dataset> {
  checkObject(options);
  const { root, text } = await parseXmlFile(input);
  const source = {
    text,
    bigEndian: options.bigEndian === true,
    keepsSpace: root.attributes['xml:space'] === 'preserve',
  };
  const listAttributes = (): Attribute[] => {
    if (localName(root) === 'NativeDicomModel') return attributesOf(root, source);
    throw malformed(phrase`the root element is ${quote(root.name)}, not NativeDicomModel`);
  };
  const dataset = readModel(XML_FORMAT, listAttributes, options);
  checkByteOrder(dataset, source.bigEndian);
  acceptPixels(dataset);
  return dataset;
}
