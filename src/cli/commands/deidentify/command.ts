import type { Command } from 'commander';
import { addExamples, INPUT_HELP } from '../../shared/arguments.js';
import { addDeidentifyFlags, type DeidentifyFlags } from './flags.js';

export function addDeidentifyCommand(program: Command): void {
  const command = program
    .command('deidentify')
    .description('remove identity from a file or a folder, by the Basic Profile of PS3.15')
    .argument('<input>', `a folder, ${INPUT_HELP}`)
    .argument('<output>', 'a folder, a file, or - for standard output')
    .action(async (input: string, output: string, flags: DeidentifyFlags) => {
      const { run } = await import('./run.js');
      await run(input, output, flags);
    });
  addExamples(addDeidentifyFlags(command), [
    'deidentify image.dcm shared.dcm',
    'deidentify archive shared --key-file key.txt --retain shifted-dates,patient-characteristics',
    'deidentify archive shared --rules rules.json --blank 0,0,640,48 --report report.jsonl',
    'deidentify image.dcm out.dcm --no-profile --remove-private --replace PatientName=Doe^Jane',
    'deidentify archive shared --certificate certificate.pem',
    'deidentify shared restored --reidentify --private-key key.pem',
  ]);
}
