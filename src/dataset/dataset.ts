import { type AttributeKey, entryOfKeyword, entryOfTag, type Keyword, tagOfKey } from '../standard/dictionary.js';
import type { VR } from '../standard/vr.js';
import {
  ENTRY_INFO,
  ENTRY_TAG,
  FILE_HAS_PREAMBLE,
  FILE_META_BLOCK,
  INFO_UNDEFINED_LENGTH,
  ROW_WORDS,
} from '../wasm/tape-layout.js';
import type { DataElement } from './element.js';
import { sameDatasets } from './equality.js';
import { type FileKind, fileKindOf, transferSyntaxOf } from './file-kind.js';
import { elementAt } from './store/stored-element.js';
import { blankTape, type Tape } from './store/tape.js';
import type { CharacterSet } from './text/character-set.js';
import { chooseVr, elementFromBytes, elementFromValue, invalidValue } from './values/assign.js';
import { plainValue } from './values/plain-value.js';
import { shapeValue } from './values/shape-value.js';
import type { Attributes, Input, InputOf, Value, ValueOf } from './values/value-types.js';
import type { DicomWarning } from './warning.js';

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
  readonly tape: Tape;
  /** @internal The block of its stored elements. */
  readonly block: number;
  /** @internal */
  parent: Dataset | undefined = undefined;
  /** @internal Whether it was stored as an item of undefined length. */
  undefinedLength = false;
  /** @internal Elements that were set, and null for those deleted. */
  edits: Map<number, DataElement | null> | undefined = undefined;
  /** @internal The stored sequences and fragment lists that have been asked for. */
  containers: Map<number, DataElement> | undefined = undefined;
  /** @internal What `storedCharacterSet` found. */
  characterSet: CharacterSet | undefined = undefined;

  /** A new dataset with these values. */
  constructor(attributes?: Attributes);
  /** @internal */
  constructor(attributes: undefined, tape: Tape, block: number);
  constructor(attributes?: Attributes, tape: Tape = blankTape(), block = 0) {
    this.tape = tape;
    this.block = block;
    if (attributes === undefined) return;
    // In tag order, because a VR can depend on an earlier attribute.
    const entries = Object.entries(attributes).map(([key, value]) => [tagOfKey(key as Keyword), value] as const);
    for (const [tag, value] of entries.sort(([a], [b]) => a - b)) if (value !== undefined) this.set(tag, value);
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
  get(key: AttributeKey): Value | undefined {
    const entry = typeof key === 'number' ? entryOfTag(tagOfKey(key)) : entryOfKeyword(key);
    const tag = typeof key === 'number' ? key : (entry as { tag: number }).tag;
    const edited = this.edits?.get(tag);
    if (edited !== undefined) return edited === null ? undefined : shapeValue(edited, entry);
    const row = this.tape.find(this.block, tag);
    if (row < 0) return undefined;
    return (entry && plainValue(this.tape, row, entry)) ?? shapeValue(elementAt(this, row, entry), entry);
  }

  /** Whether the element is there, even with an empty value. */
  has(key: AttributeKey): boolean {
    const tag = tagOfKey(key);
    const edited = this.edits?.get(tag);
    return edited === undefined ? this.tape.find(this.block, tag) >= 0 : edited !== null;
  }

  /** The element itself, with its VR, bytes and text; undefined if it is absent. */
  element(key: AttributeKey): DataElement | undefined {
    const tag = tagOfKey(key);
    const edited = this.edits?.get(tag);
    return edited === undefined ? this.storedElement(tag) : (edited ?? undefined);
  }

  /**
   * Sets an attribute, and returns the dataset. `null` makes it empty.
   *
   * @throws {DicomError} `invalid-value` if the value does not fit the attribute's VR and multiplicity.
   */
  set<Key extends Keyword>(keyword: Key, value: InputOf<Key>, vr?: VR): this;
  /** Sets the value of a tag, and returns the dataset. `vr` is needed for a tag that no dictionary knows. */
  set(tag: number, value: Input, vr?: VR): this;
  set(key: AttributeKey, value: unknown, vr?: VR): this {
    const tag = tagOfKey(key);
    const chosen = chooseVr(this, tag, value, vr);
    if (chosen !== 'SQ') return this.edit(tag, elementFromValue(this, tag, chosen, value));
    return this.edit(tag, elementFromBytes(this, tag, chosen, undefined, { items: this.adopt(tag, value ?? []) }));
  }

  /** Puts in an element of another dataset, as it is. A sequence's items are copied. */
  setElement(element: DataElement): this {
    return this.edit(element.tag, this.copyOf(element));
  }

  /** Removes an element, and returns whether it was there. */
  delete(key: AttributeKey): boolean {
    if (!this.has(key)) return false;
    this.edit(tagOfKey(key), null);
    return true;
  }

  /** The elements in tag order. */
  [Symbol.iterator](): IterableIterator<DataElement> {
    return this.list().values();
  }

  /** The elements of one group, such as `0x0010`. */
  group(group: number): DataElement[] {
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
    return sameDatasets(this, other);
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
    this.containers ??= new Map();
    this.containers.set(element.tag, element);
  }

  /** @internal Sets or, with null, deletes an element with no checks and no copy. */
  edit(tag: number, element: DataElement | null): this {
    this.edits ??= new Map();
    this.edits.set(tag, element);
    return this;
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
