import type { Command } from 'commander';
import { DicomError } from '../../base/dicom-error.js';
import { printable, terminalSafeJson } from '../../base/printable.js';
import type { Dataset } from '../../dataset/dataset.js';
import { renderFrame } from '../../display/render.js';
import { toDicomJson } from '../../formats/to-json.js';
import { readInput } from '../../node/collection/inputs.js';
import { decodeFrame } from '../../pixels/decode.js';
import { pixelElementOf } from '../../pixels/image.js';
import { parse } from '../../read/parse.js';
import type { Keyword } from '../../standard/dictionary.js';
import { addExamples, wholeNumberArgument } from '../shared/arguments.js';
import { forEachFile } from '../shared/each-file.js';
import { noteFailure } from '../shared/failure.js';
import { noteWarnings, print } from '../shared/terminal.js';

interface BenchFlags {
  time: number;
  json?: boolean;
}

/** Microseconds a call, over the samples. */
interface Timing {
  median: number;
  least: number;
  most: number;
}

const STEPS = ['index', 'attributes', 'json', 'decode', 'render'] as const;
type Step = (typeof STEPS)[number];
type Timings = Partial<Record<Step, Timing>>;

const SAMPLES = 5;
const COLUMN_WIDTH = 11;
const KEYWORDS = `SOPClassUID SOPInstanceUID StudyDate Modality Manufacturer PatientName PatientID SliceThickness
  StudyInstanceUID SeriesInstanceUID SeriesNumber InstanceNumber ImagePositionPatient ImageOrientationPatient
  PhotometricInterpretation Rows Columns PixelSpacing BitsAllocated PixelRepresentation`.split(/\s+/) as Keyword[];

const STEPS_HELP = `
Each figure is the median time of one call, on a file that is already in memory:
  index       parse the file, nested items included
  attributes  parse it and read 20 common attributes
  json        parse it and convert every value but the binary ones
  decode      decode the first frame of the parsed file
  render      decode that frame and window it to RGBA`;

function stepsFor(bytes: Uint8Array, dataset: Dataset): Partial<Record<Step, () => unknown>> {
  const header = {
    index: () => parse(bytes),
    attributes() {
      const fresh = parse(bytes);
      return KEYWORDS.map((keyword) => fresh.get(keyword));
    },
    json: () => toDicomJson(parse(bytes), { bulkData: 'omit' }),
  };
  if (!pixelElementOf(dataset)?.length) return header;
  return { ...header, decode: () => decodeFrame(dataset), render: () => renderFrame(dataset) };
}

/** The calls go in growing batches, since reading the clock costs a good part of a parse. */
async function sample(run: () => unknown, milliseconds: number): Promise<number> {
  const start = performance.now();
  let calls = 0;
  do {
    for (const end = Math.ceil(calls * 1.25) || 1; calls < end; calls++) {
      const result = run();
      if (result instanceof Promise) await result;
    }
  } while (performance.now() - start < milliseconds);
  return ((performance.now() - start) * 1000) / calls;
}

async function time(run: () => unknown, milliseconds: number): Promise<Timing> {
  // The first call loads a codec, and the first half of the time warms the compiler up.
  await run();
  await sample(run, milliseconds / 2);
  const times: number[] = [];
  for (let i = 0; i < SAMPLES; i++) times.push(await sample(run, milliseconds / 2 / SAMPLES));
  times.sort((a, b) => a - b);
  return { median: times[SAMPLES >> 1], least: times[0], most: times[SAMPLES - 1] };
}

/** The steps up to the first that fails. */
async function timeFile(path: string, milliseconds: number): Promise<Timings> {
  const bytes = await readInput(path);
  const dataset = parse(bytes);
  const timings: Timings = {};
  try {
    for (const [step, run] of Object.entries(stepsFor(bytes, dataset)))
      timings[step as Step] = await time(run, milliseconds);
  } catch (failure) {
    noteFailure(failure, path);
  }
  noteWarnings(dataset.warnings, path);
  return timings;
}

function duration(timing: Timing | undefined): string {
  if (timing === undefined) return '-';
  const [value, unit] = timing.median < 1000 ? [timing.median, 'µs'] : [timing.median / 1000, 'ms'];
  return `${value.toFixed(value < 100 ? 1 : 0)} ${unit}`;
}

const line = (cells: readonly string[], name: string): string =>
  `${cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join('')}  ${printable(name)}\n`;

async function run(inputs: string[], flags: BenchFlags): Promise<void> {
  let timed = 0;
  const show = async (path: string): Promise<void> => {
    const timings = await timeFile(path, flags.time);
    if (timed++ === 0 && !flags.json) await print(line(STEPS, 'file'));
    const cells = STEPS.map((step) => duration(timings[step]));
    await print(flags.json ? `${terminalSafeJson({ path, microseconds: timings })}\n` : line(cells, path));
  };
  for (const input of inputs) await forEachFile(input, show);
  if (timed === 0 && !process.exitCode) throw new DicomError('not-dicom', 'No DICOM file was found');
}

export function addBenchCommand(program: Command): void {
  const command = program
    .command('bench')
    .description('time parsing, decoding and rendering on your own files')
    .argument('<files...>', 'files, folders or zips')
    .option('--time <milliseconds>', 'how long to spend on each step of each file', wholeNumberArgument, 200)
    .option('--json', 'print a line of JSON for each file, with the median, least and most microseconds')
    .addHelpText('after', STEPS_HELP)
    .action(run);
  addExamples(command, ['bench image.dcm', 'bench study --time 20', 'bench ct.dcm mr.dcm --json']);
}
