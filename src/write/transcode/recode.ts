// Gives a dataset its pixels in another syntax, held in memory or made again as they are written.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import { type Span, spanOf } from '../../dataset/store/byte-store.js';
import { allocateBytes, computedSpan, partLengths } from '../../dataset/store/computed-store.js';
import { pixelElementOf } from '../../pixels/image.js';
import { nativeLength } from '../../pixels/native.js';
import { packBits } from '../../pixels/samples.js';
import { PIXEL_DATA, PIXEL_GROUP } from '../../standard/tag.js';
import { isNativeSyntax } from '../../standard/transfer-syntax.js';
import { VR_RULES } from '../../standard/vr.js';
import { evenLength, setFragments } from '../encoding/fragments.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import { pixelVr } from '../encoding/native-pixels.js';
import type { TranscodeOptions, WriteOptions } from '../options.js';
import { acceptPixels } from '../pixel-agreement.js';
import { markEarlierLoss, pixelTagOf, relabel } from '../pixel-description.js';
import { isAcrNema, isBareStream, presentSyntax } from '../syntax.js';
import { Compressor, isLossy } from './compressor.js';
import { type FrameSource, openFrames } from './frame-source.js';
import { recodeFrames } from './frame-tasks.js';

/** The most bytes of frames that are held for a file that is being streamed. */
export const HELD_WHILE_STREAMING = 32 << 20;

/** Whether the frames must be decoded to be put in this syntax, rather than copied. */
export function needsRecoding(dataset: Dataset, syntax: string, options: WriteOptions): boolean {
  const pixels = pixelElementOf(dataset);
  if (pixels === undefined || (pixels.length === 0 && !pixels.fragments)) return false;
  if (options.paletteToRgb && dataset.get('PhotometricInterpretation')?.toUpperCase() === 'PALETTE COLOR') return true;
  if (!isNativeSyntax(syntax)) {
    const hasSettings = [options.quality, options.maxError, options.codec].some((value) => value !== undefined);
    return syntax !== presentSyntax(dataset) || hasSettings || !!options.extendedOffsetTable;
  }
  if (pixels.fragments || isBareStream(dataset, pixels)) return true;
  // Only ACR-NEMA has packed 12-bit samples, 24-bit pixels, and pixels in another group.
  const isAntique = (): boolean =>
    pixels.tag >>> 16 !== PIXEL_GROUP || [12, 24].includes(dataset.get('BitsAllocated') ?? 0);
  return options.transferSyntax !== undefined && !isAcrNema(options.format) && isAntique();
}

function computedNative({ format, count, read }: FrameSource, task: TaskOptions, length: number): Span {
  // Frames of one bit a pixel run on without padding, so only every eighth is sure to start a byte.
  const step = format.bitsAllocated === 1 ? 8 : 1;
  return computedSpan(partLengths(length, nativeLength(format, step)), async (part) => {
    const frames: Uint8Array[] = [];
    const end = Math.min((part + 1) * step, count);
    for (let index = part * step; index < end; index++) frames.push(await read(index));
    task.onProgress?.({ done: end, total: count });
    return format.bitsAllocated === 1 ? packBits(joinBytes(frames)) : frames[0];
  });
}

async function heldNative(source: FrameSource, task: TaskOptions, length: number): Promise<Span> {
  const { format, count } = source;
  if (count === 1 || format.bitsAllocated === 1) {
    return spanOf(await computedNative(source, task, length).store.read(0, length));
  }
  const bytes = allocateBytes(length);
  let done = 0;
  for await (const samples of recodeFrames(source, undefined, task.signal)) {
    bytes.set(samples, done++ * samples.length);
    task.onProgress?.({ done, total: count });
  }
  return spanOf(bytes);
}

async function storeNative(source: FrameSource, task: TaskOptions, room: number): Promise<void> {
  const { header, format, count } = source;
  const length = nativeLength(format, count);
  if (length > LONGEST_VALUE) {
    throw new DicomError('limit-exceeded', `${length} bytes of pixels are more than one value can hold`, {
      option: 'oversize',
      remedy: 'use the syntax encapsulated-uncompressed, or the oversize option of writeFile',
    });
  }
  const { store } = length <= room ? await heldNative(source, task, length) : computedNative(source, task, length);
  const tag = pixelTagOf(format);
  const vr = pixelVr(tag, format.bitsAllocated, 0);
  header.edit(tag, new DataElement(header, tag, vr, VR_RULES[vr], store, 0, length, ASSIGNED));
}

const copyPadded = (bytes: Uint8Array): Uint8Array => joinBytes([bytes, new Uint8Array(bytes.length % 2)]);

/** A closure made in the loop below would keep each frame's bytes alive. */
function droppedFrame({ read }: FrameSource, compressor: Compressor, index: number, length: number): Span {
  return computedSpan([length], async () => copyPadded(await compressor.compress(await read(index), index)));
}

/** The offset table goes ahead of the frames, so even those that are not held must be compressed now. */
async function storeCompressed(
  source: FrameSource,
  syntax: string,
  options: TranscodeOptions,
  room: number,
): Promise<void> {
  const { header, format, count } = source;
  const compressor = new Compressor(syntax, format, options);
  const fragments: Span[] = [];
  let size = 0;
  for await (const bytes of recodeFrames(source, compressor, options.signal)) {
    const [index, length] = [fragments.length, evenLength(bytes.length)];
    size += length;
    const isHeld = size <= room || index === 0;
    fragments.push(isHeld ? spanOf(copyPadded(bytes)) : droppedFrame(source, compressor, index, length));
    options.onProgress?.({ done: index + 1, total: count });
  }
  compressor.describe(header, size / count);
  setFragments(header, fragments, options.extendedOffsetTable);
}

/**
 * Gives `source.header` the frames as its pixels, in a syntax; the caller relabels it. Up to `room` bytes of them are
 * held in memory, and the rest are made again whenever they are read. If this fails, the header is unchanged.
 */
export async function storeFrames(
  source: FrameSource,
  syntax: string,
  options: TranscodeOptions,
  room: number,
): Promise<void> {
  await (isNativeSyntax(syntax) ? storeNative(source, options, room) : storeCompressed(source, syntax, options, room));
  // The header may be another than the one that `openFrames` marked.
  if (source.lossySyntax) markEarlierLoss(source.header, source.lossySyntax);
  acceptPixels(source.header);
}

/** Decompresses the icons, and any other pixels in items, that a file in this syntax could not hold. */
export async function decompressIcons(dataset: Dataset, syntax: string, { signal }: TranscodeOptions): Promise<void> {
  for (const { element, dataset: item } of [...dataset.walk()]) {
    if (item === dataset || element.tag !== PIXEL_DATA || !element.fragments) continue;
    if (element.owner.transferSyntax === syntax && !isNativeSyntax(syntax)) continue;
    const source = await openFrames(item, false, { signal });
    await storeNative(source, {}, Infinity);
    for (const [tag, edit] of source.header.edits ?? []) item.edit(tag, edit);
  }
}

/** A copy in another syntax. A streamed copy holds few frames, and makes the others from the original when read. */
export async function recode(
  dataset: Dataset,
  syntax: string,
  options: TranscodeOptions,
  isStreamed: boolean,
): Promise<Dataset> {
  const source = await openFrames(dataset, isLossy(syntax, options), options);
  await decompressIcons(source.header, syntax, options);
  relabel(source.header, syntax);
  await storeFrames(source, syntax, options, isStreamed ? HELD_WHILE_STREAMING : Infinity);
  return source.header;
}
