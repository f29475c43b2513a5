import { type Command, Option } from 'commander';
import type { Dataset } from '../../../dataset/dataset.js';
import { completeScan, load } from '../../../dataset/store/load.js';
import { toDicomJson } from '../../../formats/to-json.js';
import { xmlLines } from '../../../formats/to-xml.js';
import { TransferSyntax } from '../../../standard/transfer-syntax.js';
import { checkComplete } from '../../../write/completeness.js';
import type { FileFormat, WriteOptions } from '../../../write/options.js';
import { syntaxUid } from '../../../write/syntax.js';
import { transcode } from '../../../write/transcode/transcode.js';
import { fileChunks } from '../../../write/write.js';
import {
  addExamples,
  addReadFlags,
  asArgument,
  INPUT_HELP,
  refuse,
  wholeNumberArgument,
} from '../../shared/arguments.js';
import { jsonText } from '../../shared/json-text.js';
import { noteWarnings, showProgress } from '../../shared/terminal.js';
import { formatOfName, type InputFlags, readInput, TEXT_FORMATS, type TextFormat } from './input.js';
import { checkOutput, INCOMPLETE_HELP, joinPieces, OUTPUT_HELP, writeOutput } from './output.js';

type OutputFormat = TextFormat | 'dicom' | Exclude<FileFormat, 'part10'>;

interface ConvertFlags extends InputFlags {
  to?: OutputFormat;
  syntax?: string;
  lossy?: boolean;
  quality?: number;
  maxError?: number;
  paletteToRgb?: boolean;
  omitBinary?: boolean;
  allowIncomplete?: boolean;
  overwrite?: boolean;
}

const PICTURE_EXTENSION = /\.(png|jpe?g|tiff?|bmp|gif|webp|npy)$/i;

const isText = (format: OutputFormat): format is TextFormat => format === 'json' || format === 'xml';

const syntaxArgument = asArgument((text) => syntaxUid(text.toLowerCase()));

/** A flag that would have no effect is refused, since whoever gave it expects one. */
function checkFlags(format: OutputFormat, { syntax, lossy, quality, maxError, omitBinary }: ConvertFlags): void {
  if (!lossy && (quality !== undefined || maxError !== undefined)) refuse('--quality and --max-error need --lossy');
  if (lossy && syntax === undefined) refuse('--lossy needs --syntax');
  if (omitBinary && !isText(format)) refuse('--omit-binary is for JSON or XML output');
}

async function* textChunks(
  source: Dataset,
  format: TextFormat,
  options: WriteOptions,
  omits = false,
): AsyncGenerator<string> {
  await completeScan(source);
  checkComplete(source, options);
  const { transferSyntax = options.paletteToRgb ? 'explicit' : undefined } = options;
  const dataset = transferSyntax === undefined ? source : await transcode(source, transferSyntax, options);
  if (!omits) await load(dataset);
  const choice = { bulkData: omits ? 'omit' : 'inline' } as const;
  yield* joinPieces(format === 'json' ? jsonText(toDicomJson(dataset, choice)) : xmlLines(dataset, choice));
  // A transcoded copy has warnings of its own.
  for (const warning of dataset.warnings) source.tape.warningLog.add(warning);
}

async function run(input: string, output: string, flags: ConvertFlags): Promise<void> {
  if (flags.to === undefined && PICTURE_EXTENSION.test(output))
    refuse('convert writes DICOM, JSON or XML; for pictures, use dicomet frames');
  const format = flags.to ?? formatOfName(output) ?? 'dicom';
  checkFlags(format, flags);
  checkOutput(output, !isText(format));
  const dataset = await readInput(input, flags);
  const { syntax: transferSyntax, lossy, quality, maxError, paletteToRgb, allowIncomplete } = flags;
  const options = { transferSyntax, lossy, quality, maxError, paletteToRgb, allowIncomplete, onProgress: showProgress };
  const chunks = isText(format)
    ? textChunks(dataset, format, options, flags.omitBinary)
    : fileChunks(dataset, { ...options, format: format === 'dicom' ? 'part10' : format });
  await writeOutput(output, chunks, flags.overwrite).finally(() => noteWarnings(dataset.warnings));
}

export function addConvertCommand(program: Command): void {
  const from = new Option('--from <format>', 'the format of the input (default: by its extension)');
  const to = new Option('--to <format>', 'the format of the output (default: by its extension)');
  const command = program
    .command('convert')
    .description('change the transfer syntax, or convert to or from JSON and XML')
    .argument('<in>', INPUT_HELP)
    .argument('<out>', OUTPUT_HELP)
    .option('--syntax <name>', `a UID or one of ${Object.keys(TransferSyntax).join(', ')}`, syntaxArgument)
    .option('--lossy', 'accept loss where the syntax allows it')
    .option('--quality <1-100>', 'for lossy JPEG, JPEG 2000, HTJ2K and JPEG XL (default: 90)', wholeNumberArgument)
    .option('--max-error <n>', 'the largest error in a sample, for lossy JPEG-LS (default: 2)', wholeNumberArgument)
    .option('--palette-to-rgb', 'replace palette indices by their colors')
    .addOption(from.choices(['dicom', ...TEXT_FORMATS]))
    .addOption(to.choices(['dicom', ...TEXT_FORMATS, 'raw', 'acr-nema', 'libido']))
    .option('--omit-binary', 'leave pixel data and other binary values out of JSON or XML')
    .option('--bulk-data <folder>', 'read the values behind bulk data URIs from files in this folder')
    .option('--input-syntax <name>', 'the syntax of compressed pixels in JSON or XML that names none', syntaxArgument)
    .option('--big-endian-xml', "read the binary values of XML as big endian, as DCMTK's dcm2xml writes them")
    .option('--allow-incomplete', INCOMPLETE_HELP)
    .option('--overwrite', 'replace the output if it exists')
    .action(run);
  addExamples(addReadFlags(command), [
    'convert image.dcm smaller.dcm --syntax jpeg-ls-lossless',
    'convert image.dcm preview.dcm --syntax jpeg-2000 --lossy --quality 80',
    'convert image.dcm image.json',
    'convert https://example.org/image.dcm - --to xml --omit-binary',
  ]);
}
