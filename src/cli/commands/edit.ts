import { type Command, Option } from 'commander';
import { type AttributeChange, parseChanges } from '../../node/jobs/changes.js';
import { checkEditableInPlace, editDataset, editJob } from '../../node/jobs/edit.js';
import { fileChunks } from '../../write/write.js';
import {
  addExamples,
  addReadFlags,
  INPUTS_HELP,
  isUrl,
  openInput,
  type ReadFlags,
  refuse,
} from '../shared/arguments.js';
import { addChangeFlags } from '../shared/change-flags.js';
import { checkDicomName } from '../shared/output-name.js';
import { addRunFlags, isManyFiles, noteDryRun, type RunFlags, refuseRunFlags } from '../shared/run.js';
import { note, noteWarnings, showProgress } from '../shared/terminal.js';
import { checkOutput, INCOMPLETE_HELP, OUTPUT_HELP, writeOutput } from './convert/output.js';

interface EditFlags extends ReadFlags, RunFlags {
  changes?: AttributeChange[];
  out?: string;
  inPlace?: boolean;
  allowIncomplete?: boolean;
}

async function runOnOne(input: string, flags: EditFlags, changes: readonly AttributeChange[]): Promise<void> {
  const { out: output = input, inPlace, allowIncomplete, overwrite = inPlace } = flags;
  if (inPlace && (input === '-' || isUrl(input))) refuse('--in-place needs a path');
  if (inPlace) checkEditableInPlace(input);
  refuseRunFlags(flags);
  checkOutput(output, true);
  checkDicomName(output, input);
  const dataset = await openInput(input, flags);
  const { format, warnings } = await editDataset(dataset, parseChanges(changes));
  for (const { message } of warnings) note(`warning: ${message}`);
  if (flags.dryRun) return noteDryRun(input, output, overwrite);
  const chunks = fileChunks(dataset, { format, allowIncomplete, onProgress: showProgress });
  await writeOutput(output, chunks, overwrite).finally(() => noteWarnings(dataset.warnings));
}

async function run(inputs: string[], flags: EditFlags): Promise<void> {
  const { changes = [], out: output, inPlace, allowIncomplete, strict, characterSet } = flags;
  if (changes.length === 0) refuse('Pass at least one --set or --delete');
  if (output === undefined && !inPlace) refuse('Pass --out FILE, or --in-place to replace the input');
  if (!isManyFiles(inputs, output, flags)) return runOnOne(inputs[0], flags, changes);
  const { runJobAsFlagged } = await import('../shared/run-job.js');
  const job = { name: 'edit', changes, allowIncomplete, strict, characterSet } as const;
  await runJobAsFlagged(editJob, job, { inputs, output, inPlace }, flags);
}

export function addEditCommand(program: Command): void {
  const command = program
    .command('edit')
    .description('set or delete attributes, and leave the rest of the file as it is')
    .argument('[inputs...]', INPUTS_HELP)
    .option('--out <path>', OUTPUT_HELP)
    .addOption(new Option('--in-place', 'replace the input').conflicts('out'))
    .option('--allow-incomplete', INCOMPLETE_HELP)
    .option('--overwrite', 'replace the output if it exists')
    .action(run);
  addExamples(addRunFlags(addReadFlags(addChangeFlags(command))), [
    "edit image.dcm --set 'PatientName=Doe^Jane' --delete PatientBirthDate --out edited.dcm",
    "edit plan.dcm --set 'BeamSequence[0].BeamName=Left' --delete 'BeamSequence[*].InstitutionName' --in-place",
    "edit image.dcm --set 0009,0010=ACME --set '0009,1001:DS=1.5\\2' --out edited.dcm",
    'edit study --set InstitutionName=General --out edited',
  ]);
}
