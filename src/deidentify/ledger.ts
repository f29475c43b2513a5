// What can only be seen across the files of a run: two people under one ID, and rules that never applied.

import type { Dataset } from '../dataset/dataset.js';
import { textAt } from './file.js';
import { type DeidentifyFlag, flagAbout } from './flags.js';
import { patientNameOf, patientOf } from './patients.js';
import { nameOfCondition, operationsOf } from './rules/policy.js';
import type { DeidentifyRules } from './rules/rules.js';
import { foldedWords } from './search/fold.js';

/** What a file says of its patient. These are original values, which no report may show. */
export type PatientMarks = readonly [patient: string, name: string, birthDate: string, issuer: string];

export const marksOf = (input: Dataset): PatientMarks => [
  patientOf(input),
  patientNameOf(input),
  textAt(input, 'PatientBirthDate'),
  textAt(input, 'IssuerOfPatientID'),
];

/** Case, accents, order, a missing middle name and an initial do not make another person. */
function mayBeSameName(one: string, other: string): boolean {
  if (one === other) return true;
  const [fewer, more] = [one, other].map(foldedWords).sort((a, b) => a.length - b.length);
  const isInitialOf = (initial: string, word: string): boolean => initial.length === 1 && word.startsWith(initial);
  return fewer.every((a) => more.some((b) => a === b || isInitialOf(a, b) || isInitialOf(b, a)));
}

export class Ledger {
  /** For each patient, the first name, birth date and issuer that any of their files gave. */
  private readonly patients = new Map<string, PatientMarks>();
  /** The IDs that two people have. */
  readonly shared = new Set<string>();
  private readonly unmatched: Set<string>;

  constructor(rules: DeidentifyRules) {
    const conditions = (rules.when ?? []).map((_, index) => index);
    const operations = operationsOf(rules, conditions).filter(({ action }) => action !== 'add');
    this.unmatched = new Set([...conditions.map(nameOfCondition), ...operations.map(({ name }) => name)]);
  }

  noteMatched(names: Iterable<string>): void {
    for (const name of names) this.unmatched.delete(name);
  }

  /** Returns whether an earlier file has another person under this patient's ID. */
  notePatient(marks: PatientMarks): boolean {
    const [patient, name, birthDate, issuer] = marks;
    const [, knownName, knownDate, knownIssuer] = this.patients.get(patient) ?? marks;
    const differ = (one: string, other: string): boolean => one !== '' && other !== '' && one !== other;
    const isOther = !mayBeSameName(name, knownName) || differ(birthDate, knownDate) || differ(issuer, knownIssuer);
    if (isOther) this.shared.add(patient);
    else this.patients.set(patient, [patient, knownName || name, knownDate || birthDate, knownIssuer || issuer]);
    return this.shared.has(patient);
  }

  /** The flags of the whole run. A patient is named by the ID that the output has. */
  listFlags(newIdOf: (patient: string) => string): DeidentifyFlag[] {
    // The rules of an entry that matched no file need no mention of their own.
    const entries = [...this.unmatched].filter(
      (name) => !this.unmatched.has(name.split(': ')[0]) || !name.includes(': '),
    );
    return [
      ...[...this.shared].map((patient) => flagAbout('shared-patient-id', newIdOf(patient) || 'the one with no ID')),
      ...entries.map((name) => flagAbout('unmatched-rule', name)),
    ];
  }
}
