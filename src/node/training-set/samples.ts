// Which files the images of a training set are made of, and with which seeds. The same inputs give the same choice.
import { DicomError } from '../../base/dicom-error.js';
import { Random } from '../../burn-text/random.js';
import { frameCount } from '../../pixels/image.js';
import { parse } from '../../read/parse.js';
import { diskPathOf, readInput } from '../collection/inputs.js';
import { isRegularFile } from '../fs/paths.js';
import { open } from '../open.js';
import type { Input } from '../runner/job.js';
import type { Sample } from './job.js';

const SEEDS = 2 ** 32;

async function isImage({ path }: Input): Promise<boolean> {
  try {
    const isZipped = diskPathOf(path) !== path;
    return (
      (isZipped || isRegularFile(path)) && frameCount(isZipped ? parse(await readInput(path)) : await open(path)) > 0
    );
  } catch {
    // A file that cannot be opened is no image to choose.
    return false;
  }
}

/** `count` of the files that are images, in a random order. None comes twice before all have come once. */
async function* chooseImages(files: AsyncIterable<Input>, count: number, random: Random): AsyncGenerator<Input> {
  const left: Input[] = [];
  for await (const file of files) {
    if (file.error) yield file;
    else left.push(file);
  }
  const chosen: Input[] = [];
  while (chosen.length < count && left.length > 0) {
    const at = random.whole(0, left.length - 1);
    const file = left[at];
    left[at] = left[left.length - 1];
    left.pop();
    if (!(await isImage(file))) continue;
    chosen.push(file);
    yield file;
  }
  if (chosen.length === 0) throw new DicomError('no-pixel-data', 'None of the inputs is a DICOM image');
  for (let number = chosen.length; number < count; number++) yield chosen[number % chosen.length];
}

/** Numbers the images, and gives each a seed of its own. Without a count, each file gives one. */
export async function* samplesOf(files: AsyncIterable<Input>, seed: number, count?: number): AsyncGenerator<Input> {
  const random = new Random(seed);
  // Sets with neighboring seeds would otherwise share nearly all their texts.
  const firstSeed = random.whole(0, SEEDS - 1);
  let number = 0;
  for await (const file of count === undefined ? files : chooseImages(files, count, random)) {
    const data: Sample = { number, seed: (firstSeed + number) % SEEDS };
    yield file.error ? file : { ...file, data };
    if (!file.error) number++;
  }
}
