// From flags, files and the environment to the library's options.
import { readFileSync } from 'node:fs';
import { DicomError, toDicomError } from '../../../base/dicom-error.js';
import { decodeTextFile } from '../../../base/text-file.js';
import type { DeidentifierOptions } from '../../../deidentify/deidentify.js';
import type { ReidentifyOptions } from '../../../deidentify/reversible/originals.js';
import { type DeidentifyRules, parseDeidentifyRules } from '../../../deidentify/rules/rules.js';
import { parseTag } from '../../../standard/dictionary.js';
import { tagToHex } from '../../../standard/tag.js';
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

/** Trimmed, so that the line end an editor adds does not make it another key. */
function keyOf({ keyFile }: DeidentifyFlags): string | undefined {
  const text =
    keyFile === undefined ? process.env.DICOMET_KEY : decodeTextFile(read(keyFile, 'the key'), 'The key file');
  const key = text?.trim();
  if (key && key.length < SHORTEST_SAFE_KEY)
    note('warning: a key this short can be guessed, which undoes the date shift; make one with `openssl rand -hex 32`');
  return key;
}

export function deidentifierOptionsOf(flags: DeidentifyFlags): DeidentifierOptions {
  if (flags.privateKey !== undefined) throw new DicomError('invalid-argument', '--private-key needs --reidentify');
  const rules: DeidentifyRules = flags.rules === undefined ? {} : parseDeidentifyRules(read(flags.rules, 'the rules'));
  const joined = <Item>(first: readonly Item[] = [], second: readonly Item[] = []): Item[] => [...first, ...second];
  const inFile = Object.entries(rules.replace ?? {}).map(([key, value]) => [parseTag(key), value] as const);
  return {
    profile: flags.profile ? rules.profile : 'none',
    retain: joined(rules.retain, flags.retain?.flat()),
    safePrivate: joined(rules.safePrivate, flags.safePrivate),
    keep: joined(rules.keep, flags.keep),
    remove: joined(rules.remove, flags.remove),
    empty: joined(rules.empty, flags.empty),
    replace: Object.fromEntries(joined(inFile, flags.replace).map(([tag, value]) => [tagToHex(tag), value])),
    removePrivate: flags.removePrivate ?? rules.removePrivate,
    removeRetired: flags.removeRetired ?? rules.removeRetired,
    removeGroupLengths: flags.removeGroupLengths ?? rules.removeGroupLengths,
    blank: joined(rules.blank, flags.blank),
    key: keyOf(flags),
    certificate: flags.certificate === undefined ? undefined : read(flags.certificate, 'the certificate'),
    allowIncomplete: flags.allowIncomplete,
  };
}

export function reidentifyOptionsOf({ privateKey }: DeidentifyFlags): ReidentifyOptions {
  if (privateKey === undefined) throw new DicomError('invalid-argument', '--reidentify needs --private-key');
  return { privateKey: read(privateKey, 'the private key'), passphrase: process.env.DICOMET_PASSPHRASE };
}
