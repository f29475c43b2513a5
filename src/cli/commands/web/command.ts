import { Argument, type Command, InvalidArgumentError } from 'commander';
import { addExamples, addHttpFlags, collect, wholeNumberArgument } from '../../shared/arguments.js';

const SERVICE_HELP = 'the URL of the DICOMweb service';
const EXAMPLE = 'https://example.org/dicom-web';

function matchArgument(text: string): [string, string] {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key) return [key, value];
  throw new InvalidArgumentError('Expected Keyword=value.');
}

/** The client is loaded only by the commands that use it. */
export function addWebCommand(program: Command): void {
  const web = program.command('web').description('search, fetch from and store on a DICOMweb server');
  const search = web
    .command('search')
    .description('list the studies, series or instances that match')
    .argument('<url>', SERVICE_HELP)
    .addArgument(new Argument('[level]', 'what to list').choices(['studies', 'series', 'instances']).default('studies'))
    .option(
      '--match <Keyword=value>',
      'match this value, with * and ? as wildcards (repeatable)',
      collect(matchArgument),
    )
    .option(
      '--include <keyword>',
      'list this attribute too; with --json, "all" gives all (repeatable)',
      collect(String),
    )
    .option('--fuzzy', 'match names by their sound or spelling')
    .option('--limit <count>', 'list no more than this many', wholeNumberArgument)
    .option('--json', 'print an array of DICOM JSON, in place of tab-separated columns')
    .action(async (url, level, flags) => (await import('./search.js')).runSearch(url, level, flags));
  const get = web
    .command('get')
    .description('save a study, a series or an instance as STUDY/SERIES/INSTANCE.dcm')
    .argument('<url>', SERVICE_HELP)
    .argument('<study>', 'the Study Instance UID')
    .argument('[series]', 'the Series Instance UID')
    .argument('[instance]', 'the SOP Instance UID')
    .requiredOption('--out <folder>', 'where the files go')
    .option('--syntax <name>', 'have the server convert to this transfer syntax, a name or a UID')
    .option('--overwrite', 'replace files that exist')
    .action(async (url, study, series, instance, flags) =>
      (await import('./get.js')).runGet(url, { study, series, instance }, flags),
    );
  const put = web
    .command('put')
    .description('store files on the server')
    .argument('<url>', SERVICE_HELP)
    .argument('<inputs...>', 'files, folders or zips')
    .action(async (url, inputs, flags) => (await import('./put.js')).runPut(url, inputs, flags));
  addExamples(web, [`web search ${EXAMPLE}`, 'web help get']);
  addExamples(addHttpFlags(search), [
    `web search ${EXAMPLE} --match PatientID=42`,
    `web search ${EXAMPLE} series --match Modality=CT --json`,
  ]);
  addExamples(addHttpFlags(get), [`web get ${EXAMPLE} 1.2.3 --out studies`]);
  addExamples(addHttpFlags(put), [`web put ${EXAMPLE} exam.zip --header "Authorization: Bearer TOKEN"`]);
}
