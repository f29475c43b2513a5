// From flags, files and the environment to the library's options.
import { readFileSync } from 'node:fs';
import { toDicomError } from '../../../base/dicom-error.js';
import { decodeTextFile } from '../../../base/text-file.js';
import type { DeidentifierOptions } from '../../../deidentify/options.js';
import type { ReidentifyOptions } from '../../../deidentify/reversible/originals.js';
import { formatTarget, targetOf } from '../../../deidentify/rules/operations.js';
import { parseDeidentifyRules } from '../../../deidentify/rules/rule-file.js';
import type { DeidentifyRules, ReplacementValue } from '../../../deidentify/rules/rules.js';
import { parseSubjects } from '../../../node/deidentify/subjects.js';
import { refuse } from '../../shared/arguments.js';
import { note } from '../../shared/terminal.js';
import type { DeidentifyFlags } from './flags.js';

const SHORTEST_SAFE_KEY = 16;

function read(path: string, what: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw toDicomError(error, 'source-failed', `Cannot read ${what}`);
  }
}

/** From the file or else $DICOMET_KEY. It is trimmed, so that the line end an editor adds does not make it another key. */
export function readKey(keyFile?: string): string | undefined {
  const text =
    keyFile === undefined ? process.env.DICOMET_KEY : decodeTextFile(read(keyFile, 'the key'), 'The key file');
  const key = text?.trim();
  if (key && key.length < SHORTEST_SAFE_KEY)
    note('warning: a key this short can be guessed, which undoes the date shift; make one with `openssl rand -hex 32`');
  return key;
}

const joined = <Item>(first: readonly Item[] = [], second: readonly Item[] = []): Item[] => [...first, ...second];

/** A flag's value takes the place of the file's, however each spells the attribute. */
function joinedValues(
  inFile: DeidentifyRules['add'] = {},
  inFlags: readonly [string, ReplacementValue][] = [],
): DeidentifyRules['add'] {
  return Object.fromEntries(
    joined(Object.entries(inFile), inFlags).map(([key, value]) => [formatTarget(targetOf(key)), value]),
  );
}

export function rulesOf(flags: DeidentifyFlags): DeidentifyRules {
  const rules = flags.rules === undefined ? {} : parseDeidentifyRules(read(flags.rules, 'the rules'));
  return {
    profile: flags.profile ? rules.profile : 'none',
    retain: joined(rules.retain, flags.retain?.flat()),
    clean: joined(rules.clean, flags.clean?.flat()),
    poolAges: flags.poolAges ?? rules.poolAges,
    safePrivate: joined(rules.safePrivate, flags.safePrivate),
    keep: joined(rules.keep, flags.keep),
    remove: joined(rules.remove, flags.remove),
    empty: joined(rules.empty, flags.empty),
    replace: joinedValues(rules.replace, flags.replace),
    add: joinedValues(rules.add, flags.add),
    removePrivate: flags.removePrivate ?? rules.removePrivate,
    removeRetired: flags.removeRetired ?? rules.removeRetired,
    removeGroupLengths: flags.removeGroupLengths ?? rules.removeGroupLengths,
    blank: joined(rules.blank, flags.blank),
    when: rules.when,
  };
}

export async function deidentifierOptionsOf(flags: DeidentifyFlags): Promise<DeidentifierOptions> {
  const { privateKey, keyFile, subjects, certificate, allowIncomplete } = flags;
  if (privateKey !== undefined) refuse('--private-key needs --reidentify');
  return {
    ...rulesOf(flags),
    key: readKey(keyFile),
    subjects: subjects === undefined ? undefined : await parseSubjects(read(subjects, 'the table of subjects')),
    certificate: certificate === undefined ? undefined : read(certificate, 'the certificate'),
    allowIncomplete,
  };
}

export function reidentifyOptionsOf({ privateKey }: DeidentifyFlags): ReidentifyOptions {
  if (privateKey === undefined) return refuse('--reidentify needs --private-key');
  return { privateKey: read(privateKey, 'the private key'), passphrase: process.env.DICOMET_PASSPHRASE };
}
