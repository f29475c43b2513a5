// Leaves nothing in the pixel data but the samples of its frames.

import { DicomError } from '../../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { DataElement } from '../../dataset/element.js';
import { computedSpan, heldSpan, partLengths } from '../../dataset/store/computed-store.js';
import { fragmentsByFrame } from '../../pixels/fragments.js';
import type { Rectangle } from '../../pixels/frame.js';
import { frameCount, type Image, imageOf, pixelElementOf } from '../../pixels/image.js';
import { planNativeRead, storedBitsOf } from '../../pixels/native.js';
import { readLater } from '../../pixels/reading.js';
import { sampleBitsOf } from '../../pixels/samples.js';
import { isNative } from '../../pixels/stored-frame.js';
import {
  DOUBLE_FLOAT_PIXEL_DATA,
  EXTENDED_OFFSET_TABLE,
  EXTENDED_OFFSET_TABLE_LENGTHS,
  FLOAT_PIXEL_DATA,
  PIXEL_DATA,
  TOTAL_LENGTH,
} from '../../standard/tag.js';
import { evenLength } from '../../write/encoding/fragments.js';
import type { Findings } from '../attributes/findings.js';
import type { Policy } from '../rules/policy.js';
import { cleanCompressed } from './compressed.js';
import { redraw } from './redraw.js';
import { clearUnusedBits, hasUnusedBitsSet } from './unused-bits.js';

/** A multiple of every sample size. */
const PIECE_LENGTH = 1 << 20;
/** They describe the stored fragments, and the tables have room for anything. */
const FRAGMENT_DESCRIPTIONS = [EXTENDED_OFFSET_TABLE, EXTENDED_OFFSET_TABLE_LENGTHS, TOTAL_LENGTH];
const PIXEL_TAGS = [FLOAT_PIXEL_DATA, DOUBLE_FLOAT_PIXEL_DATA, PIXEL_DATA];

/** Drops bytes past the last frame and clears unused bits, in the stored layout. Returns whether it had to. */
async function cleanNative(image: Image, output: Dataset, task: TaskOptions): Promise<boolean> {
  const { element, format, frames } = image;
  if (format.bitsAllocated === 12 && format.bitsStored < 12) {
    await redraw(image, [], output, task);
    return true;
  }
  // Planning the last frame's read fails if the pixel data is too short to hold it.
  const { subsampled, flip } = planNativeRead(image, frames - 1).layout;
  const length = Math.min(element.length, evenLength(Math.ceil((storedBitsOf(format, subsampled) * frames) / 8)));
  const sample = sampleBitsOf(format);
  const order = flip < sample.size ? flip : 0;
  const read = (index: number, signal?: AbortSignal): Promise<Uint8Array> => {
    const start = index * PIECE_LENGTH;
    return element.store.read(element.start + start, Math.min(PIECE_LENGTH, length - start), signal);
  };
  const hasSpareBits = format.bitsAllocated % 8 === 0 && format.bitsStored < format.bitsAllocated;
  let isMarked = false;
  for (let index = 0; hasSpareBits && !isMarked && index * PIECE_LENGTH < length; index++) {
    throwIfAborted(task.signal);
    isMarked = hasUnusedBitsSet(await read(index, task.signal), sample, order);
  }
  task.onProgress?.({ done: frames, total: frames });
  if (!isMarked && length === element.length) return false;
  const clear = async (index: number, signal?: AbortSignal): Promise<Uint8Array> =>
    clearUnusedBits(await read(index, signal), sample, order);
  const makeSpan = element.store.backing ? computedSpan : heldSpan;
  const { store, start } = isMarked ? await makeSpan(partLengths(length, PIECE_LENGTH), clear) : element;
  const { owner, tag, vr, rule, info } = element;
  output.edit(tag, new DataElement(owner, tag, vr, rule, store, start, length, info));
  return true;
}

/** Frames past the count are dropped, which is only right if the count could be read. */
async function checkFrameCount(image: Image, signal: AbortSignal | undefined): Promise<void> {
  const { dataset, element, format, frames } = image;
  if (!dataset.has('NumberOfFrames') || dataset.get('NumberOfFrames') === frames) return;
  const stored = element.fragments
    ? (await readLater(fragmentsByFrame(image, element.fragments), signal)).length
    : Math.floor((element.length * 8) / storedBitsOf(format, false));
  if (stored > frames)
    throw new DicomError('malformed', `NumberOfFrames is not a count, and the pixel data holds ${stored}`, {
      remedy: 'correct it first',
    });
}

/** The rectangles that touch the image. One that does not was meant for another, so text may be left. */
function rectanglesIn({ format }: Image, { blank }: Policy, { flags }: Findings): Rectangle[] {
  const inside = blank.filter(({ x, y }) => x < format.columns && y < format.rows);
  if (inside.length < blank.length) flags.add('rectangle-outside');
  return inside;
}

/**
 * Puts clean pixel data in the place of the input's own, which the output has unless a rule took it away. Returns
 * whether a rectangle was blanked.
 */
export async function cleanPixels(
  input: Dataset,
  output: Dataset,
  policy: Policy,
  findings: Findings,
  task: TaskOptions,
): Promise<boolean> {
  if (policy.trustsPixels && policy.blank.length === 0) return false;
  const element = pixelElementOf(input);
  if (element === undefined ? frameCount(input) > 0 && input.fileKind === 'papyrus' : !PIXEL_TAGS.includes(element.tag))
    throw new DicomError('unsupported', 'The image is in private elements, as in Papyrus', {
      remedy: 'convert it to DICOM first',
    });
  if (element === undefined) return false;
  const kept = output.element(element.tag);
  const image = kept && (kept.length > 0 || kept.fragments) ? imageOf(input) : undefined;
  const rectangles = image ? rectanglesIn(image, policy, findings) : [];
  if (policy.trustsPixels && image && rectangles.length === 0) return false;
  for (const tag of [...FRAGMENT_DESCRIPTIONS, ...PIXEL_TAGS])
    if (tag !== element.tag && output.edits?.delete(tag)) findings.noteAt([tag], 'removed');
  if (image === undefined) return false;
  await checkFrameCount(image, task.signal);
  const isBlanked = rectangles.length > 0;
  if (isBlanked) await redraw(image, rectangles, output, task);
  if (isBlanked || (await (isNative(image) ? cleanNative : cleanCompressed)(image, output, task, findings.flags)))
    findings.noteAt([element.tag], isBlanked ? 'blanked' : 'cleaned');
  return isBlanked;
}
