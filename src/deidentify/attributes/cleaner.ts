// Builds the output element by element, so that nothing reaches it without a decision.

import { startsWith } from '../../base/bytes.js';
import { DicomError, FETCH_BULK_DATA } from '../../base/dicom-error.js';
import { comparableName } from '../../collection/scan/tree.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { splitText } from '../../dataset/text/read-text.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { type DictionaryEntry, describeTag } from '../../standard/dictionary.js';
import {
  creatorTagOf,
  FLOAT_PIXEL_DATA,
  isPrivateCreator,
  isPrivateTag,
  PATIENT_ID,
  PATIENT_NAME,
  PIXEL_DATA,
  REFERENCED_STUDY_SEQUENCE,
} from '../../standard/tag.js';
import { isVr } from '../../standard/vr.js';
import { storageClassOf, textAt } from '../file.js';
import type { ChangeAction, DeidentifyChange } from '../report.js';
import type { Action, Policy, Treatment } from '../rules/policy.js';
import type { Secret } from '../secret.js';
import { dummyOf, guessVr, replacementOf, shiftValue, textElement, withoutTail } from './values.js';

/** Where an element is. */
interface Place {
  readonly source: Dataset;
  readonly target: Dataset;
  readonly path: readonly number[];
  /** Inside a sequence whose action is D, which applies to all that it holds. */
  readonly isDummy: boolean;
}

/** CR, DX, mammography, CT, ultrasound, MR, secondary capture, XA, RF and NM: their top level needs no dummies. */
const CLASSIC_IMAGES = '1 1.1 1.1.1 1.2 1.2.1 1.3 1.3.1 2 3.1 4 6.1 7 7.1 7.2 7.3 7.4 12.1 12.2 20'.split(' ');
/** Terms and counts, which hold a dummy sequence's structure together. */
const STRUCTURAL_VRS = new Set(['CS', 'UI', 'US', 'UL', 'IS', 'AT']);
/** A report's date may be that of a birth, which no option retains (Table E.3.4-1). */
const CONTENT_DATES = new Set([0x0040a120, 0x0040a121]);
const ITEM_TAG_BYTES = [0xfe, 0xff, 0x00, 0xe0];

const isPixelTag = (tag: number): boolean => tag >= FLOAT_PIXEL_DATA && tag <= PIXEL_DATA;

/** What stands for a patient: the ID or, where there is none, the name. */
export function patientOf(dataset: Dataset): string {
  return (
    dataset.element(PATIENT_ID)?.withVr('LO').text || comparableName(dataset.element(PATIENT_NAME)?.withVr('PN').text)
  );
}

/** Whether the element is, or is meant to be, a sequence whose contents cannot be seen. */
function isUnreadable(element: DataElement, entry: DictionaryEntry | undefined): boolean {
  if (element.items) return entry !== undefined && entry.vr !== 'SQ';
  if (element.length === 0 || isPixelTag(element.tag)) return false;
  if (entry) return entry.vr === 'SQ' || element.fragments !== undefined;
  if (element.vr !== 'UN') return false;
  const head = element.store.view(element.start, 4);
  if (head) return startsWith(head, ITEM_TAG_BYTES);
  return element.owner.warnings.some(({ code, tag }) => code === 'opaque-sequence' && tag === element.tag);
}

/** Text and numbers under a false VR are read as the dictionary says. */
function withTrueVr(element: DataElement, entry: DictionaryEntry | undefined): DataElement {
  return entry && entry.vr !== element.vr && isVr(entry.vr) && !element.items ? element.withVr(entry.vr) : element;
}

/** One pass over one file. */
export class AttributeCleaner {
  readonly changes: DeidentifyChange[] = [];
  /** The top-level elements in which anything changed. */
  readonly originals: DataElement[] = [];
  hasUnreadableSequence = false;
  private readonly isClassicImage: boolean;

  constructor(
    private readonly input: Dataset,
    private readonly policy: Policy,
    private readonly secret: Secret,
  ) {
    // Intravascular ultrasound requires Acquisition DateTime.
    this.isClassicImage = CLASSIC_IMAGES.includes(storageClassOf(input)) && textAt(input, 'Modality') !== 'IVUS';
  }

  clean(): Dataset {
    return this.fill({ source: this.input, target: new Dataset(), path: [], isDummy: false });
  }

  private fill(place: Place): Dataset {
    const { source, target } = place;
    const creators: DataElement[] = [];
    let usedCreators: Set<number> | undefined;
    for (const element of source.list()) {
      const { tag } = element;
      if (isPrivateCreator(tag)) {
        creators.push(element);
        continue;
      }
      const result = this.treatAny(element, place);
      if (result === undefined) continue;
      target.edit(tag, result);
      if (isPrivateTag(tag)) usedCreators = (usedCreators ?? new Set()).add(creatorTagOf(tag));
    }
    for (const creator of creators) {
      const result = usedCreators?.has(creator.tag) ? creator : this.treatAny(creator, place);
      if (result) target.edit(creator.tag, result);
    }
    return target;
  }

  private treatAny(element: DataElement, place: Place): DataElement | undefined {
    const before = this.changes.length;
    const result = isPrivateTag(element.tag) ? this.treatPrivate(element, place) : this.treatStandard(element, place);
    if (place.path.length === 0 && this.changes.length > before) this.originals.push(element);
    return result;
  }

  private note<Result>(place: Place, tag: number, action: ChangeAction, result?: Result): Result | undefined {
    this.changes.push({ path: place.path.length === 0 ? [tag] : [...place.path, tag], action });
    return result;
  }

  private treatPrivate(stored: DataElement, place: Place): DataElement | undefined {
    const { policy } = this;
    const element = policy.admitPrivate(stored, place.source);
    if (element === undefined) return this.note(place, stored.tag, 'removed');
    const vr = element.vr === 'UN' && policy.appliesProfile ? guessVr(element) : element.vr;
    const treatment = policy.privateTreatmentOf(element.tag, vr);
    const isKept = vr === element.vr || (treatment.action === 'keep' && !treatment.shifts);
    return this.treat(isKept ? element : element.withVr(vr), treatment, place);
  }

  private treatStandard(element: DataElement, place: Place): DataElement | undefined {
    const { tag } = element;
    if (isPixelTag(tag) && place.path.length > 0 && !this.policy.keepsNestedPixels)
      return this.note(place, tag, 'removed');
    return this.treat(element, this.policy.treatmentOf(tag), place);
  }

  private actionFor({ tag, vr }: DataElement, treatment: Treatment, { path, isDummy }: Place): Action {
    const { action, isRule, entry } = treatment;
    if (isDummy && !isRule) {
      if (CONTENT_DATES.has(tag)) return 'dummy';
      if (action === 'keep' && !treatment.isRetained && !STRUCTURAL_VRS.has(entry?.vr ?? vr)) return 'dummy';
    }
    // At the top level that sequence is always optional, and invalid when empty.
    const isOptional = path.length === 0 && (this.isClassicImage || tag === REFERENCED_STUDY_SEQUENCE);
    return isOptional || entry === undefined ? treatment.optionalAction : action;
  }

  private treat(element: DataElement, treatment: Treatment, place: Place): DataElement | undefined {
    const { tag } = element;
    const { entry } = treatment;
    const action = this.actionFor(element, treatment, place);
    if (treatment.shifts && !(place.isDummy && CONTENT_DATES.has(tag))) {
      const shifted = this.shift(withTrueVr(element, entry), place);
      if (shifted) return shifted;
    }
    if (action === 'remove') return this.note(place, tag, 'removed');
    if (action === 'empty') return this.empty(withTrueVr(element, entry), place);
    if (action === 'replace') {
      const { vr } = withTrueVr(element, entry);
      return this.note(place, tag, 'replaced', replacementOf(place.target, tag, vr, treatment.value ?? ''));
    }
    if (isUnreadable(element, entry) && (entry || this.policy.appliesProfile)) {
      this.hasUnreadableSequence = true;
      return this.note(place, tag, 'removed');
    }
    if (element.items) return this.descend(element, element.items, place, place.isDummy || action === 'dummy');
    return action === 'keep'
      ? this.keep(element, entry, place)
      : this.disguise(withTrueVr(element, entry), action, place);
  }

  private keep(element: DataElement, entry: DictionaryEntry | undefined, place: Place): DataElement | undefined {
    const { tag } = element;
    if (element.bulkDataUri !== undefined) {
      const message = `${describeTag(tag)} is not in memory`;
      throw new DicomError('not-loaded', message, { ...FETCH_BULK_DATA, path: [...place.path, tag] });
    }
    const kept = entry && this.policy.appliesProfile ? withoutTail(element, entry) : element;
    return kept === element ? element : this.note(place, tag, 'cleaned', kept);
  }

  private empty({ tag, vr, items, length }: DataElement, place: Place): DataElement | undefined {
    const emptied = elementFromBytes(place.target, tag, vr, undefined, vr === 'SQ' ? { items: [] } : undefined);
    return (items?.length ?? length) === 0 ? emptied : this.note(place, tag, 'emptied', emptied);
  }

  private descend({ tag }: DataElement, sources: Dataset[], place: Place, isDummy: boolean): DataElement {
    const items = sources.map((source, index) => {
      const target = new Dataset(undefined, place.target.tape, place.target.block);
      target.parent = place.target;
      return this.fill({ source, target, path: [...place.path, tag, index], isDummy });
    });
    return elementFromBytes(place.target, tag, 'SQ', undefined, { items });
  }

  /** Undefined unless every value is a valid date or time, since anything else may be any text at all. */
  private shift(element: DataElement, place: Place): DataElement | undefined {
    const { tag, vr } = element;
    if (element.rule.kind !== 'text' || element.items) return undefined;
    const days = this.secret.daysBack(patientOf(this.input));
    const values = (element.values as string[]).map((value) => value && shiftValue(vr, value, days));
    if (values.includes(undefined)) return undefined;
    const text = values.join('\\');
    const shifted = textElement(place.target, tag, vr, text);
    return text === element.text ? shifted : this.note(place, tag, 'shifted', shifted);
  }

  /** A value that was empty stays so: the IOD did not need one, and a dummy would pass for a fact. */
  private disguise(element: DataElement, action: Action, place: Place): DataElement | undefined {
    const { secret } = this;
    const { tag, vr, rule } = element;
    const { target, source } = place;
    const count =
      rule.kind === 'decimal' ? element.text.split('\\').length * Math.sign(element.text.length) : element.vm;
    if (count === 0) return elementFromBytes(target, tag, vr);
    if (action === 'dummy' && vr !== 'UI') return this.note(place, tag, 'replaced', dummyOf(target, element, count));
    const original = element.text;
    const replace = (value: string): string => value && (vr === 'UI' ? secret.uid(value) : secret.pseudonym(value));
    const text =
      tag === PATIENT_NAME ? `${replace(patientOf(source))}^` : splitText(element, original).map(replace).join('\\');
    const replaced = textElement(target, tag, vr, text);
    return text === original ? replaced : this.note(place, tag, 'replaced', replaced);
  }
}
