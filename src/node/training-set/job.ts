// Makes one image of a training set: a frame with text drawn on it, the same frame without, and the text's boxes.
import { readFileSync } from 'node:fs';
import { toDicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { drawText } from '../../burn-text/draw.js';
import { Typeface } from '../../burn-text/font.js';
import { checkPlan, type TextPlan } from '../../burn-text/plan.js';
import { Random } from '../../burn-text/random.js';
import { decodeFrame } from '../../pixels/decode.js';
import { frameCount } from '../../pixels/image.js';
import { type PictureOptions, renderPicture } from '../jobs/picture.js';
import type { JobReadOptions } from '../jobs/written.js';
import { encodePng } from '../media/png-writer.js';
import type { Job, JobContext } from '../runner/job.js';
import { CLEAN_FOLDER, IMAGE_FOLDER, type Labels, VOC_FOLDER, vocDocument } from './labels.js';

export interface TrainingSetOptions extends JobReadOptions, PictureOptions {
  /** Its fonts are absolute paths. */
  readonly plan: TextPlan;
  readonly labels: 'coco' | 'voc';
  /** Default: one that each image's seed picks. */
  readonly frame?: number;
  /** Only so that a run cannot be resumed with another count. */
  readonly count?: number;
}

/** What tells an image from the others that are made of one file. */
export interface Sample {
  readonly number: number;
  readonly seed: number;
}

export type SampleResult =
  | { readonly kind: 'written'; readonly outputs: readonly string[]; readonly labels: Labels }
  | { readonly kind: 'skipped'; readonly reason: 'no-pixel-data' };

const NAME_DIGITS = 6;

/** Each font is read and parsed once, and a wrong one fails the run before it starts. */
async function withFontBytes(plan: TextPlan, { checkPath }: JobContext): Promise<TextPlan> {
  const fonts: [string, Uint8Array][] = [];
  for (const [name, path] of Object.entries(plan.fonts ?? {})) {
    checkPath(String(path));
    try {
      const bytes = readFileSync(String(path));
      await Typeface.load(name, bytes);
      fonts.push([name, bytes]);
    } catch (error) {
      throw toDicomError(error, 'source-failed', phrase`Cannot read the font ${quote(name)}`);
    }
  }
  return { ...plan, fonts: Object.fromEntries(fonts) };
}

export const trainingSetJob: Job<TrainingSetOptions, SampleResult> = {
  name: 'burn-text',
  async prepare(options, context) {
    checkPlan(options.plan);
    const plan = await withFontBytes(options.plan, context);
    return async (file, output, signal) => {
      const { number, seed } = file.data as Sample;
      const dataset = await file.open({ strict: options.strict, characterSet: options.characterSet });
      const frames = frameCount(dataset);
      if (frames === 0) return { kind: 'skipped', reason: 'no-pixel-data' };
      // The texts start from the seed itself, and must not go with the frame's number.
      const index = options.frame ?? new Random(~seed).whole(0, frames - 1);
      const frame = await decodeFrame(dataset, index, { signal });
      // A folder holds images of every kind, and a window is meant for its gray ones.
      const window = frame.photometric.startsWith('MONOCHROME') ? options.window : undefined;
      const clean = await renderPicture(dataset, index, frame, { ...options, window });
      const marked = { ...clean, data: clean.data.slice() };
      const boxes = await drawText(marked, { ...plan, seed }, { signal });
      const { width, height, channels } = clean;
      const stem = String(number).padStart(NAME_DIGITS, '0');
      const labels = {
        number,
        image: `${stem}.png`,
        width,
        height,
        channels,
        source: file.name,
        frame: index,
        seed,
        boxes,
      };
      const outputs = [
        output.write(`${IMAGE_FOLDER}/${labels.image}`, [encodePng(marked)]),
        output.write(`${CLEAN_FOLDER}/${labels.image}`, [encodePng(clean)]),
      ];
      if (options.labels === 'voc') outputs.push(output.write(`${VOC_FOLDER}/${stem}.xml`, [vocDocument(labels)]));
      return { kind: 'written', outputs, labels };
    };
  },
};
