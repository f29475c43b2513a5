// Gives a dataset its pixels in another syntax, held in memory or made again as they are written.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import { type ByteStore, type Span, spanOf } from '../../dataset/store/byte-store.js';
import { computedStore } from '../../dataset/store/computed-store.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { pixelElementOf } from '../../pixels/image.js';
import { storedBitsOf } from '../../pixels/native.js';
import { packBits } from '../../pixels/pack-bits.js';
import { PIXEL_DATA, PIXEL_GROUP } from '../../standard/tag.js';
import { isNativeSyntax } from '../../standard/transfer-syntax.js';
import { VR_RULES } from '../../standard/vr.js';
import { allocate, lengthOf } from '../encoding/emit.js';
import { setFragments } from '../encoding/fragments.js';
import { LONGEST_VALUE } from '../encoding/layout.js';
import { pixelVr } from '../encoding/native-pixels.js';
import type { TranscodeOptions, WriteOptions } from '../options.js';
import { nativeLengthOf, pixelTagOf, relabel } from '../pixel-description.js';
import { isAcrNema, isBareStream, presentSyntax } from '../syntax.js';
import { Compressor, isLossy } from './compressor.js';
import { type FrameSource, openFrames } from './frame-source.js';

/** The most compressed bytes that are held for a file that is being streamed. */
export const HELD_WHILE_STREAMING = 32 << 20;

/** Whether the frames must be decoded to be put in this syntax, rather than copied. */
export function needsRecoding(dataset: Dataset, syntax: string, options: WriteOptions): boolean {
  const pixels = pixelElementOf(dataset);
  if (pixels === undefined || (pixels.length === 0 && !pixels.fragments)) return false;
  if (options.paletteToRgb && dataset.get('PhotometricInterpretation')?.toUpperCase() === 'PALETTE COLOR') return true;
  if (!isNativeSyntax(syntax)) {
    const asksForLoss = options.quality !== undefined || options.maxError !== undefined;
    return (
      syntax !== presentSyntax(dataset) || asksForLoss || options.codec !== undefined || !!options.extendedOffsetTable
    );
  }
  if (pixels.fragments || isBareStream(dataset, pixels)) return true;
  // Only ACR-NEMA has packed 12-bit samples, 24-bit pixels, and pixels in another group.
  const isAntique = (): boolean =>
    pixels.tag >>> 16 !== PIXEL_GROUP || [12, 24].includes(dataset.get('BitsAllocated') ?? 0);
  return options.transferSyntax !== undefined && !isAcrNema(options.format) && isAntique();
}

function nativeStore({ format, count, read }: FrameSource, { onProgress }: TranscodeOptions): ByteStore {
  // Frames of one bit a pixel run on without padding, so only every eighth is sure to start a byte.
  const step = storedBitsOf(format, false) % 8 ? 8 : 1;
  const framesIn = (part: number): number => Math.min(step, count - part * step);
  const lengths = Array.from({ length: Math.ceil(count / step) }, (_, part) => nativeLengthOf(format, framesIn(part)));
  return computedStore(lengths, async (part) => {
    const frames: Uint8Array[] = [];
    for (let i = 0; i < framesIn(part); i++) frames.push(await read(part * step + i));
    onProgress?.({ done: part * step + frames.length, total: count });
    return format.bitsAllocated === 1 ? packBits(joinBytes(frames)) : frames[0];
  });
}

async function setNative(source: FrameSource, options: TranscodeOptions, isStreamed: boolean): Promise<void> {
  const { header, format, count } = source;
  const length = nativeLengthOf(format, count);
  if (length > LONGEST_VALUE) {
    const remedy = 'use the syntax encapsulated-uncompressed, or the oversize option of writeFile';
    throw new DicomError('limit-exceeded', `${length} bytes of pixels are more than one value can hold`, {
      option: 'oversize',
      remedy,
    });
  }
  const store = nativeStore(source, options);
  const tag = pixelTagOf(format);
  const vr = pixelVr(tag, format.bitsAllocated, 0);
  if (isStreamed) {
    header.edit(tag, new DataElement(header, tag, vr, VR_RULES[vr], store, 0, length, ASSIGNED));
    return;
  }
  const step = Math.min(nativeLengthOf(format, 1), length);
  const bytes = step === length ? await store.read(0, length) : allocate(length);
  for (let at = 0; step < length && at < length; at += step)
    bytes.set(await store.read(at, Math.min(step, length - at)), at);
  header.edit(tag, elementFromBytes(header, tag, vr, bytes));
}

/** The offset table goes ahead of the frames, so all are compressed first; those not held are compressed again. */
async function setCompressed(
  source: FrameSource,
  syntax: string,
  options: TranscodeOptions,
  room: number,
): Promise<void> {
  const { header, count } = source;
  const compressor = new Compressor(syntax, source.format, options);
  const compress = async (index: number): Promise<Uint8Array> => {
    const bytes = await compressor.compress(await source.read(index), index);
    return bytes.length % 2 ? joinBytes([bytes, new Uint8Array(1)]) : bytes;
  };
  const fragments: Span[] = [];
  const dropped: number[] = [];
  for (let index = 0, size = 0; index < count; index++) {
    const bytes = await compress(index);
    size += bytes.length;
    if (size <= room || index === 0) fragments.push(spanOf(bytes));
    else dropped.push(bytes.length);
    options.onProgress?.({ done: index + 1, total: count });
  }
  const held = fragments.length;
  const store = computedStore(dropped, (index) => compress(held + index));
  let start = 0;
  for (const length of dropped) {
    fragments.push({ store, start, length });
    start += length;
  }
  compressor.describe(header, lengthOf(fragments) / count);
  setFragments(header, fragments, options.extendedOffsetTable);
}

/** Decompresses the icons, and any other pixels in items, that a file in this syntax could not hold. */
export async function decompressIcons(dataset: Dataset, syntax: string, { signal }: TranscodeOptions): Promise<void> {
  for (const { element, dataset: item } of [...dataset.walk()]) {
    if (item === dataset || element.tag !== PIXEL_DATA || !element.fragments) continue;
    if (element.owner.transferSyntax === syntax && !isNativeSyntax(syntax)) continue;
    const source = await openFrames(item, false, { signal });
    await setNative(source, {}, false);
    for (const [tag, edit] of source.header.edits ?? []) item.edit(tag, edit);
  }
}

/** A copy in another syntax. One that is streamed can only be written, and reads the original meanwhile. */
export async function recode(
  dataset: Dataset,
  syntax: string,
  options: TranscodeOptions,
  isStreamed: boolean,
): Promise<Dataset> {
  const source = await openFrames(dataset, isLossy(syntax, options), options);
  await decompressIcons(source.header, syntax, options);
  relabel(source.header, syntax);
  if (isNativeSyntax(syntax)) await setNative(source, options, isStreamed);
  else await setCompressed(source, syntax, options, isStreamed ? HELD_WHILE_STREAMING : Infinity);
  return source.header;
}
