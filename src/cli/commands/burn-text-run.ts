// What `burn-text` does: one image with its boxes, or a training set.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { toDicomError } from '../../base/dicom-error.js';
import { printable, terminalSafeJson } from '../../base/printable.js';
import {
  burnText,
  drawText,
  parseTextPlan,
  type TextBox,
  type TextEntry,
  type TextPlan,
} from '../../burn-text/index.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Size } from '../../display/picture.js';
import { fileExists, makeFolder, writeWholeFile } from '../../node/fs/whole-file.js';
import { joinPieces } from '../../node/jobs/convert.js';
import { renderPicture } from '../../node/jobs/picture.js';
import { encodePng } from '../../node/media/png-writer.js';
import { runFiles } from '../../node/runner/run.js';
import { trainingSetJob } from '../../node/training-set/job.js';
import { COCO_FILE, cocoLines, type Labels } from '../../node/training-set/labels.js';
import { samplesOf } from '../../node/training-set/samples.js';
import { decodeFrame } from '../../pixels/decode.js';
import { imageOf } from '../../pixels/image.js';
import { writeStream } from '../../write/write.js';
import { checkNotInput, openInput, type ReadFlags, refuse } from '../shared/arguments.js';
import { checkDicomName, checkFolderName } from '../shared/output-name.js';
import {
  isManyFiles,
  noteCounts,
  noteDryRun,
  noteOutcome,
  type RunFlags,
  refuseRunFlags,
  runFlagsOf,
} from '../shared/run.js';
import { counted, note, noteWarnings, print, showProgress } from '../shared/terminal.js';
import { type PictureFlags, pictureOptionsOf } from './frames/picture.js';

export interface BurnTextFlags extends ReadFlags, PictureFlags, RunFlags {
  plan?: string;
  text?: string[];
  seed?: number;
  boxes?: string;
  frame?: number;
  count?: number;
  labels?: 'coco' | 'voc';
}

interface Burned extends Size {
  readonly boxes: TextBox[];
  readonly content: Uint8Array | AsyncIterable<Uint8Array>;
}

type SeededPlan = TextPlan & { readonly seed: number };

const DEFAULT_KINDS = ['name', 'id', 'date'] as const;
const PNG_FLAGS = ['frame', 'bits', 'window', 'size', 'gray', 'invert'] as const;

/** The plan in a file, with the paths of its fonts made absolute. */
function readPlanFile(path: string): TextPlan {
  try {
    const plan = parseTextPlan(readFileSync(path));
    const fonts = Object.entries(plan.fonts ?? {}).map(([name, font]) => [name, resolve(dirname(path), String(font))]);
    return { ...plan, fonts: Object.fromEntries(fonts) };
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot read the text plan');
  }
}

function planOf(flags: BurnTextFlags): SeededPlan {
  const given = (flags.text ?? []).map((text): TextEntry => ({ text, placement: 'top-left' }));
  const random = given.length > 0 ? [] : DEFAULT_KINDS.map((kind): TextEntry => ({ random: kind, placement: 'edge' }));
  const plan: TextPlan = flags.plan ? readPlanFile(flags.plan) : { texts: random };
  return { ...plan, texts: [...plan.texts, ...given], seed: flags.seed ?? plan.seed ?? 0 };
}

function noteUnseen({ texts }: TextPlan, images: readonly Pick<Burned | Labels, 'boxes'>[]): void {
  const planned = texts.reduce((sum, { count = 1 }) => sum + count, 0);
  const unseen = images.reduce((sum, { boxes }) => sum + planned - boxes.length, 0);
  if (unseen > 0) note(`warning: left out ${counted(unseen, 'text')} that could not be seen against the background`);
}

async function burn(source: Dataset, isPng: boolean, plan: TextPlan, flags: BurnTextFlags): Promise<Burned> {
  const readFont = (path: string): Uint8Array => readFileSync(path);
  if (!isPng) {
    const { dataset, boxes } = await burnText(source, plan, { readFont, onProgress: showProgress });
    const { rows, columns } = imageOf(dataset).format;
    return { width: columns, height: rows, boxes, content: writeStream(dataset) };
  }
  const { frame: index = 0 } = flags;
  const picture = await renderPicture(source, index, await decodeFrame(source, index), pictureOptionsOf(flags));
  const boxes = await drawText(picture, plan, { readFont });
  return { width: picture.width, height: picture.height, boxes, content: encodePng(picture) };
}

/** An image and its boxes are of use only together, so both places are checked before either is written. */
function checkOutputs(paths: readonly [string, string], input: string, { plan, overwrite }: BurnTextFlags): void {
  if (resolve(paths[0]) === resolve(paths[1])) refuse('The image and its boxes need different files');
  for (const path of paths) {
    for (const source of plan ? [input, plan] : [input]) checkNotInput(path, source);
    if (!overwrite && existsSync(path)) throw fileExists(path);
  }
}

async function makeImage(input: string, output: string, flags: BurnTextFlags): Promise<void> {
  refuseRunFlags(flags);
  const isPng = /\.png$/i.test(output);
  if (!isPng) checkDicomName(output, input);
  const misplaced = PNG_FLAGS.find((flag) => !isPng && flags[flag] !== undefined);
  if (misplaced) refuse(`--${misplaced} is for an output that ends in .png`);
  const { boxes: boxesPath = `${output}.json`, overwrite } = flags;
  checkOutputs([output, boxesPath], input, flags);
  const plan = planOf(flags);
  const source = await openInput(input, flags);
  const burned = await burn(source, isPng, plan, flags).finally(() => noteWarnings(source.warnings));
  const { content, width, height, boxes } = burned;
  noteUnseen(plan, [burned]);
  if (flags.dryRun) return noteDryRun(input, output, overwrite);
  for (const path of [output, boxesPath]) makeFolder(dirname(path));
  const labels = terminalSafeJson({ image: basename(output), width, height, seed: plan.seed, boxes }, 2);
  await writeWholeFile(output, content, { overwrite });
  await writeWholeFile(boxesPath, `${labels}\n`, { overwrite }).catch((error) => {
    rmSync(output, { force: true });
    throw error;
  });
  await print(`Wrote ${printable(output)} and ${printable(boxesPath)}\n`);
}

async function makeTrainingSet(inputs: string[], output: string, flags: BurnTextFlags): Promise<void> {
  const { labels = 'coco', count, frame, strict, characterSet, dryRun } = flags;
  if (flags.boxes !== undefined) refuse('--boxes is for one image; a training set has --labels');
  if (count === 0) refuse('--count must be at least 1');
  checkFolderName(output);
  const plan = planOf(flags);
  const cocoPath = labels === 'coco' ? join(output, COCO_FILE) : undefined;
  const overwrite = flags.overwrite || flags.resume;
  if (cocoPath && !overwrite && existsSync(cocoPath)) throw fileExists(cocoPath);
  const options = { plan, labels, count, frame, strict, characterSet, ...pictureOptionsOf(flags) };
  const set: Labels[] = [];
  const samples = samplesOf(plan.seed, count);
  const counts = await runFiles(trainingSetJob, options, {
    ...(await runFlagsOf(inputs, flags)),
    output,
    total: count,
    plan: (files) => samples.plan(files),
    more: () => samples.more?.() ?? [],
    async onFile(outcome) {
      if (outcome.kind === 'written') set.push(outcome.labels);
      await samples.note?.(outcome);
      await noteOutcome(outcome, flags);
    },
    async onEnd() {
      set.sort((a, b) => a.number - b.number);
      if (cocoPath && !dryRun && set.length > 0)
        await writeWholeFile(cocoPath, joinPieces(cocoLines(set)), { overwrite });
    },
  });
  noteUnseen(plan, set);
  noteCounts(counts, flags);
}

export async function runBurnText(paths: string[], flags: BurnTextFlags): Promise<void> {
  const [inputs, output] = [paths.slice(0, -1), paths[paths.length - 1]];
  if (inputs.length === 0 && flags.filesFrom === undefined) refuse('Name the input and the output');
  const isSet = flags.count !== undefined || flags.labels !== undefined || isManyFiles(inputs, output, flags);
  await (isSet ? makeTrainingSet(inputs, output, flags) : makeImage(inputs[0], output, flags));
}
