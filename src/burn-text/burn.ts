import { checkObject } from '../base/arguments.js';
import { bytesOf } from '../base/bytes.js';
import type { TaskOptions } from '../base/task.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { allocateBytes } from '../dataset/store/computed-store.js';
import { completeScan } from '../dataset/store/load.js';
import { readDisplaySettings } from '../display/settings.js';
import { decodeFrames } from '../pixels/decode.js';
import type { Frame, PixelArray, PixelArrayType } from '../pixels/frame.js';
import { replacePixels } from '../write/images/copy.js';
import { loadStreamHeaders } from '../write/stream-loss.js';
import { type Canvas, canvasOfFrame, drawOn } from './draw.js';
import type { DrawTextOptions, TextBox } from './layout.js';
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
 * pixels that are not of 8 or 16 bits or on which no text could be seen.
 */
export async function burnText(dataset: Dataset, plan: TextPlan, options: BurnTextOptions = {}): Promise<BurnedText> {
  checkDataset(dataset);
  checkObject(options);
  checkPlan(plan);
  const { signal, onProgress } = options;
  await completeScan(dataset, { signal });
  await loadStreamHeaders(dataset, signal);
  const frames: Frame[] = [];
  const canvases: Canvas[] = [];
  for await (const frame of decodeFrames(dataset, { signal, onProgress })) {
    canvases.push(canvasOfFrame(frame, await readDisplaySettings(dataset, frame.index, { signal, overlays: false })));
    frames.push(frame);
  }
  // A palette's entry of the right brightness may have any hue, so edges are not blended there.
  const isPalette = frames[0].photometric.startsWith('PALETTE');
  const texts = isPalette ? plan.texts.map((entry) => ({ ...entry, antialias: false })) : plan.texts;
  const boxes = await drawOn(canvases, { ...plan, texts }, options);
  const pixels = { ...frames[0], data: joinFrames(frames), frames: frames.length };
  return { dataset: replacePixels(dataset, pixels, { BurnedInAnnotation: 'YES' }), boxes };
}
