import { type Command, Option } from 'commander';
import type { Dataset } from '../../dataset/dataset.js';
import { completeScan } from '../../dataset/store/load.js';
import { fileChunks } from '../../write/write.js';
import {
  addExamples,
  addReadFlags,
  asArgument,
  INPUT_HELP,
  isUrl,
  openInput,
  type ReadFlags,
  refuse,
} from '../shared/arguments.js';
import { note, noteWarnings, showProgress } from '../shared/terminal.js';
import { applyChange, type Change, parseAssignment, parseDeletion } from './convert/changes.js';
import { checkOutput, INCOMPLETE_HELP, OUTPUT_HELP, writeOutput } from './convert/output.js';

interface EditFlags extends ReadFlags {
  out?: string;
  inPlace?: boolean;
  allowIncomplete?: boolean;
  overwrite?: boolean;
}

function outputOf(input: string, { out, inPlace }: EditFlags): string {
  if (out !== undefined) return out;
  if (!inPlace) refuse('Pass --out FILE, or --in-place to replace the input');
  if (input === '-' || isUrl(input)) refuse('--in-place needs a path');
  return input;
}

/** Whoever deletes a name should learn that the file still holds it. */
function noteNestedCopies(dataset: Dataset, changes: readonly Change[]): void {
  const deleted = changes.filter(
    ({ path, value }) => value === undefined && path.length === 1 && path[0].item === undefined,
  );
  if (deleted.length === 0) return;
  const nested = new Set([...dataset.walk()].filter(({ path }) => path.length > 1).map(({ element }) => element.tag));
  for (const { path, label } of deleted) {
    if (nested.has(path[0].tag)) note(`warning: ${label} also occurs inside a sequence, where it was kept`);
  }
}

async function run(input: string, flags: EditFlags, changes: readonly Change[]): Promise<void> {
  if (changes.length === 0) refuse('Pass at least one --set or --delete');
  const output = outputOf(input, flags);
  checkOutput(output, true);
  const dataset = await openInput(input, flags);
  await completeScan(dataset);
  // An edit may remove what the kind is told by.
  const { fileKind } = dataset;
  for (const change of changes) if (!applyChange(dataset, change)) note(`warning: ${change.label} is not in the file`);
  noteNestedCopies(dataset, changes);
  const format = fileKind === 'papyrus' ? 'part10' : fileKind;
  const chunks = fileChunks(dataset, { format, allowIncomplete: flags.allowIncomplete, onProgress: showProgress });
  await writeOutput(output, chunks, flags.overwrite || flags.inPlace).finally(() => noteWarnings(dataset.warnings));
}

export function addEditCommand(program: Command): void {
  // One list for both flags, so that they take effect in the order typed.
  const changes: Change[] = [];
  const listed = (parse: (text: string) => Change) => asArgument((text) => changes.push(parse(text)));
  const command = program
    .command('edit')
    .description('set or delete attributes, and leave the rest of the file as it is')
    .argument('<file>', INPUT_HELP)
    .option('--set <path=value>', 'set an attribute; \\ separates values (repeatable)', listed(parseAssignment))
    .option('--delete <path>', 'delete an attribute or an item (repeatable)', listed(parseDeletion))
    .option('--out <file>', OUTPUT_HELP)
    .addOption(new Option('--in-place', 'replace the input').conflicts('out'))
    .option('--allow-incomplete', INCOMPLETE_HELP)
    .option('--overwrite', 'replace the output if it exists')
    .action((input, flags) => run(input, flags, changes));
  addExamples(addReadFlags(command), [
    "edit image.dcm --set 'PatientName=Doe^Jane' --delete PatientBirthDate --out edited.dcm",
    "edit plan.dcm --set 'BeamSequence[0].BeamName=Left' --delete 'BeamSequence[*].InstitutionName' --in-place",
    "edit image.dcm --set 0009,0010=ACME --set '0009,1001:DS=1.5\\2' --out edited.dcm",
  ]);
}
