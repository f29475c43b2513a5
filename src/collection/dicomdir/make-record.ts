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

/** For a key that needs a value and has none: first another attribute, then a value that is plainly no real one. */
const STAND_INS: Partial<Record<Keyword, readonly Keyword[]>> = {
  StudyDate: ['SeriesDate', 'AcquisitionDate', 'ContentDate'],
  StudyTime: ['SeriesTime', 'AcquisitionTime', 'ContentTime'],
};
const PLACEHOLDERS: Partial<Record<VR, string>> = {
  DA: '19000101',
  TM: '000000',
  IS: '0',
  SH: 'UNKNOWN',
  LO: 'UNKNOWN',
};
const NAMED_PLACEHOLDERS: Partial<Record<Keyword, string>> = { Modality: 'OT', ContentLabel: 'UNKNOWN' };

/** What a record keeps of the items of these sequences. */
const ITEM_KEYS: Partial<Record<Keyword, readonly Keyword[]>> = {
  BlendingSequence: ['StudyInstanceUID', 'ReferencedSeriesSequence'],
  ReferencedSeriesSequence: ['SeriesInstanceUID', 'ReferencedImageSequence', 'ReferencedWaveformSequence'],
};

/** Every top-level attribute that `makeRecord` may look at. */
export function tagsForRecords(): number[] {
  const keys = Object.values(RECORD_TYPES).flatMap((type) => type.keys.map((key) => key.replace(/[?*]/, '')));
  const others = ['SOPClassUID', 'SOPInstanceUID', 'RelatedGeneralSOPClassUID', 'VerifyingObserverSequence'];
  return [...new Set([...keys, ...others, ...Object.values(STAND_INS).flat()] as Keyword[])].map(tagOfKey);
}

class RecordMaker {
  readonly record = new Dataset();
  /** The keys that were given a value that the file does not have. */
  readonly invented: Keyword[] = [];
  private characterSet: string | undefined;

  constructor(
    private readonly source: Dataset,
    private readonly values: ValuePool,
  ) {}

  add(keyword: Keyword, need: string): void {
    const { source, record } = this;
    const element = source.element(keyword);
    const items = keyword === 'ContentSequence' ? conceptModifiers(source) : element?.items;
    if (keyword === 'VerificationDateTime') this.addVerificationTime();
    else if (element && (items ? items.length > 0 : element.text !== '')) this.copy(element, record, items);
    else if (need === '?') record.set(tagOfKey(keyword), null);
    else if (need === '') this.invent(keyword);
  }

  finish(): void {
    if (this.characterSet !== undefined) this.values.put(this.record, 'SpecificCharacterSet', this.characterSet);
  }

  private addVerificationTime(): void {
    const observers = this.source.get('VerifyingObserverSequence') ?? [];
    const latest = observers
      .map((observer) => observer.get('VerificationDateTime') ?? '')
      .sort()
      .pop();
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
      into.set(
        tag,
        items.map((item) => this.copyItem(item, wanted)),
        'SQ',
      );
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

  /** The file's own set where that serves, since old readers know few others. */
  private noteCharacterSet({ characterSet: { terms, fault } }: DataElement): void {
    const isUsable = terms !== '' && !fault && (this.characterSet ?? terms) === terms;
    this.characterSet = isUsable ? terms : 'ISO_IR 192';
  }
}

function conceptModifiers(source: Dataset): Dataset[] {
  return source.get('ContentSequence')?.filter((item) => item.get('RelationshipType') === 'HAS CONCEPT MOD') ?? [];
}

export function makeRecord(
  type: string,
  source: Dataset,
  values: ValuePool,
): { record: Dataset; invented: readonly Keyword[] } {
  const maker = new RecordMaker(source, values);
  values.put(maker.record, 'DirectoryRecordType', type);
  for (const key of RECORD_TYPES[type].keys) {
    const need = key.endsWith('?') || key.endsWith('*') ? key.slice(-1) : '';
    maker.add((need ? key.slice(0, -1) : key) as Keyword, need);
  }
  maker.finish();
  return maker;
}
