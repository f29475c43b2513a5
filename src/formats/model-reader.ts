// What reading DICOM JSON and reading XML have in common: a dataset is built, and a fault is given its place.

import { checkObject } from '../base/arguments.js';
import { decodeBase64, isBase64 } from '../base/base64.js';
import { amendError, DicomError, raiseLimit } from '../base/dicom-error.js';
import { phrase, quote, type Wording } from '../base/phrase.js';
import { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { takeCutOffMark } from '../dataset/json/cut-off-mark.js';
import { warnAbout } from '../dataset/report.js';
import { blankTape } from '../dataset/store/tape.js';
import { elementFromBytes } from '../dataset/values/assign.js';
import { impliedVr } from '../dataset/values/resolve-vr.js';
import { limitOf } from '../read/options.js';
import { DEFAULT_PLAN } from '../read/scanner.js';
import { describeTag, entryOfTag } from '../standard/dictionary.js';
import { isMetaTag } from '../standard/tag.js';
import { isVr, type VR, VR_RULES } from '../standard/vr.js';
import type { TransferSyntaxKey } from '../write/options.js';
import { declareSyntax, elementFromModelBytes, elementFromModelFragments } from './model-bytes.js';
import { encodeValues, type ModelValue, type Note } from './model-values.js';

/** The options of `fromDicomJson`, which `fromDicomXml` takes too. */
export interface FromJsonOptions {
  /** The syntax of compressed pixel data, as a short name or a UID, where the document does not give it. */
  transferSyntax?: TransferSyntaxKey;
  /** Throw a `DicomError` in place of each warning. */
  strict?: boolean;
  /** The deepest nesting of sequences. Default 128. */
  maxDepth?: number;
}

/** What an attribute holds. An item is a function that lists its attributes. */
export type Content =
  | { values: readonly ModelValue[] }
  | { items: readonly (() => Attribute[])[] }
  | { bytes: Uint8Array }
  | { fragments: readonly Uint8Array[] }
  | { uri: string };

export interface Attribute {
  readonly tag: number;
  readonly vr: unknown;
  /** Where the document has it, if that is known. */
  readonly position?: () => string;
  /** `note` takes each departure from the standard that was understood all the same. */
  readonly read: (vr: VR, note: Note) => Content;
}

const SHOWN_STEPS = 9;

/** A fault whose place `readModel` adds. */
export function malformed(problem: Wording): DicomError {
  return new DicomError('malformed', problem);
}

export function inlineBytes(base64: string): Uint8Array {
  if (!isBase64(base64)) throw malformed(phrase`InlineBinary ${quote(base64)} is not base64`);
  return decodeBase64(base64);
}

/** A tag path for a message, with the middle of a long one left out. */
export function describePath(path: readonly number[]): string {
  const steps = path.map((step, i) => (i % 2 ? `item ${step}` : describeTag(step)));
  if (steps.length > SHOWN_STEPS) steps.splice(4, steps.length - SHOWN_STEPS + 1, '…');
  return steps.join(' > ');
}

/** Whether this is how an engine says that its stack is full. */
export function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /call stack|too much recursion/i.test(error.message);
}

class ModelReader {
  readonly root: Dataset;
  /** Left as they are by a throw, so that they name its place. */
  readonly path: number[] = [];
  current: Attribute | undefined;
  private readonly maxDepth: number;

  constructor({ strict, maxDepth, transferSyntax }: FromJsonOptions) {
    this.root = new Dataset(undefined, blankTape({ strict }), 0);
    this.maxDepth = limitOf('maxDepth', maxDepth, DEFAULT_PLAN.maxDepth);
    if (transferSyntax !== undefined) declareSyntax(this.root, transferSyntax);
  }

  /** In tag order, because VRs, character sets and the transfer syntax bear on what follows them. */
  fill(dataset: Dataset, attributes: Attribute[]): Dataset {
    attributes.sort((a, b) => a.tag - b.tag);
    attributes.forEach((attribute, i) => {
      const { tag } = attribute;
      this.path.push(tag);
      this.current = attribute;
      if (attributes[i - 1]?.tag === tag) throw malformed('the tag occurs twice');
      if (tag >>> 16 === 0xfffe) throw malformed('items and delimiters are not attributes');
      this.add(dataset === this.root && isMetaTag(tag) ? dataset.meta : dataset, attribute);
      this.path.pop();
    });
    this.current = undefined;
    return dataset;
  }

  private add(dataset: Dataset, attribute: Attribute): void {
    const element = this.elementOf(dataset, attribute);
    const isSyntax = dataset === this.root.meta && element.keyword === 'TransferSyntaxUID';
    if (!isSyntax) dataset.edit(element.tag, element);
    else if (!dataset.has(element.tag) && element.text !== '') declareSyntax(this.root, element.text);
  }

  private elementOf(dataset: Dataset, { tag, vr: stated, read }: Attribute): DataElement {
    const note: Note = (problem) => warnAbout({ tag, offset: 0, owner: dataset }, 'nonstandard-model', problem);
    if (stated === '') note('the VR is empty; that of the dictionary was used');
    const vr = (stated === '' ? undefined : stated) ?? impliedVr(dataset, tag, entryOfTag(tag));
    if (!isVr(vr))
      throw malformed(typeof vr === 'string' ? phrase`${quote(vr)} is not a VR` : 'the VR is not a string');
    const content = read(vr, note);
    if ('uri' in content) return elementFromBytes(dataset, tag, vr, undefined, { bulkDataUri: content.uri });
    if ('bytes' in content) return elementFromModelBytes(dataset, tag, vr, content.bytes);
    if ('fragments' in content) return elementFromModelFragments(dataset, tag, content.fragments);
    if ('items' in content) return this.sequenceOf(dataset, tag, content.items);
    const { values } = content;
    const bytes = encodeValues(tag, vr, values, note);
    if (vr === 'SQ') return this.sequenceOf(dataset, tag, []);
    const element = elementFromBytes(dataset, tag, vr, bytes);
    if (!VR_RULES[vr].freeText && values.some((value) => typeof value === 'string' && value.includes('\\'))) {
      warnAbout(element, 'value-multiplicity', 'a value holds a backslash, which now separates values');
    }
    return element;
  }

  private sequenceOf(dataset: Dataset, tag: number, sources: readonly (() => Attribute[])[]): DataElement {
    if (this.path.length >= 2 * this.maxDepth) {
      const problem = `sequences are nested more than ${this.maxDepth} deep`;
      throw new DicomError('limit-exceeded', problem, raiseLimit('maxDepth', 'read them'));
    }
    const items = sources.map((listAttributes, index) => {
      const item = new Dataset(undefined, this.root.tape, 0);
      item.parent = dataset;
      this.path.push(index);
      this.current = undefined;
      this.fill(item, listAttributes());
      this.path.pop();
      return item;
    });
    return elementFromBytes(dataset, tag, 'SQ', undefined, { items });
  }
}

/** The dataset of a document's attributes. `format` starts the messages. */
export function readModel(format: string, listAttributes: () => Attribute[], options: FromJsonOptions): Dataset {
  checkObject(options);
  const reader = new ModelReader(options);
  try {
    return takeCutOffMark(reader.fill(reader.root, listAttributes()));
  } catch (cause) {
    const error = isStackOverflow(cause) ? new DicomError('limit-exceeded', 'sequences are nested too deep') : cause;
    if (!(error instanceof DicomError)) throw error;
    const { path, current } = reader;
    const place = [format, current?.position?.(), describePath(path)].filter(Boolean).join(', ');
    throw amendError(error, { context: place, path, cause });
  }
}
