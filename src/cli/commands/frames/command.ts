import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { printable } from '../../../base/printable.js';
import { makeFolder, writeWholeFileSync } from '../../../node/fs/whole-file.js';
import type { FrameRange, FramesJob } from '../../../node/jobs/frames.js';
import { isVideoSyntax } from '../../../standard/transfer-syntax.js';
import {
  addExamples,
  addReadFlags,
  checkNotInput,
  INPUTS_HELP,
  openInput,
  type ReadFlags,
  refuse,
} from '../../shared/arguments.js';
import { addRunFlags, hasRunFlags, isManyFiles, noteDryRun, type RunFlags } from '../../shared/run.js';
import { counted, note, noteWarnings, print, showProgress } from '../../shared/terminal.js';
import { frameArgument, reduceArgument } from './flags.js';
import { stemOf } from './output.js';
import { addPictureFlags, type PictureFlags, pictureOptionsOf } from './picture.js';

interface FramesFlags extends ReadFlags, PictureFlags, RunFlags {
  out: string;
  format: FramesJob['format'];
  frame?: FrameRange[];
  reduce?: FramesJob['reduce'];
}

async function runOnOne(input: string, job: FramesJob, flags: FramesFlags): Promise<void> {
  const { frameFiles, VIDEO_WARNING } = await import('../../../node/jobs/frames.js');
  const { out, overwrite, workers, dryRun } = flags;
  const dataset = await openInput(input, flags);
  const options = { path: input === '-' ? '' : input, workers, onProgress: showProgress };
  let written = 0;
  try {
    for await (const { suffix, chunks } of frameFiles(dataset, job, options)) {
      if (written++ === 0 && !dryRun) makeFolder(out);
      const path = join(out, stemOf(input) + suffix);
      checkNotInput(path, input);
      if (dryRun) await noteDryRun(input, path, overwrite);
      else writeWholeFileSync(path, chunks, { overwrite });
    }
  } finally {
    noteWarnings(dataset.warnings);
  }
  if (isVideoSyntax(dataset.transferSyntax)) note(`warning: ${VIDEO_WARNING.message}`);
  if (!dryRun) await print(`Wrote ${counted(written, 'file')} to ${printable(out)}\n`);
}

async function run(inputs: string[], flags: FramesFlags): Promise<void> {
  const { format, frame: frames, reduce, strict, characterSet } = flags;
  if (reduce === 'auto' && !flags.size) refuse('--reduce auto needs --size');
  const job: FramesJob = { name: 'frames', format, frames, reduce, strict, characterSet, ...pictureOptionsOf(flags) };
  if (!isManyFiles(inputs, undefined, flags) && !hasRunFlags(flags)) return runOnOne(inputs[0], job, flags);
  const { framesJob } = await import('../../../node/jobs/frames.js');
  const { runJobAsFlagged } = await import('../../shared/run-job.js');
  await runJobAsFlagged(framesJob, job, { inputs, output: flags.out }, flags);
}

export function addFramesCommand(program: Command): void {
  const formats = new Option('--format <name>', 'pictures, or stored values as bare bytes or for NumPy');
  const command = program
    .command('frames')
    .description('write the frames of images as PNG, raw or .npy files')
    .argument('[inputs...]', INPUTS_HELP)
    .requiredOption('--out <folder>', 'where to write NAME-0000.png and so on')
    .addOption(formats.choices(['png', 'raw', 'npy']).default('png'))
    .option('--frame <list>', 'only these frames, counted from 0: 3 or 0,4-7 (repeatable)', frameArgument)
    .option('--reduce <n>', 'halve the size n times while decoding; auto for as often as --size allows', reduceArgument)
    .option('--overwrite', 'replace files that are already there')
    .action(run);
  addExamples(addRunFlags(addReadFlags(addPictureFlags(command))), [
    'frames image.dcm --out pictures',
    'frames ct.dcm --out pictures --window 40,400 --frame 0 --bits 16',
    'frames chest.dcm --out training --size 224x224 --gray --window auto --no-overlays',
    'frames archive --out thumbnails --size 128 --reduce auto --frame 0',
    'frames https://example.org/image.dcm --out arrays --format npy',
  ]);
}
