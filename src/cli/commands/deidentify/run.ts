// Runs `dicomet deidentify` on one file or many, and tells the user what needs a look.
import { printable } from '../../../base/printable.js';
import type { Remedy } from '../../../deidentify/flags.js';
import { listActions } from '../../../deidentify/rules/listing.js';
import { Run } from '../../../deidentify/run.js';
import type { FolderOutcome } from '../../../node/deidentify/folder-options.js';
import { deidentifyMany, reidentifyMany } from '../../../node/deidentify/many.js';
import type { FileOutcome } from '../../../node/deidentify/outcome.js';
import { liesIn } from '../../../node/deidentify/places.js';
import { refuse } from '../../shared/arguments.js';
import { checkFolderName } from '../../shared/output-name.js';
import { isManyFiles, noteCounts, noteOutcome, runFlagsOf } from '../../shared/run.js';
import { counted, note, print } from '../../shared/terminal.js';
import type { DeidentifyFlags } from './flags.js';
import { runOnOne } from './one-file.js';
import { deidentifierOptionsOf, reidentifyOptionsOf, rulesOf } from './options.js';

const asFlag = ([option, value]: Remedy): string => (option === 'poolAges' ? '--pool-ages' : `--${option} ${value}`);

async function runOnMany(
  named: string[],
  output: string,
  flags: DeidentifyFlags,
  onFile: (outcome: FileOutcome) => void | Promise<void>,
): Promise<FolderOutcome> {
  checkFolderName(output);
  const { strict, characterSet, keepNames, dicomdir, quarantine, crosswalk } = flags;
  const own = flags.reidentify ? undefined : await deidentifierOptionsOf(flags);
  const { inputs, remedies, onNotice, ...run } = await runFlagsOf(named, flags);
  const setting = { inputs, output, remedies, onNotice, resumable: true, spell: asFlag };
  const shared = { ...run, strict, characterSet, onFile };
  const outcome = await (own
    ? deidentifyMany(setting, { ...own, ...shared, keepNames, dicomdir, quarantine, crosswalk })
    : reidentifyMany(setting, { ...reidentifyOptionsOf(flags), ...shared }));
  noteCounts(outcome, flags);
  for (const { path, message, code } of outcome.dicomdir?.skipped ?? [])
    note(`warning: ${path} is not in the DICOMDIR: ${message} [${code}]`);
  if (keepNames && own) note('warning: the file and folder names were kept');
  return outcome;
}

/** Whoever gets the output folder would get these too. */
function warnOfSecrets(output: string, { keyFile, subjects, privateKey, filesFrom }: DeidentifyFlags): void {
  const secrets = {
    'key file': keyFile,
    'table of subjects': subjects,
    'private key': privateKey,
    'list of inputs': filesFrom,
  };
  for (const [what, path] of Object.entries(secrets))
    if (path !== undefined && path !== '-' && liesIn(path, output))
      note(`warning: the ${what} is inside the output; move it before you share that`);
}

/** A crosswalk lists only the patients of one run, so it cannot take the place of the table of subjects either. */
function checkSideFiles(flags: DeidentifyFlags): void {
  const { keyFile, subjects, rules, certificate, privateKey, filesFrom } = flags;
  const read = [keyFile, subjects, rules, certificate, privateKey, filesFrom].filter((path) => path !== undefined);
  for (const flag of ['crosswalk', 'report'] as const) {
    const written = flags[flag];
    if (written && read.some((path) => path !== '-' && liesIn(path, written)))
      refuse(`--${flag} would replace a file that this run reads; give it another name`);
  }
}

async function printActions(flags: DeidentifyFlags): Promise<void> {
  const lines = listActions(new Run(rulesOf(flags)).rules).map((cells) => `${cells.map(printable).join('\t')}\n`);
  await print(`Tag\tAttribute\tAction\n${lines.join('')}`);
}

export async function run(paths: string[], flags: DeidentifyFlags): Promise<void> {
  if (flags.listActions) return printActions(flags);
  const [inputs, output] = [paths.slice(0, -1), paths.at(-1)];
  if (output === undefined || (inputs.length === 0 && flags.filesFrom === undefined))
    return refuse('Name the input and the output');
  checkSideFiles(flags);
  const isMany = isManyFiles(inputs, output, flags);
  if (isMany) warnOfSecrets(output, flags);
  const warnings = new Map<string, number>();
  const count = (warning: string): unknown => warnings.set(warning, (warnings.get(warning) ?? 0) + 1);
  const onFile = (outcome: FileOutcome): Promise<void> | undefined => {
    if (outcome.kind === 'written') {
      for (const { code, message } of outcome.flags) count(`${message} [${code}]`);
      for (const code of outcome.repairs) count(`the input needed a repair [${code}]`);
    }
    return noteOutcome(outcome, flags);
  };
  const outcome = await (isMany
    ? runOnMany(inputs, output, flags, onFile)
    : runOnOne(inputs[0], output, flags, onFile, asFlag));
  if (outcome.quarantined)
    note(`${counted(outcome.quarantined, 'file')} for review in ${flags.quarantine}, not in the output`);
  for (const [warning, total] of warnings) note(`warning: ${isMany ? `${counted(total, 'file')}: ` : ''}${warning}`);
  for (const { code, message } of outcome.flags ?? []) note(`warning: ${message} [${code}]`);
  if (!flags.reidentify)
    note('Text that is burned into pixels is not detected; look at the images before sharing them.');
}
