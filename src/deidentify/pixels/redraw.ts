// Decodes and stores frames again, which leaves nothing but their samples, and paints out rectangles on the way.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import type { Span } from '../../dataset/store/byte-store.js';
import type { Rectangle } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { packBits } from '../../pixels/pack-bits.js';
import { isEncapsulatedSyntax, isNativeSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { VR_RULES } from '../../standard/vr.js';
import { lengthOf } from '../../write/encoding/emit.js';
import { setFragments } from '../../write/encoding/fragments.js';
import { pixelVr } from '../../write/encoding/native-pixels.js';
import { describePixels, type FrameFormat, nativeLengthOf, relabel } from '../../write/pixel-description.js';
import { Compressor } from '../../write/transcode/compressor.js';
import { embeddedOverlayGroups } from '../../write/transcode/embedded-overlays.js';
import { type FrameSource, openFrames, snapshotOf } from '../../write/transcode/frame-source.js';
import { derivedFragment, derivedSpan } from './derived.js';

/** The darkest value of each sample of a pixel. */
function blackOf({ photometric, bitsStored, samplesPerPixel, signed, float }: FrameFormat): bigint[] {
  const half = 1n << BigInt(bitsStored - 1);
  if (photometric === 'YBR_FULL' && samplesPerPixel === 3) return [0n, half, half];
  const lowest = signed && samplesPerPixel === 1 ? -half : 0n;
  return new Array(samplesPerPixel).fill(photometric === 'MONOCHROME1' && !float ? lowest + 2n * half - 1n : lowest);
}

function paint(samples: Uint8Array, format: FrameFormat, rectangles: readonly Rectangle[]): Uint8Array {
  const { rows, columns, bitsAllocated } = format;
  const black = blackOf(format).flatMap((value) =>
    Array.from({ length: Math.ceil(bitsAllocated / 8) }, (_, byte) => Number((value >> BigInt(8 * byte)) & 0xffn)),
  );
  for (const { x, y, width, height } of rectangles) {
    for (let row = y; row < Math.min(y + height, rows); row++) {
      const end = (row * columns + Math.min(x + width, columns)) * black.length;
      for (let at = (row * columns + x) * black.length; at < end; at++) samples[at] = black[at % black.length];
    }
  }
  return samples;
}

async function paintedFrames(
  dataset: Dataset,
  rectangles: readonly Rectangle[],
  signal?: AbortSignal,
): Promise<FrameSource> {
  const source = snapshotOf(dataset);
  // They would be read out of every frame, and a damaged one would fail the file, only to be dropped.
  for (const group of embeddedOverlayGroups(source)) for (const { tag } of source.group(group)) source.delete(tag);
  const frames = await openFrames(source, false, { signal });
  return { ...frames, read: async (index) => paint(await frames.read(index), frames.format, rectangles) };
}

/** False if no encoder takes these samples. */
async function storeCompressed(
  image: Image,
  frames: FrameSource,
  output: Dataset,
  task: TaskOptions,
): Promise<boolean> {
  const { format, count, read } = frames;
  const fragments: Span[] = [];
  try {
    const compressor = new Compressor(image.dataset.transferSyntax, format, {});
    for (let index = 0; index < count; index++) {
      throwIfAborted(task.signal);
      const compress = async (): Promise<Uint8Array> => compressor.compress(await read(index), index);
      fragments.push(derivedFragment(image.element.store, await compress(), compress));
      task.onProgress?.({ done: index + 1, total: count });
    }
    compressor.describe(output, lengthOf(fragments) / count);
  } catch (error) {
    if (error instanceof DicomError && /^(unsupported|codec-unavailable)$/.test(error.code)) return false;
    throw error;
  }
  setFragments(output, fragments);
  return true;
}

async function storeNative({ element }: Image, { format, count, read }: FrameSource, output: Dataset): Promise<void> {
  // Frames of single bits are packed without a gap, so only eight together are sure to end on a byte.
  const together = format.bitsAllocated === 1 ? 8 : 1;
  const make = async (piece: number): Promise<Uint8Array> => {
    const parts: Uint8Array[] = [];
    for (let index = piece * together; index < Math.min((piece + 1) * together, count); index++)
      parts.push(await read(index));
    return format.bitsAllocated === 1 ? packBits(joinBytes(parts)) : parts[0];
  };
  const length = nativeLengthOf(format, count);
  const { store } = await derivedSpan(element.store, length, nativeLengthOf(format, together), make);
  const vr = pixelVr(element.tag, format.bitsAllocated, 0);
  output.edit(element.tag, new DataElement(output, element.tag, vr, VR_RULES[vr], store, 0, length, ASSIGNED));
}

/**
 * Gives the output the image's frames, with the rectangles black: in the syntax of the source if that loses nothing,
 * and otherwise uncompressed. Unlike those of `recode`, they can be loaded and decoded as well as written.
 */
export async function redraw(
  image: Image,
  rectangles: readonly Rectangle[],
  output: Dataset,
  task: TaskOptions,
): Promise<void> {
  const syntax = image.dataset.transferSyntax;
  const frames = await paintedFrames(image.dataset, rectangles, task.signal);
  describePixels(output, frames.format);
  if (
    isEncapsulatedSyntax(syntax) &&
    syntaxOf(syntax).loss === 'never' &&
    (await storeCompressed(image, frames, output, task))
  )
    return;
  await storeNative(image, frames, output);
  if (!isNativeSyntax(syntax)) relabel(output, TransferSyntax.explicit);
}
