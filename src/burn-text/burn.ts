import { bytesOf } from '../base/bytes.js';
import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { allocateBytes } from '../dataset/store/computed-store.js';
import { completeScan } from '../dataset/store/load.js';
import { readDisplaySettings } from '../display/settings.js';
import { decodeFrames } from '../pixels/decode.js';
import type { Frame, PixelArray, PixelArrayType } from '../pixels/frame.js';
import { replacePixels } from '../write/images/copy.js';
import { burnIntoFrame } from './draw.js';
import { type DrawTextOptions, layOut, type Stamp, type TextBox } from './layout.js';
import { checkPlan, type TextPlan } from './plan.js';

/** The options of `burnText`. Its `onProgress` is told how many frames are done. */
export interface BurnTextOptions extends DrawTextOptions, TaskOptions {}

/** What `burnText` made. */
export interface BurnedText {
  /** A derived, uncompressed instance whose Burned In Annotation is YES. */
  readonly dataset: Dataset;
  /** The texts and where they are, in the order of the plan. */
  readonly boxes: TextBox[];
}

function stampsFor(frame: Frame, plan: TextPlan, options: DrawTextOptions): Promise<Stamp[]> {
  // A palette's entry of the right brightness may have any hue, so edges are not blended there.
  const isPalette = frame.photometric.startsWith('PALETTE');
  const texts = isPalette ? plan.texts.map((entry) => ({ ...entry, antialias: false })) : plan.texts;
  return layOut({ ...plan, texts }, { width: frame.columns, height: frame.rows }, options);
}

function joinFrames(frames: readonly Frame[]): PixelArray {
  const [{ data: first }] = frames;
  const { buffer } = allocateBytes(first.byteLength * frames.length);
  for (const [i, { data }] of frames.entries()) new Uint8Array(buffer).set(bytesOf(data), i * first.byteLength);
  return new (first.constructor as unknown as PixelArrayType)(buffer, 0, first.length * frames.length);
}

/**
 * Draws a plan's texts into the stored values of every frame, in the same places. The dataset itself is not changed.
 *
 * @example
 * ```ts
 * const { dataset, boxes } = await burnText(source, { seed: 7, texts: [{ random: 'name', placement: 'edge' }] });
 * ```
 * @throws A `DicomError`: `invalid-argument` for a wrong plan or a text that finds no room, and `unsupported` for
 * pixels that are not of 8 or 16 bits.
 */
export async function burnText(dataset: Dataset, plan: TextPlan, options: BurnTextOptions = {}): Promise<BurnedText> {
  const { signal, onProgress } = options;
  checkPlan(plan);
  await completeScan(dataset, { signal });
  const frames: Frame[] = [];
  let stamps: Stamp[] = [];
  for await (const frame of decodeFrames(dataset, { signal, onProgress })) {
    if (frame.index === 0) stamps = await stampsFor(frame, plan, options);
    burnIntoFrame(frame, await readDisplaySettings(dataset, frame.index, { signal, overlays: false }), stamps);
    frames.push(frame);
  }
  const pixels = { ...frames[0], data: joinFrames(frames), frames: frames.length };
  const burned = replacePixels(dataset, pixels, { BurnedInAnnotation: 'YES' });
  return { dataset: burned, boxes: stamps.map(({ box }) => box) };
}
