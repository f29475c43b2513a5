// Makes records from a file's attributes. They are copies, so a DICOMDIR keeps no file in memory.

import { DicomError } from '../../base/dicom-error.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { elementFromBytes, encodeNumbers } from '../../dataset/values/assign.js';
import { entryOfKeyword, type Keyword, tagOfKey } from '../../standard/dictionary.js';
import { isGroupLength, isPrivateTag } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import { RECORD_TYPES } from './record-types.js';
import type { ValuePool } from './value-pool.js';

const UNKNOWN = 'UNKNOWN';

/** A key that needs a value and has none takes it from these attributes, or else gets a placeholder. */
const STAND_INS: Partial<Record<Keyword, readonly Keyword[]>> = {
  StudyDate: ['SeriesDate', 'AcquisitionDate', 'ContentDate'],
  StudyTime: ['SeriesTime', 'AcquisitionTime', 'ContentTime'],
};
const PLACEHOLDERS: Partial<Record<VR, string>> = { DA: '19000101', TM: '000000', IS: '0', SH: UNKNOWN, LO: UNKNOWN };
const NAMED_PLACEHOLDERS: Partial<Record<Keyword, string>> = { Modality: 'OT', ContentLabel: UNKNOWN };

/** What a record keeps of the items of these sequences. */
const ITEM_KEYS: Partial<Record<Keyword, readonly Keyword[]>> = {
  BlendingSequence: ['StudyInstanceUID', 'ReferencedSeriesSequence'],
  ReferencedSeriesSequence: ['SeriesInstanceUID', 'ReferencedImageSequence', 'ReferencedWaveformSequence'],
};

const keywordOfKey = (key: string): Keyword => key.replace(/[?*]/, '') as Keyword;

/** Every top-level attribute that a new record may look at. */
export function tagsForRecords(): number[] {
  const keys = Object.values(RECORD_TYPES).flatMap((type) => type.keys.map(keywordOfKey));
  const others = ['SOPClassUID', 'SOPInstanceUID', 'RelatedGeneralSOPClassUID', 'VerifyingObserverSequence'];
  return [...new Set([...keys, ...others, ...Object.values(STAND_INS).flat()] as Keyword[])].map(tagOfKey);
}

/** A record of one type, with its keys copied from a file. */
export class NewRecord {
  readonly record = new Dataset();
  /** The keys that were given a value that the file does not have. */
  readonly invented: Keyword[] = [];
  private characterSet: string | undefined;

  constructor(
    type: string,
    private readonly source: Dataset,
    private readonly values: ValuePool,
  ) {
    values.put(this.record, 'DirectoryRecordType', type);
    for (const key of RECORD_TYPES[type].keys) this.add(key);
    if (this.characterSet !== undefined) values.put(this.record, 'SpecificCharacterSet', this.characterSet);
  }

  private add(key: string): void {
    const keyword = keywordOfKey(key);
    const { source, record } = this;
    const element = source.element(keyword);
    const items = keyword === 'ContentSequence' ? conceptModifiers(source) : element?.items;
    if (keyword === 'VerificationDateTime') this.addVerificationTime();
    else if (element && (items ? items.length > 0 : element.text !== '')) this.copy(element, record, items);
    else if (key.endsWith('?')) record.set(tagOfKey(keyword), null);
    else if (key === keyword) this.invent(keyword);
  }

  private addVerificationTime(): void {
    const observers = this.source.get('VerifyingObserverSequence') ?? [];
    const times = observers.map((observer) => observer.get('VerificationDateTime') ?? '');
    const latest = times.sort().pop();
    if (latest && this.source.get('VerificationFlag') === 'VERIFIED')
      this.values.put(this.record, 'VerificationDateTime', latest);
  }

  private invent(keyword: Keyword): void {
    const standIn = STAND_INS[keyword]?.map((other) => this.source.element(other)?.text).find(Boolean);
    const text = standIn ?? NAMED_PLACEHOLDERS[keyword] ?? PLACEHOLDERS[entryOfKeyword(keyword).vr as VR];
    if (text === undefined)
      throw new DicomError('missing-attribute', `The file has no ${keyword}, which its record needs`);
    this.values.put(this.record, keyword, text);
    this.invented.push(keyword);
  }

  private copy(element: DataElement, into: Dataset, items = element.items): void {
    const { tag, vr, rule } = element;
    if (items) {
      const wanted = ITEM_KEYS[element.keyword as Keyword]?.map(tagOfKey);
      const copies = items.map((item) => this.copyItem(item, wanted));
      into.set(tag, copies, 'SQ');
    } else if (rule.kind === 'text' || rule.kind === 'decimal') {
      const { text } = element;
      if (/[^\0-\x7f]/.test(text)) this.noteCharacterSet(element);
      into.edit(tag, this.values.element(tag, vr, text));
    } else if (rule.kind !== 'binary') {
      into.edit(tag, elementFromBytes(into, tag, vr, encodeNumbers(tag, vr, element.values as number[])));
    }
  }

  private copyItem(item: Dataset, wanted: readonly number[] | undefined): Dataset {
    const copy = new Dataset();
    for (const element of item) {
      const { tag } = element;
      const isKey = !isPrivateTag(tag) && !isGroupLength(tag) && element.keyword !== 'SpecificCharacterSet';
      if (wanted ? wanted.includes(tag) : isKey) this.copy(element, copy);
    }
    return copy;
  }

  /** Keeps the file's own character set if it can, since old readers know few others. */
  private noteCharacterSet({ characterSet: { terms, fault } }: DataElement): void {
    const isUsable = terms !== '' && !fault && (this.characterSet ?? terms) === terms;
    this.characterSet = isUsable ? terms : 'ISO_IR 192';
  }
}

function conceptModifiers(source: Dataset): Dataset[] {
  return source.get('ContentSequence')?.filter((item) => item.get('RelationshipType') === 'HAS CONCEPT MOD') ?? [];
}
