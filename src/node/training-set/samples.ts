// Which files the images of a training set are made of, and with which seeds. The same inputs give the same choice.
import { DicomError } from '../../base/dicom-error.js';
import { Random } from '../../burn-text/random.js';
import { frameCount } from '../../pixels/image.js';
import { parse } from '../../read/parse.js';
import { diskPathOf, readInput } from '../collection/inputs.js';
import { isRegularFile } from '../fs/paths.js';
import { open } from '../open.js';
import type { Input, Outcome } from '../runner/job.js';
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

/** The inputs of a set, each with the number and the seed of its image. */
export interface Samples {
  plan(files: AsyncIterable<Input>): AsyncIterable<Input>;
  /** Is told each outcome, in order. */
  note?(outcome: Outcome): Promise<void>;
  more?(): readonly Input[];
}

/** Gives each image a seed of its own. Sets with neighboring seeds must not share nearly all their texts. */
function numberer(random: Random): (file: Input, number: number) => Input {
  const firstSeed = random.whole(0, SEEDS - 1);
  return (file, number) => ({ ...file, data: { number, seed: (firstSeed + number) % SEEDS } satisfies Sample });
}

/** `count` of the files that are images, in a random order, and another in the place of each that fails. */
class CountedSamples implements Samples {
  private readonly numbered: (file: Input, number: number) => Input;
  private readonly undrawn: Input[] = [];
  private readonly drawn: Input[] = [];
  private readonly failed = new Set<string>();
  private readonly replacements: Input[] = [];
  /** How many samples have an outcome. Paths that could not be listed come before them, and count below 0. */
  private done = 0;
  private nextSpare: number;

  constructor(
    private readonly random: Random,
    private readonly count: number,
  ) {
    this.numbered = numberer(random);
    this.nextSpare = count;
  }

  async *plan(files: AsyncIterable<Input>): AsyncGenerator<Input> {
    const unlisted: Input[] = [];
    for await (const file of files) (file.error ? unlisted : this.undrawn).push(file);
    this.done -= unlisted.length;
    yield* unlisted;
    for (let number = 0; number < this.count; number++) yield this.numbered(await this.imageAt(number), number);
  }

  async note(outcome: Outcome): Promise<void> {
    const index = this.done++;
    // No other input can take a name that is taken.
    if (index < 0 || outcome.kind === 'written' || ('code' in outcome && outcome.code === 'file-exists')) return;
    const number = index < this.count ? index : (this.replacements[index - this.count]?.data as Sample)?.number;
    this.failed.add(outcome.path);
    const spare = number === undefined ? undefined : await this.spare();
    if (spare) this.replacements.push(this.numbered(spare, number));
  }

  more(): readonly Input[] {
    return this.done < this.count ? [] : this.replacements.slice(this.done - this.count);
  }

  /** The next image that has not failed, if there is one. */
  private async spare(): Promise<Input | undefined> {
    for (let tried = 0; tried <= this.drawn.length; tried++) {
      const file = await this.imageAt(this.nextSpare++);
      if (!this.failed.has(file.path)) return file;
    }
    return undefined;
  }

  /** None comes twice before all have come once. */
  private async imageAt(index: number): Promise<Input> {
    const { undrawn, drawn } = this;
    while (drawn.length <= index && undrawn.length > 0) {
      const at = this.random.whole(0, undrawn.length - 1);
      const file = undrawn[at];
      undrawn[at] = undrawn[undrawn.length - 1];
      undrawn.pop();
      if (await isImage(file)) drawn.push(file);
    }
    if (drawn.length === 0)
      throw new DicomError('no-pixel-data', 'None of the inputs is a DICOM image', { remedy: 'name other inputs' });
    return drawn[index % drawn.length];
  }
}

/** Without a count, each file gives one image. */
export function samplesOf(seed: number, count?: number): Samples {
  if (count !== undefined) return new CountedSamples(new Random(seed), count);
  const numbered = numberer(new Random(seed));
  return {
    async *plan(files) {
      let number = 0;
      for await (const file of files) yield file.error ? file : numbered(file, number++);
    },
  };
}
