import { wrongArgument } from '../base/arguments.js';
import { type AttributeKey, entryOfKey, entryOfTag, type Keyword, tagOfKey } from '../standard/dictionary.js';
import { isMetaTag } from '../standard/tag.js';
import { isVr, type VR } from '../standard/vr.js';
import {
  ENTRY_INFO,
  ENTRY_TAG,
  FILE_HAS_PREAMBLE,
  FILE_META_BLOCK,
  INFO_UNDEFINED_LENGTH,
  ROW_WORDS,
} from '../wasm/tape-layout.js';
import { checkDataset } from './check-dataset.js';
import type { DataElement } from './element.js';
import { sameDatasets } from './equality.js';
import { type FileKind, fileKindOf, transferSyntaxOf } from './file-kind.js';
import { INSPECT, type Inspector, inspectElements } from './inspect.js';
import { withCutOffMark } from './json/cut-off-mark.js';
import { bulkDataInMemory, convertDocument, type DicomJson } from './json/json.js';
import { checkAttributes, refuseKeywordProperties, refuseSecondKey } from './slips.js';
import { elementAt } from './store/stored-element.js';
import { blankTape, type Tape } from './store/tape.js';
import type { CharacterSet } from './text/character-set.js';
import { chooseVr, elementFromBytes, elementFromValue, invalidValue } from './values/assign.js';
import { plainValue } from './values/plain-value.js';
import { shapeValue } from './values/shape-value.js';
import type { Attributes, Input, InputOf, Value, ValueOf } from './values/value-types.js';
import type { DicomWarning } from './warning.js';

// Whatever leads to the file's bytes lies under a symbol, which `structuredClone` and `JSON.stringify` leave out, so
// that a copy cannot reveal what was deleted. Private fields would too, but they fail behind a framework's proxy.
const TAPE = Symbol('tape');
const PARENT = Symbol('parent');
const EDITS = Symbol('edits');
const CONTAINERS = Symbol('containers');

/** An element met by `walk`. */
export interface WalkStep {
  /** The element that the walk has reached. */
  readonly element: DataElement;
  /** The dataset or item that holds it. */
  readonly dataset: Dataset;
  /** Tags from the top down, with the item index after each sequence: `[sequence, 0, tag]`. */
  readonly path: readonly number[];
}

/**
 * The elements of a file or of a sequence item. Values are converted when asked for, and edits never change the file's
 * bytes.
 *
 * @example
 * ```ts
 * const dataset = new Dataset({ PatientName: 'Doe^Jane', Rows: 512 });
 * dataset.set('PatientID', '42').delete('Rows');
 * console.log(dataset.get('PatientName'));
 * ```
 */
export class Dataset implements Iterable<DataElement> {
  /** @internal */
  declare [TAPE]: Tape;
  /** @internal */
  declare [PARENT]: Dataset | undefined;
  /** @internal */
  declare [EDITS]: Map<number, DataElement | null> | undefined;
  /** @internal The stored sequences and fragment lists that have been asked for. */
  declare [CONTAINERS]: Map<number, DataElement> | undefined;
  /** @internal The block of its stored elements. */
  readonly block: number;
  /** @internal Whether it was stored as an item of undefined length. */
  undefinedLength = false;
  /** @internal What `storedCharacterSet` found. */
  characterSet: CharacterSet | undefined = undefined;

  static {
    refuseKeywordProperties(Dataset.prototype, [
      TAPE,
      PARENT,
      EDITS,
      CONTAINERS,
      'block',
      'undefinedLength',
      'characterSet',
    ]);
  }

  /** A new dataset with these values. */
  constructor(attributes?: Attributes);
  /** @internal */
  constructor(attributes: undefined, tape: Tape, block: number);
  constructor(attributes?: Attributes, tape: Tape = blankTape(), block = 0) {
    this[TAPE] = tape;
    this[PARENT] = undefined;
    this[EDITS] = undefined;
    this[CONTAINERS] = undefined;
    this.block = block;
    if (attributes === undefined) return;
    checkAttributes(attributes);
    // In tag order, because a VR can depend on an earlier attribute.
    const entries = Object.entries(attributes).map(([key, value]) => [tagOfKey(key as Keyword), value] as const);
    for (const [tag, value] of entries.sort(([a], [b]) => a - b)) if (value !== undefined) this.set(tag, value);
  }

  /** @internal */
  get tape(): Tape {
    return this[TAPE];
  }

  /** @internal The dataset whose sequence holds this item. */
  get parent(): Dataset | undefined {
    return this[PARENT];
  }

  /** @internal */
  set parent(parent: Dataset | undefined) {
    this[PARENT] = parent;
  }

  /** @internal Elements that were set, and null for those deleted. */
  get edits(): Map<number, DataElement | null> | undefined {
    return this[EDITS];
  }

  /** @internal */
  get containers(): Map<number, DataElement> | undefined {
    return this[CONTAINERS];
  }

  /** The file's group 0002; empty if it has none. */
  get meta(): Dataset {
    const { tape } = this;
    tape.meta ??= new Dataset(undefined, tape, tape.topBlock(FILE_META_BLOCK));
    return tape.meta;
  }

  /** The UID of the transfer syntax that the bytes are in, even where the meta group says otherwise. */
  get transferSyntax(): string {
    this.tape.transferSyntax ??= transferSyntaxOf(this);
    return this.tape.transferSyntax;
  }

  /** The file's repairs so far. Reading a faulty value or frame adds to the list. */
  get warnings(): readonly DicomWarning[] {
    return this.tape.warningLog.list;
  }

  /** The format of the file that it came from: nearly always `part10`. */
  get fileKind(): FileKind {
    return this.parent?.fileKind ?? fileKindOf(this);
  }

  /** The 128 bytes ahead of `DICM`, if the file has them. */
  get preamble(): Uint8Array | undefined {
    return this.tape.flags & FILE_HAS_PREAMBLE ? this.tape.view(0, 128) : undefined;
  }

  /** How many elements there are, not counting those inside items. */
  get size(): number {
    return this.edits ? this.list().length : (this.tape.endOf(this.block) - this.block) / ROW_WORDS - 1;
  }

  /**
   * The value of an attribute, or undefined if it is absent or empty. An empty sequence gives `[]`.
   *
   * @throws {DicomError} `unknown-keyword`, or `not-loaded` for a large value that `open` left in its source.
   */
  get<Key extends Keyword>(keyword: Key): ValueOf<Key> | undefined;
  /** The value of a tag such as `0x00100020`, or undefined if it is absent or empty. */
  get(key: AttributeKey): Value | undefined;
  get(key: AttributeKey, second?: unknown): Value | undefined {
    if (second !== undefined) refuseSecondKey(key, second);
    const named = entryOfKey(key);
    const tag = named ? named.tag : tagOfKey(key);
    const entry = named ?? entryOfTag(tag);
    const edited = this.edits?.get(tag);
    if (edited) return shapeValue(edited, entry);
    const row = edited === null ? -1 : this.tape.find(this.block, tag);
    if (row < 0) return this.metaFor(tag)?.get(tag);
    return (entry && plainValue(this.tape, row, entry)) ?? shapeValue(elementAt(this, row, entry), entry);
  }

  /** Whether the element is there, even with an empty value. */
  has(key: AttributeKey): boolean;
  has(key: AttributeKey, second?: unknown): boolean {
    if (second !== undefined) refuseSecondKey(key, second);
    const tag = tagOfKey(key);
    return this.hasOwn(tag) || (this.metaFor(tag)?.hasOwn(tag) ?? false);
  }

  /** The element itself, with its VR, bytes and text; undefined if it is absent. */
  element(key: AttributeKey): DataElement | undefined;
  element(key: AttributeKey, second?: unknown): DataElement | undefined {
    if (second !== undefined) refuseSecondKey(key, second);
    const tag = tagOfKey(key);
    const edited = this.edits?.get(tag);
    return (edited === undefined ? this.storedElement(tag) : edited) ?? this.metaFor(tag)?.element(tag);
  }

  /**
   * Sets an attribute, and returns the dataset. `null` makes it empty.
   *
   * @throws {DicomError} `invalid-value` if the value does not fit the attribute's VR and multiplicity.
   */
  set<Key extends Keyword>(keyword: Key, value: InputOf<Key>, vr?: VR): this;
  /** Sets the value of a tag, and returns the dataset. `vr` is needed for a tag that no dictionary knows. */
  set(tag: Exclude<AttributeKey, Keyword>, value: Input, vr?: VR): this;
  set(key: AttributeKey, value: unknown, vr?: VR): this {
    const tag = tagOfKey(key);
    if (vr !== undefined && !isVr(vr) && typeof value === 'number') refuseSecondKey(key, value);
    const chosen = chooseVr(this, tag, value, vr);
    if (chosen !== 'SQ') return this.edit(tag, elementFromValue(this, tag, chosen, value));
    return this.edit(tag, elementFromBytes(this, tag, chosen, undefined, { items: this.adopt(tag, value ?? []) }));
  }

  /** Puts in an element of another dataset, as it is. A sequence's items are copied. */
  setElement(element: DataElement): this {
    if (element?.owner === undefined) throw wrongArgument('an element, such as other.element(keyword)', element);
    return this.edit(element.tag, this.copyOf(element));
  }

  /** Removes an element, and returns whether it was there. */
  delete(key: AttributeKey): boolean;
  delete(key: AttributeKey, second?: unknown): boolean {
    if (second !== undefined) refuseSecondKey(key, second);
    const tag = tagOfKey(key);
    const wasInMeta = this.metaFor(tag)?.delete(tag) ?? false;
    const wasThere = this.hasOwn(tag);
    // An element may yet come from behind paused pixel data, or from a server whose metadata left it out.
    const mayCome = (this.tape.rescan ?? this.tape.server) !== undefined && !isMetaTag(tag);
    if (wasThere || mayCome) this.edit(tag, null);
    return wasThere || wasInMeta;
  }

  /** The elements in tag order. */
  [Symbol.iterator](): IterableIterator<DataElement> {
    return this.list().values();
  }

  /** The elements of one group, such as `0x0010`. */
  group(group: number): DataElement[] {
    if (typeof group !== 'number') throw wrongArgument('a group number, such as 0x0010', group);
    return this.list().filter(({ tag }) => tag >>> 16 === group);
  }

  /** Every element at every depth, each sequence ahead of its contents. */
  *walk(): IterableIterator<WalkStep> {
    const stepsOf = (dataset: Dataset, prefix: readonly number[]): WalkStep[] =>
      dataset.list().map((element) => ({ element, dataset, path: [...prefix, element.tag] }));
    const waiting = stepsOf(this, []).reverse();
    for (let step = waiting.pop(); step; step = waiting.pop()) {
      yield step;
      const items = step.element.items ?? [];
      for (let i = items.length - 1; i >= 0; i--) {
        for (const inner of stepsOf(items[i], [...step.path, i]).reverse()) waiting.push(inner);
      }
    }
  }

  /** A copy that can be edited on its own. It shares the file's bytes, so it is cheap. */
  clone(): Dataset {
    const copy = this.copyOnto(this.tape.fork(), this.parent);
    if (this.tape.meta) copy.tape.meta = this.tape.meta === this ? copy : this.tape.meta.copyOnto(copy.tape, undefined);
    return copy;
  }

  /** Whether both hold the same values, however encoded. The meta group and group lengths are not compared. */
  equals(other: Dataset): boolean {
    checkDataset(other);
    return sameDatasets(this, other);
  }

  /**
   * The dataset as DICOM JSON, which is what `JSON.stringify` prints. A value that is still in its source gets the
   * BulkDataURI `about:not-loaded`. `toDicomJson` has options.
   */
  toJSON(): DicomJson {
    return convertDocument(withCutOffMark(this), bulkDataInMemory, true);
  }

  /** @internal */
  [INSPECT](depth: number | null, options: object, inspect: Inspector): string {
    return inspectElements('Dataset', this, depth, options, inspect);
  }

  /** @internal The elements in tag order, as a new array. */
  list(): DataElement[] {
    const { tape, edits } = this;
    const elements: DataElement[] = [];
    for (let row = this.block + ROW_WORDS, end = tape.endOf(this.block); row < end; row += ROW_WORDS) {
      if (!edits?.has(tape.words[row + ENTRY_TAG])) elements.push(elementAt(this, row));
    }
    if (edits === undefined) return elements;
    for (const element of edits.values()) if (element) elements.push(element);
    return elements.sort((a, b) => a.tag - b.tag);
  }

  /** @internal The element as the file has it, whatever was set or deleted since. */
  storedElement(tag: number): DataElement | undefined {
    const row = this.tape.find(this.block, tag);
    return row < 0 ? undefined : elementAt(this, row);
  }

  /** @internal */
  storedItem(row: number): Dataset {
    const item = new Dataset(undefined, this.tape, this.tape.blockOf(row));
    item.parent = this;
    item.undefinedLength = (this.tape.words[row + ENTRY_INFO] & INFO_UNDEFINED_LENGTH) !== 0;
    return item;
  }

  /** @internal */
  keepContainer(element: DataElement): void {
    this[CONTAINERS] ??= new Map();
    this[CONTAINERS].set(element.tag, element);
  }

  /** @internal Sets or, with null, deletes an element with no checks and no copy. */
  edit(tag: number, element: DataElement | null): this {
    this[EDITS] ??= new Map();
    this[EDITS].set(tag, element);
    return this;
  }

  private hasOwn(tag: number): boolean {
    const edited = this.edits?.get(tag);
    return edited === undefined ? this.tape.find(this.block, tag) >= 0 : edited !== null;
  }

  /** The meta group answers for its own tags, as `TransferSyntaxUID`, at the top level. */
  private metaFor(tag: number): Dataset | undefined {
    return isMetaTag(tag) && !this.parent && this !== this.meta ? this.meta : undefined;
  }

  private adopt(tag: number, values: unknown): Dataset[] {
    const isItem = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
    if (!Array.isArray(values) || !values.every(isItem)) throw invalidValue(tag, 'a sequence takes an array of items');
    return values.map((value) => {
      const item = value instanceof Dataset ? value : new Dataset(value);
      if (item === value && item.contains(this)) throw invalidValue(tag, 'a dataset cannot contain itself');
      // A stored dataset keeps its parent, which its character set comes from.
      if (item.tape.bytes.length === 0) item.parent ??= this;
      return item;
    });
  }

  /** Only items that have been asked for can be `other`, so the stored ones need no walk. */
  private contains(other: Dataset): boolean {
    const known = [...(this.containers?.values() ?? []), ...(this.edits?.values() ?? [])];
    return this === other || known.some((element) => element?.items?.some((item) => item.contains(other)));
  }

  private copyOf(element: DataElement, from?: Tape): DataElement {
    const items = element.items?.map((item) => {
      const isOwn = item.tape === from;
      return item.copyOnto(isOwn ? this.tape : item.tape, isOwn || item.tape.bytes.length === 0 ? this : item.parent);
    });
    return items ? element.withItems(items) : element;
  }

  private copyOnto(tape: Tape, parent: Dataset | undefined): Dataset {
    const copy = new Dataset(undefined, tape, this.block);
    copy.parent = parent;
    copy.undefinedLength = this.undefinedLength;
    copy.characterSet = this.characterSet;
    for (const element of this.containers?.values() ?? []) copy.keepContainer(copy.copyOf(element, this.tape));
    for (const [tag, element] of this.edits ?? []) copy.edit(tag, element && copy.copyOf(element, this.tape));
    return copy;
  }
}
