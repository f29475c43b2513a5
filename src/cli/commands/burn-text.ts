import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable, terminalSafeJson } from '../../base/printable.js';
import type { DrawTextOptions, TextBox } from '../../burn-text/layout.js';
import { parseTextPlan, type TextEntry, type TextPlan } from '../../burn-text/plan.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Size } from '../../display/picture.js';
import { makeFolder, writeWholeFile } from '../../node/fs/whole-file.js';
import { decodeFrame } from '../../pixels/decode.js';
import { imageOf } from '../../pixels/image.js';
import { writeStream } from '../../write/write.js';
import {
  addExamples,
  addReadFlags,
  collect,
  INPUT_HELP,
  openInput,
  type ReadFlags,
  wholeNumberArgument,
} from '../shared/arguments.js';
import { noteWarnings, print, showProgress } from '../shared/terminal.js';
import { checkNotInput } from './frames/output.js';
import { addPictureFlags, encodePng, type PictureFlags, renderAsFlagged } from './frames/picture.js';

interface BurnTextFlags extends ReadFlags, PictureFlags {
  plan?: string;
  text?: string[];
  seed?: number;
  boxes?: string;
  frame?: number;
  overwrite?: boolean;
}

interface Burned extends Size {
  readonly boxes: TextBox[];
  readonly content: Uint8Array | AsyncIterable<Uint8Array>;
}

const DEFAULT_KINDS = ['name', 'id', 'date'] as const;
const PNG_FLAGS = ['frame', 'bits', 'window', 'size', 'gray', 'invert'] as const;

function readPlanFile(path: string): TextPlan {
  try {
    return parseTextPlan(readFileSync(path));
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot read the text plan');
  }
}

function planOf(flags: BurnTextFlags): TextPlan {
  const given = (flags.text ?? []).map((text): TextEntry => ({ text, placement: 'top-left' }));
  const random = given.length > 0 ? [] : DEFAULT_KINDS.map((kind): TextEntry => ({ random: kind, placement: 'edge' }));
  const plan: TextPlan = flags.plan ? readPlanFile(flags.plan) : { texts: random };
  return { ...plan, texts: [...plan.texts, ...given], seed: flags.seed ?? plan.seed ?? 0 };
}

/** The font library is loaded here, so that the other commands start without it. */
async function burn(source: Dataset, isPng: boolean, plan: TextPlan, flags: BurnTextFlags): Promise<Burned> {
  const { burnText, drawText } = await import('../../burn-text/index.js');
  const options: DrawTextOptions = { readFont: (path) => readFileSync(resolve(dirname(flags.plan ?? ''), path)) };
  if (!isPng) {
    const { dataset, boxes } = await burnText(source, plan, { ...options, onProgress: showProgress });
    const { rows, columns } = imageOf(dataset).format;
    return { width: columns, height: rows, boxes, content: writeStream(dataset) };
  }
  const { frame: index = 0 } = flags;
  const picture = await renderAsFlagged(source, index, await decodeFrame(source, index), flags);
  const boxes = await drawText(picture, plan, options);
  return { width: picture.width, height: picture.height, boxes, content: await encodePng(picture) };
}

/** An image and its boxes are of use only together, so both places are checked before either is written. */
function checkOutputs(paths: readonly [string, string], input: string, { plan, overwrite }: BurnTextFlags): void {
  if (resolve(paths[0]) === resolve(paths[1])) {
    throw new DicomError('invalid-argument', 'The image and its boxes need different files');
  }
  for (const path of paths) {
    for (const source of plan ? [input, plan] : [input]) checkNotInput(path, source);
    const details = { option: 'overwrite', remedy: 'set overwrite to replace it' };
    if (!overwrite && existsSync(path)) throw new DicomError('file-exists', `${printable(path)} exists`, details);
  }
}

async function run(input: string, output: string, flags: BurnTextFlags): Promise<void> {
  const isPng = /\.png$/i.test(output);
  const misplaced = PNG_FLAGS.find((flag) => !isPng && flags[flag] !== undefined);
  if (misplaced) throw new DicomError('invalid-argument', `--${misplaced} is for an output that ends in .png`);
  const { boxes: boxesPath = `${output}.json`, overwrite } = flags;
  checkOutputs([output, boxesPath], input, flags);
  const plan = planOf(flags);
  const source = await openInput(input, flags);
  const { content, width, height, boxes } = await burn(source, isPng, plan, flags).finally(() =>
    noteWarnings(source.warnings),
  );
  for (const path of [output, boxesPath]) makeFolder(dirname(path));
  const labels = terminalSafeJson({ image: basename(output), width, height, seed: plan.seed, boxes }, 2);
  await writeWholeFile(output, content, { overwrite });
  await writeWholeFile(boxesPath, `${labels}\n`, { overwrite }).catch((error) => {
    rmSync(output, { force: true });
    throw error;
  });
  await print(`Wrote ${printable(output)} and ${printable(boxesPath)}\n`);
}

export function addBurnTextCommand(program: Command): void {
  const command = program
    .command('burn-text')
    .description('draw text into an image and write its bounding boxes, to train and test detectors')
    .argument('<file>', INPUT_HELP)
    .argument('<output>', 'a PNG file if it ends in .png, otherwise a DICOM file')
    .option('--plan <file>', 'texts, fonts, sizes and placements as JSON (default: a random name, ID and date)')
    .option('--text <text>', 'draw this at the top left (repeatable)', collect(String))
    .option('--seed <number>', "seed the random choices, in place of the plan's seed", wholeNumberArgument)
    .option('--boxes <file>', 'where to write the boxes (default: the output with .json added)')
    .option('--overwrite', 'replace files that are already there')
    .addOption(new Option('--frame <index>', 'the frame for a PNG file, counted from 0').argParser(wholeNumberArgument))
    .action(run);
  addExamples(addReadFlags(addPictureFlags(command)), [
    'burn-text image.dcm marked.dcm --seed 7',
    'burn-text image.dcm marked.png --text "DOE^JANE" --window 40,400',
    'burn-text image.dcm marked.png --plan plan.json --bits 16 --boxes labels.json',
  ]);
}
