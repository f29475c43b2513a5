import type { Command } from 'commander';
import { addExamples, INPUTS_HELP } from '../../shared/arguments.js';
import { addDeidentifyFlags, type DeidentifyFlags } from './flags.js';

export function addDeidentifyCommand(program: Command): void {
  const command = program
    .command('deidentify')
    .alias('anonymize')
    .description('remove identity from files, folders or zips, by the Basic Profile of PS3.15')
    .usage('[options] <inputs...> <output>')
    .argument('[paths...]', `inputs: ${INPUTS_HELP}; then the output: a folder, a file, or - for standard output`)
    .action(async (paths: string[], flags: DeidentifyFlags) => {
      const { run } = await import('./run.js');
      await run(paths, flags);
    });
  addExamples(addDeidentifyFlags(command), [
    'deidentify image.dcm shared.dcm',
    'deidentify archive shared --key-file key.txt --retain shifted-dates,safe-private --clean descriptors',
    'deidentify archive shared --key-file key.txt --subjects subjects.xlsx --quarantine review --crosswalk ids.csv',
    'deidentify archive shared --rules rules.json --blank 0,0,640,48 --report report.jsonl',
    'deidentify --list-actions --rules rules.json',
    'deidentify image.dcm out.dcm --no-profile --remove-private --replace PatientName=Doe^Jane',
    'deidentify archive shared --certificate certificate.pem',
    'deidentify shared restored --reidentify --private-key key.pem',
  ]);
}
