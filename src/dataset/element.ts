import { DicomError, FETCH_BULK_DATA } from '../base/dicom-error.js';
import { attributeName, describeTag, entryOfTag, type Keyword } from '../standard/dictionary.js';
import { isGroupLength, isPrivateCreator, tagToHex } from '../standard/tag.js';
import { type VR, VR_RULES, type VrRule, wordSize } from '../standard/vr.js';
import { FILE_EXCHANGED_HALVES, INFO_BIG_ENDIAN, INFO_VR_MASK, VR_UN } from '../wasm/tape-layout.js';
import type { Dataset } from './dataset.js';
import { INSPECT, type Inspector, inspectElements } from './inspect.js';
import { bulkDataInMemory, convertElement, type DicomJson } from './json/json.js';
import { type ByteStore, LOAD_FIRST, type Span } from './store/byte-store.js';
import { type CharacterSet, UTF8 } from './text/character-set.js';
import { readText, splitText, storedCharacterSet } from './text/read-text.js';
import { readArray, readNumbers } from './values/read-binary.js';
import { readDecimals } from './values/read-decimals.js';
import { privateCreatorOf, privateDefinitionOf } from './values/resolve-vr.js';
import { shapeValue } from './values/shape-value.js';
import type { Value, Values } from './values/value-types.js';

/** In place of a tape's INFO_* flags: the value was set by a program, and is little endian and UTF-8. */
export const ASSIGNED = 1 << 11;
/** Beside ASSIGNED: the value was given as an array of signed integers. */
export const SIGNED_ARRAY = 1 << 12;

// As in Dataset, whatever leads to the file's bytes lies under a symbol.
const OWNER = Symbol('owner');
const STORE = Symbol('store');
const FRAGMENTS = Symbol('fragments');

/** One element of a dataset. It never changes; `set` puts a new one in its place. */
export class DataElement {
  /** The items of a sequence. */
  readonly items: Dataset[] | undefined;
  /** The URI that DICOM JSON or XML gave in place of the value. `loadBulkData` fills such values in. */
  readonly bulkDataUri: string | undefined;
  /** @internal */
  declare [OWNER]: Dataset;
  /** @internal */
  declare [STORE]: ByteStore;
  /** @internal */
  declare [FRAGMENTS]: readonly Span[] | undefined;

  /** @internal */
  constructor(
    owner: Dataset,
    /** The group and the element as one number, such as `0x00100020`. */
    readonly tag: number,
    /** The VR that the file states; where that is implicit or UN, the one that the dictionary knows. */
    readonly vr: VR,
    /** @internal */
    readonly rule: VrRule,
    store: ByteStore,
    /** @internal */
    readonly start: number,
    /** Bytes in the value as stored, without a closing delimiter. */
    readonly length: number,
    /** @internal The stored VR number and INFO_* flags, or ASSIGNED. */
    readonly info: number,
    parts?: ElementParts,
  ) {
    this.items = parts?.items;
    this.bulkDataUri = parts?.bulkDataUri;
    this[OWNER] = owner;
    this[STORE] = store;
    this[FRAGMENTS] = parts?.fragments;
  }

  /** @internal The dataset that it was read from or first set in. */
  get owner(): Dataset {
    return this[OWNER];
  }

  /** @internal With `start` and `length`, this makes the element a Span, though one that cannot be spread. */
  get store(): ByteStore {
    return this[STORE];
  }

  /** @internal The items of encapsulated pixel data, the Basic Offset Table first. */
  get fragments(): readonly Span[] | undefined {
    return this[FRAGMENTS];
  }

  /** The keyword in the standard, such as `PatientName`; undefined for a private or unknown element. */
  get keyword(): Keyword | undefined {
    return entryOfTag(this.tag)?.keyword;
  }

  /** The name in the standard or in the caller's private dictionary. */
  get name(): string | undefined {
    const entry = entryOfTag(this.tag);
    if (entry) return attributeName(entry);
    if (isGroupLength(this.tag)) return 'Group Length';
    return isPrivateCreator(this.tag) ? 'Private Creator' : privateDefinitionOf(this.owner, this.tag)?.name;
  }

  /** The creator of a private element's block. */
  get privateCreator(): string | undefined {
    return privateCreatorOf(this.owner, this.tag);
  }

  /** The value's offset in the file; undefined for a value that was set. */
  get offset(): number | undefined {
    return this.info & ASSIGNED ? undefined : this.start;
  }

  /** How many values there are. A sequence or a binary value counts as one. */
  get vm(): number {
    if (this.items) return 1;
    return this.rule.kind === 'binary' ? Math.sign(this.length) : this.values.length;
  }

  /** The value as stored, in the file's byte order and character set. It is a view, and must not be changed. */
  get bytes(): Uint8Array {
    const bytes = this.store.view(this.start, this.length);
    if (bytes !== undefined && this.bulkDataUri === undefined) return bytes;
    if (this.store.backing === undefined && this.bulkDataUri === undefined)
      return this.store.require(this.start, this.length);
    const remedy = this.bulkDataUri === undefined ? LOAD_FIRST : FETCH_BULK_DATA;
    const details = { ...remedy, offset: this.offset, path: this.owner.tape.pathTo(this.start, this.tag) };
    throw new DicomError('not-loaded', `${describeTag(this.tag)} is not in memory`, details);
  }

  /** Every value: strings, numbers, bigints, a sequence's items, or one typed array. */
  get values(): Values {
    const { kind } = this.rule;
    if (this.items) return this.items;
    if (kind === 'text') return splitText(this, this.text);
    if (kind === 'binary') return this.length === 0 ? [] : [readArray(this, this.vr)];
    const inPlace = this.start + this.length <= this.store.bytes.length;
    const bytes = inPlace ? this.store.bytes : this.bytes;
    const start = inPlace ? this.start : 0;
    if (kind === 'decimal') return readDecimals(this, bytes, start, start + this.length);
    return readNumbers(this, bytes, start) as number[] | bigint[];
  }

  /** What `get` gives for this element. */
  get value(): Value | undefined {
    return shapeValue(this, entryOfTag(this.tag));
  }

  /** @internal Without a setter, a script that is not in strict mode would assign in vain. */
  set value(_: Value | undefined) {
    throw new DicomError('invalid-argument', 'An element never changes', { remedy: 'use dataset.set(key, value)' });
  }

  /** All values joined by backslashes, with DS and IS as they are spelled. Empty for sequences and binary values. */
  get text(): string {
    const { kind } = this.rule;
    if (kind !== 'text' && kind !== 'decimal')
      return kind === 'number' || kind === 'bigint' ? this.values.join('\\') : '';
    const end = this.start + this.length;
    if (end <= this.store.bytes.length) return readText(this, this.store.bytes, this.start, end);
    return readText(this, this.bytes, 0, this.length);
  }

  /** The element as DICOM JSON, under its tag, which is what `JSON.stringify` prints. */
  toJSON(): DicomJson {
    return { [tagToHex(this.tag)]: convertElement(this, bulkDataInMemory, []) };
  }

  /** @internal */
  [INSPECT](depth: number | null, options: object, inspect: Inspector): string {
    return inspectElements(`DataElement ${this.vr}`, [this], depth, options, inspect);
  }

  /** @internal The set that `bytes` are in. */
  get characterSet(): CharacterSet {
    return this.info & ASSIGNED ? UTF8 : storedCharacterSet(this.owner);
  }

  /** @internal What `flipBytes` needs to make `bytes` little endian; 0 if they are. */
  get flip(): number {
    if (!(this.info & INFO_BIG_ENDIAN || this.owner.tape.flags & FILE_EXCHANGED_HALVES)) return 0;
    // UN is little endian in every transfer syntax (PS3.5 section 6.2.2).
    return (this.info & INFO_VR_MASK) === VR_UN || this.fragments ? 0 : this.flipOfWords(wordSize(this.vr));
  }

  /** @internal What `flipBytes` needs to make words of this many bytes little endian, whatever the VR. */
  flipOfWords(size: number): number {
    const order = this.info & INFO_BIG_ENDIAN ? size - 1 : 0;
    const hasExchangedHalves = size === 4 && !(this.info & ASSIGNED) && this.owner.tape.flags & FILE_EXCHANGED_HALVES;
    return hasExchangedHalves ? order ^ 2 : order;
  }

  /** @internal The same bytes read as another VR. */
  withVr(vr: VR): DataElement {
    return new DataElement(this.owner, this.tag, vr, VR_RULES[vr], this.store, this.start, this.length, this.info);
  }

  /** @internal The same sequence with other items. */
  withItems(items: Dataset[]): DataElement {
    const { owner, tag, vr, rule, store, start, length, info } = this;
    return new DataElement(owner, tag, vr, rule, store, start, length, info, { items });
  }
}

/** What only some elements have. */
export interface ElementParts {
  readonly items?: Dataset[];
  readonly fragments?: readonly Span[];
  readonly bulkDataUri?: string;
}
