import { wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { FORM_INDICES, FORMS, KEYWORDS, NAME_CHANGES, PAGE_SIZE, TAG_STEPS } from './dictionary.generated.js';
import { nameFromKeyword } from './keyword-words.js';
import type { KeywordShapes } from './keywords.generated.js';
import { formatTag, isGroupLength, isPrivateTag } from './tag.js';
import type { VR } from './vr.js';

/** A keyword of PS3.6, such as `PatientName`. */
export type Keyword = keyof KeywordShapes;

/** A tag as text: `00100020` or `(0010,0020)`. */
type TagText = `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | '('}${string}`;

/** A keyword, or a tag as one number such as `0x00100020`, or as text such as `00100020` or `(0010,0020)`. */
export type AttributeKey = Keyword | number | TagText;

/** The JavaScript form that `get` gives an attribute's value. */
export type Shape = KeywordShapes[Keyword];

/** A VR, or the standard's choice of two. */
export type DictionaryVr = VR | 'US or SS' | 'US or OW' | 'OB or OW';

export interface DictionaryEntry {
  readonly index: number;
  readonly tag: number;
  readonly keyword: Keyword;
  readonly vr: DictionaryVr;
  readonly vm: string;
  readonly shape: Shape;
  readonly retired: boolean;
}

/** What PS3.6 says about an attribute. */
export interface AttributeDefinition {
  /** For a repeating group, the tag in its first group. */
  readonly tag: number;
  /** The keyword, such as `PatientName`. */
  readonly keyword: Keyword;
  /** The name as the standard prints it, such as `Patient's Name`. */
  readonly name: string;
  /** The VR, or the choice of two that the standard leaves. */
  readonly vr: DictionaryVr;
  /** Value multiplicity, such as `1`, `1-n` or `3-3n`. */
  readonly vm: string;
  /** Whether the standard no longer uses it. */
  readonly retired: boolean;
}

/** The packed columns, cut into pages. Only the pages that are asked for are unpacked, which keeps start-up short. */
interface Table {
  readonly keywords: string[];
  readonly tagSteps: string[];
  readonly firstTags: number[];
  readonly forms: string[];
  readonly pages: (Page | undefined)[];
}

interface Page {
  readonly keywords: string[];
  readonly tags: number[];
}

let table: Table | undefined;
let nameChanges: string[] | undefined;
const entriesByKeyword = /* @__PURE__ */ new Map<string, DictionaryEntry>();
const entriesByTag = /* @__PURE__ */ new Map<number, DictionaryEntry>();

function tableOf(): Table {
  if (table) return table;
  const tagSteps = TAG_STEPS.split(',');
  const firstTags = tagSteps.map((steps) => Number.parseInt(steps, 36));
  table = { keywords: KEYWORDS.split(','), tagSteps, firstTags, forms: FORMS.split(';'), pages: [] };
  return table;
}

function pageAt(number: number): Page {
  const { keywords, tagSteps, pages } = tableOf();
  if (pages[number]) return pages[number];
  const tags: number[] = [];
  for (const step of tagSteps[number].split(' '))
    tags.push((tags.at(-1) ?? 0) + (step === '' ? 1 : Number.parseInt(step, 36)));
  pages[number] = { keywords: keywords[number].split(' '), tags };
  return pages[number];
}

function entryAt(page: number, place: number): DictionaryEntry {
  const index = page * PAGE_SIZE + place;
  const { keywords, tags } = pageAt(page);
  const [vr, vm, shape, retired] = tableOf().forms[FORM_INDICES.charCodeAt(index) - 35].split(',');
  const keyword = keywords[place] as Keyword;
  return { index, tag: tags[place], keyword, vr: intern(vr), vm, shape: intern(shape), retired: retired !== '' };
}

/** Engines keep one copy of each property name, and compare such strings by address. */
function intern<Text extends string>(text: string): Text {
  return Object.keys({ [text]: 0 })[0] as Text;
}

function findTag(tag: number): DictionaryEntry | undefined {
  const page = tableOf().firstTags.findLastIndex((first) => first <= tag);
  const place = page < 0 ? -1 : pageAt(page).tags.indexOf(tag);
  return place < 0 ? undefined : entryAt(page, place);
}

/** The tag under which PS3.6 lists a member of a repeating group or element range. */
function firstOfRange(tag: number): number {
  const family = tag >>> 24;
  if (family === 0x50 || family === 0x60 || (family === 0x7f && tag >>> 16 !== 0x7fe0)) return tag & 0xff00ffff;
  if (tag >>> 8 === 0x002031) return 0x00203100;
  if (tag >>> 8 === 0x002804) return (tag & 0xffffff0f) | 0x10;
  if (tag >>> 8 === 0x002808) return tag & 0xffffff0f;
  if (isGroupLength(tag)) return tag;
  if (tag >>> 16 === 0x1000) return (tag & 0xffff000f) | 0x10;
  return tag >>> 16 === 0x1010 ? 0x10100004 : tag;
}

export function entryOfTag(tag: number): DictionaryEntry | undefined {
  if (isPrivateTag(tag)) return undefined;
  let entry = entriesByTag.get(tag);
  if (entry === undefined) {
    entry = findTag(tag) ?? findTag(firstOfRange(tag));
    if (entry === undefined) return undefined;
    entriesByTag.set(tag, entry);
  }
  return entry;
}

function findKeyword(keyword: string): DictionaryEntry | undefined {
  const page = tableOf().keywords.findIndex(
    (packed, number) => packed.includes(keyword) && pageAt(number).keywords.includes(keyword),
  );
  if (page < 0) return undefined;
  const entry = entryAt(page, pageAt(page).keywords.indexOf(keyword));
  entriesByKeyword.set(keyword, entry);
  return entry;
}

function refuseKeyword(keyword: unknown): never {
  const text = String(keyword);
  const folded = text.toLowerCase().replace(/'s|[^a-z\d]/g, '');
  const near = KEYWORDS.split(/[ ,]/).find((known) => known.toLowerCase() === folded);
  throw new DicomError('unknown-keyword', phrase`${quote(text)} is not a DICOM keyword`, {
    remedy: near && `did you mean ${near}?`,
  });
}

/** Throws for a misspelled keyword. */
export function entryOfKeyword(keyword: string): DictionaryEntry {
  return entriesByKeyword.get(keyword) ?? findKeyword(keyword) ?? refuseKeyword(keyword);
}

/** The tag in `00100020`, `0010,0020` or `(0010,0020)`, with or without `0x` or dicom-parser's `x`. */
function tagOfDigits(text: string): number | undefined {
  const digits = /^(?:\(|0?x)?([\da-f]{4}),? ?([\da-f]{4})\)?$/i.exec(text);
  return digits ? Number.parseInt(digits[1] + digits[2], 16) : undefined;
}

/** The entry of a key that is a keyword. Any other key gives undefined. */
export function entryOfKey(key: AttributeKey): DictionaryEntry | undefined {
  if (typeof key !== 'string') return undefined;
  return entriesByKeyword.get(key) ?? (tagOfDigits(key) === undefined ? findKeyword(key) : undefined);
}

/** The tag of a key that a program gave. */
export function tagOfKey(key: AttributeKey): number {
  if (typeof key === 'string') return entryOfKey(key)?.tag ?? tagOfDigits(key) ?? refuseKeyword(key);
  if (typeof key !== 'number')
    throw wrongArgument('a keyword or a tag', key, 'write a tag as one number, such as 0x00100020');
  if (key >>> 0 !== key) throw new DicomError('invalid-argument', `${key} is not a tag from 0 to 0xFFFFFFFF`);
  return key;
}

export function tagsOfKeys(keys: readonly AttributeKey[]): number[] {
  if (!Array.isArray(keys)) throw wrongArgument('an array of keywords or tags', keys);
  return keys.map(tagOfKey);
}

/** The tag of text that a person typed: a keyword, `00100020`, `0010,0020` or `(0010,0020)`. */
export function parseTag(text: string): number {
  return tagOfKey(text.trim() as AttributeKey);
}

export function attributeName({ index, keyword }: DictionaryEntry): string {
  nameChanges ??= NAME_CHANGES.split('|');
  const change = nameChanges[index];
  const derived = nameFromKeyword(keyword);
  if (change === '') return derived;
  const words = derived.split(' ');
  const head = words.slice(0, Number(change[0]));
  const tail = words.slice(words.length - Number(change[1]));
  return [...head, change.slice(2), ...tail].filter(Boolean).join(' ');
}

/** A tag for a message: its keyword too, where it has one. */
export function describeTag(tag: number): string {
  const entry = entryOfTag(tag);
  return entry ? `${entry.keyword} ${formatTag(tag)}` : formatTag(tag);
}

/** What the standard says about a keyword or tag, or undefined if it says nothing. */
export function lookUpAttribute(key: string | number): AttributeDefinition | undefined {
  const given = typeof key === 'string' ? tagOfDigits(key) : key;
  const entry = typeof given === 'number' ? entryOfTag(given) : entryOfKey(key as Keyword);
  if (entry === undefined) return undefined;
  const { tag, keyword, vr, vm, retired } = entry;
  return { tag, keyword, name: attributeName(entry), vr, vm, retired };
}
