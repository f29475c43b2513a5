// Puts pseudonyms, new UIDs, shifted dates and dummies in the place of values.

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { splitText } from '../../dataset/text/read-text.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { PATIENT_ID, PATIENT_NAME } from '../../standard/tag.js';
import { type Patients, patientOf } from '../patients.js';
import type { Action } from '../profile/treatment.js';
import type { Secret } from '../secret.js';
import type { Findings, Place } from './findings.js';
import { dummyOf, shiftValue, textElement } from './values.js';

/** Coding Scheme Designator and Mapping Resource, whose local values start with 99. */
const DESIGNATORS = [0x00080102, 0x00080105];

export class Disguise {
  private daysBack: number | undefined;

  constructor(
    private readonly input: Dataset,
    private readonly secret: Secret,
    private readonly patients: Patients,
    private readonly findings: Findings,
  ) {}

  empty({ tag, vr, items, length }: DataElement, place: Place): DataElement | undefined {
    const emptied = elementFromBytes(place.target, tag, vr, undefined, vr === 'SQ' ? { items: [] } : undefined);
    return (items?.length ?? length) === 0 ? emptied : this.findings.note(place, tag, 'emptied', emptied);
  }

  /** Undefined unless every value is a valid date or time, since anything else may be any text at all. */
  shift(element: DataElement, place: Place): DataElement | undefined {
    const { tag, vr } = element;
    if (element.rule.kind !== 'text' || element.items) return undefined;
    this.daysBack ??= this.secret.daysBack(patientOf(this.input));
    const { daysBack } = this;
    const values = (element.values as string[]).map((value) => value && shiftValue(vr, value, daysBack));
    if (values.includes(undefined)) return undefined;
    const text = values.join('\\');
    const shifted = textElement(place.target, tag, vr, text);
    return text === element.text ? shifted : this.findings.note(place, tag, 'shifted', shifted);
  }

  /** A value that was empty stays so: the IOD did not need one, and a dummy would pass for a fact. */
  replace(element: DataElement, action: Action, place: Place): DataElement | undefined {
    const { tag, vr, rule, text: original } = element;
    const { target } = place;
    const isText = rule.kind === 'text' || rule.kind === 'decimal';
    if (isText ? original === '' : element.vm === 0) return elementFromBytes(target, tag, vr);
    if (action === 'dummy' && vr !== 'UI') {
      const count = isText ? splitText(element, original).length : element.vm;
      return this.findings.note(place, tag, 'replaced', dummyOf(target, element, count));
    }
    const text = this.pseudonymsOf(element, original, place.source);
    const replaced = textElement(target, tag, vr, text);
    return text === original ? replaced : this.findings.note(place, tag, 'replaced', replaced);
  }

  private pseudonymsOf(element: DataElement, text: string, holder: Dataset): string {
    const { secret, patients } = this;
    const { tag, vr } = element;
    if (tag === PATIENT_NAME) return `${patients.newIdOf(patientOf(holder))}^`;
    if (DESIGNATORS.includes(tag)) return `99${secret.pseudonym(text).slice(0, 8)}`;
    const listed = tag === PATIENT_ID ? patients.subjectOf(text) : undefined;
    const replace = (value: string): string => value && (vr === 'UI' ? secret.uid(value) : secret.pseudonym(value));
    return listed ?? (text.includes('\\') ? splitText(element, text).map(replace).join('\\') : replace(text));
  }
}
