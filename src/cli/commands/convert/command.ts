import { extname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { parseChanges } from '../../../node/jobs/changes.js';
import { type Conversion, convertJob, exportedChunks, writeOptionsOf } from '../../../node/jobs/convert.js';
import {
  FORMATS_IN,
  FORMATS_OUT,
  formatOfName,
  isForeign,
  isMedia,
  isText,
  type OutputFormat,
} from '../../../node/jobs/convert-formats.js';
import { editDataset } from '../../../node/jobs/edit.js';
import { writeFile } from '../../../node/write/write-file.js';
import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { syntaxUid } from '../../../write/syntax.js';
import { fileChunks } from '../../../write/write.js';
import {
  addExamples,
  addReadFlags,
  asArgument,
  INPUTS_HELP,
  isUrl,
  type ReadFlags,
  refuse,
  wholeNumberArgument,
} from '../../shared/arguments.js';
import { addChangeFlags } from '../../shared/change-flags.js';
import { adviceOnExtension } from '../../shared/output-name.js';
import { addRunFlags, isManyFiles, noteDryRun, type RunFlags, refuseRunFlags } from '../../shared/run.js';
import { note, noteWarnings, showProgress } from '../../shared/terminal.js';
import { openConvertible } from './input.js';
import { checkOutput, INCOMPLETE_HELP, OUTPUT_HELP, writeOutput } from './output.js';

interface ConvertFlags extends ReadFlags, RunFlags, Omit<Conversion, 'name' | 'transferSyntax'> {
  syntax?: string;
}

const syntaxArgument = asArgument((text) => syntaxUid(text.toLowerCase()));

/** A flag that would have no effect is refused, since whoever gave it expects one. */
function conversionOf(flags: ConvertFlags): Conversion {
  const { from = 'dicom', to = 'dicom', syntax: transferSyntax, lossy, quality, maxError, omitBinary } = flags;
  const { strict, characterSet, paletteToRgb, allowIncomplete, inputSyntax, bulkData, bigEndianXml } = flags;
  if (isMedia(to) && (transferSyntax || paletteToRgb))
    refuse('--syntax and --palette-to-rgb are not for PNG, JPEG or PDF output');
  if (!lossy && ((quality !== undefined && to !== 'jpeg') || maxError !== undefined))
    refuse('--quality and --max-error need --lossy');
  if (lossy && transferSyntax === undefined) refuse('--lossy needs --syntax');
  if (omitBinary && !isText(to)) refuse('--omit-binary is for JSON or XML output');
  if (characterSet && isText(from)) refuse('--character-set is for DICOM input');
  if (!isText(from) && (inputSyntax || bulkData || bigEndianXml))
    refuse('--input-syntax, --bulk-data and --big-endian-xml are for JSON or XML input');
  const reading = { from, strict, characterSet, inputSyntax, bulkData: bulkData && resolve(bulkData), bigEndianXml };
  const writing = { to, transferSyntax, lossy, quality, maxError, paletteToRgb, omitBinary, allowIncomplete };
  return { name: 'convert', ...reading, changes: flags.changes, ...writing };
}

function outputFormatOf(output: string): OutputFormat {
  const advice = adviceOnExtension(output);
  return advice ? refuse(`convert writes no ${extname(output)} files; ${advice}`) : formatOfName(output);
}

async function runOnOne(input: string, output: string, flags: ConvertFlags): Promise<void> {
  const { from = formatOfName(isUrl(input) ? input.replace(/[?#].*/s, '') : input), overwrite } = flags;
  const { to = outputFormatOf(output) } = flags;
  const job = conversionOf({ ...flags, from, to });
  refuseRunFlags(flags);
  checkOutput(output, !isText(to));
  const dataset = await openConvertible(input, job, flags);
  if (job.changes)
    for (const { message } of (await editDataset(dataset, parseChanges(job.changes))).warnings)
      note(`warning: ${message}`);
  const options = { ...writeOptionsOf(job, flags.workers), onProgress: showProgress };
  try {
    if (flags.dryRun) await noteDryRun(input, output, overwrite);
    else if (isForeign(to)) await writeOutput(output, exportedChunks(dataset, job, options), overwrite);
    else if (output === '-') await writeOutput(output, fileChunks(dataset, options), overwrite);
    else await writeFile(output, dataset, { ...options, overwrite });
  } finally {
    noteWarnings(dataset.warnings);
  }
}

async function run(paths: string[], flags: ConvertFlags): Promise<void> {
  const [inputs, output] = [paths.slice(0, -1), paths[paths.length - 1]];
  if (inputs.length === 0 && flags.filesFrom === undefined) refuse('Name the input and the output');
  if (!isManyFiles(inputs, output, flags)) return runOnOne(inputs[0], output, flags);
  const { runJobAsFlagged } = await import('../../shared/run-job.js');
  await runJobAsFlagged(convertJob, conversionOf(flags), { inputs, output }, flags);
}

export function addConvertCommand(program: Command): void {
  const from = new Option('--from <format>', 'the format of the input (default: by its extension)');
  const to = new Option('--to <format>', 'the format of the output (default: by its extension)');
  const command = program
    .command('convert')
    .description('change the transfer syntax, or convert to or from JSON, XML, PNG, JPEG and PDF')
    .usage('[options] <inputs...> <output>')
    .argument('<paths...>', `inputs: ${INPUTS_HELP}; then the output: ${OUTPUT_HELP}`)
    .option('--syntax <name>', `a UID or one of ${Object.keys(TransferSyntax).join(', ')}`, syntaxArgument)
    .option('--lossy', 'accept loss where the syntax allows it')
    .option('--quality <1-100>', 'for lossy JPEG, JPEG 2000, HTJ2K and JPEG XL (default: 90)', wholeNumberArgument)
    .option('--max-error <n>', 'the largest error in a sample, for lossy JPEG-LS (default: 2)', wholeNumberArgument)
    .option('--palette-to-rgb', 'replace palette indices by their colors')
    .addOption(from.choices(FORMATS_IN))
    .addOption(to.choices(FORMATS_OUT))
    .option('--omit-binary', 'leave pixel data and other binary values out of JSON or XML')
    .option('--bulk-data <folder>', 'read the values behind bulk data URIs from files in this folder')
    .option('--input-syntax <name>', 'the syntax of compressed pixels in JSON or XML that names none', syntaxArgument)
    .option('--big-endian-xml', "read the binary values of XML as big endian, as DCMTK's dcm2xml writes them")
    .option('--allow-incomplete', INCOMPLETE_HELP)
    .option('--overwrite', 'replace the output if it exists')
    .action(run);
  addExamples(addRunFlags(addReadFlags(addChangeFlags(command))), [
    'convert image.dcm smaller.dcm --syntax jpeg-ls-lossless',
    'convert image.dcm preview.dcm --syntax jpeg-2000 --lossy --quality 80',
    'convert image.dcm image.json',
    'convert photo.jpg photo.dcm --set PatientName=Doe^Jane --set PatientID=1234',
    'convert report.dcm report.pdf',
    'convert https://example.org/image.dcm - --to xml --omit-binary',
    'convert archive compressed --syntax jpeg-ls-lossless --report report.jsonl',
  ]);
}
