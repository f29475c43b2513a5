import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { bytesOf } from '../../../base/bytes.js';
import { printable } from '../../../base/printable.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { makeFolder, writeWholeFileSync } from '../../../node/fs/whole-file.js';
import { decodeFrame } from '../../../pixels/decode.js';
import { frameCount } from '../../../pixels/image.js';
import { encodedFrame } from '../../../pixels/stored-frame.js';
import { isVideoSyntax, syntaxOf } from '../../../standard/transfer-syntax.js';
import { addExamples, addReadFlags, INPUT_HELP, openInput, type ReadFlags } from '../../shared/arguments.js';
import { counted, note, noteWarnings, print, showProgress } from '../../shared/terminal.js';
import { chooseFrames, type FrameRange, frameArgument } from './flags.js';
import { encodeNpy } from './npy.js';
import { checkNotInput, stemOf } from './output.js';
import { addPictureFlags, encodePng, type PictureFlags, renderAsFlagged } from './picture.js';

interface FramesFlags extends ReadFlags, PictureFlags {
  out: string;
  format: 'png' | 'raw' | 'npy';
  frame?: FrameRange[];
  overwrite?: boolean;
}

type Save = (suffix: string, chunks: Uint8Array[]) => void;

/** Raw and .npy files hold stored values, unless a flag asks for what only a picture has. */
function wantsPicture({ format, bits, window, size, gray, invert }: FramesFlags): boolean {
  return format === 'png' || Boolean(bits || window || size || gray || invert);
}

async function encodeFrame(dataset: Dataset, index: number, flags: FramesFlags): Promise<Uint8Array[]> {
  const frame = await decodeFrame(dataset, index);
  const picture = wantsPicture(flags) ? await renderAsFlagged(dataset, index, frame, flags) : undefined;
  if (picture && flags.format === 'png') return [await encodePng(picture)];
  const { data } = picture ?? frame;
  if (flags.format === 'raw') return [bytesOf(data)];
  const shape = picture
    ? [picture.height, picture.width, picture.channels]
    : [frame.rows, frame.columns, frame.samplesPerPixel];
  return encodeNpy(data, shape[2] === 1 ? shape.slice(0, 2) : shape);
}

async function saveFrames(dataset: Dataset, flags: FramesFlags, save: Save): Promise<void> {
  // A dataset without pixels should fail as decoding does, not look like an empty list.
  const count = Math.max(frameCount(dataset), 1);
  const ranges = chooseFrames(flags.frame, count);
  const total = ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const digits = Math.max(String(count - 1).length, 4);
  let done = 0;
  for (const [first, last] of ranges) {
    for (let index = first; index <= last; index++) {
      save(`-${String(index).padStart(digits, '0')}.${flags.format}`, await encodeFrame(dataset, index, flags));
      showProgress({ done: ++done, total });
    }
  }
}

/** The container is the writer's choice (PS3.5 sections 8.2.5 to 8.2.11), so the first bytes decide. */
function videoExtensionOf(stream: Uint8Array, transferSyntax: string): string {
  const start = Buffer.from(stream.subarray(0, 8)).toString('latin1');
  if (start.endsWith('ftyp')) return 'mp4';
  if (start.startsWith('G')) return 'm2ts';
  const { family } = syntaxOf(transferSyntax);
  return family === 'mpeg-2' ? 'mpg' : family;
}

async function saveVideo(dataset: Dataset, save: Save): Promise<void> {
  const stream = await encodedFrame(dataset);
  note('warning: the pixel data is a video; its whole bitstream is written as it is, for a video player');
  save(`.${videoExtensionOf(stream, dataset.transferSyntax)}`, [stream]);
}

async function run(input: string, flags: FramesFlags): Promise<void> {
  const dataset = await openInput(input, flags);
  let written = 0;
  const save: Save = (suffix, chunks) => {
    if (written++ === 0) makeFolder(flags.out);
    const path = join(flags.out, stemOf(input) + suffix);
    checkNotInput(path, input);
    writeWholeFileSync(path, chunks, { overwrite: flags.overwrite });
  };
  try {
    await (isVideoSyntax(dataset.transferSyntax) ? saveVideo(dataset, save) : saveFrames(dataset, flags, save));
  } finally {
    noteWarnings(dataset.warnings);
  }
  await print(`Wrote ${counted(written, 'file')} to ${printable(flags.out)}\n`);
}

export function addFramesCommand(program: Command): void {
  const formats = new Option('--format <name>', 'pictures, or stored values as bare bytes or for NumPy');
  const command = program
    .command('frames')
    .description("write an image's frames as PNG, raw or .npy files")
    .argument('<file>', INPUT_HELP)
    .requiredOption('--out <folder>', 'where to write NAME-0000.png and so on')
    .addOption(formats.choices(['png', 'raw', 'npy']).default('png'))
    .option('--frame <list>', 'only these frames, counted from 0: 3 or 0,4-7 (repeatable)', frameArgument)
    .option('--overwrite', 'replace files that are already there')
    .action(run);
  addExamples(addReadFlags(addPictureFlags(command)), [
    'frames image.dcm --out pictures',
    'frames ct.dcm --out pictures --window 40,400 --frame 0 --bits 16',
    'frames chest.dcm --out training --size 224x224 --gray --window auto --no-overlays',
    'frames https://example.org/image.dcm --out arrays --format npy',
  ]);
}
