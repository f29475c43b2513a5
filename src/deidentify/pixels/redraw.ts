// Decodes and stores frames again, which leaves nothing but their samples, and paints out rectangles on the way.

import { DicomError } from '../../base/dicom-error.js';
import type { TaskOptions } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Rectangle } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { copySamples, sampleBitsOf } from '../../pixels/samples.js';
import { isEncapsulatedSyntax, isNativeSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { describePixels, type FrameFormat, relabel } from '../../write/pixel-description.js';
import { hasLostDetail, loadStreamHeaders } from '../../write/stream-loss.js';
import { embeddedOverlayGroups } from '../../write/transcode/embedded-overlays.js';
import { type FrameSource, openFrames, snapshotOf } from '../../write/transcode/frame-source.js';
import { storeFrames } from '../../write/transcode/recode.js';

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

/** Whether the compressed frames are lossless. The stream's own header decides, since labels such as .91 allow both. */
export async function isCodedExactly({ dataset }: Image, signal: AbortSignal | undefined): Promise<boolean> {
  const { family, loss } = syntaxOf(dataset.transferSyntax);
  await loadStreamHeaders(dataset, signal);
  // Nothing near the start of a JPEG XL stream tells.
  return !hasLostDetail(dataset) && (family !== 'jpeg-xl' || loss === 'never');
}

async function paintedFrames(
  image: Image,
  rectangles: readonly Rectangle[],
  signal?: AbortSignal,
): Promise<FrameSource> {
  const source = snapshotOf(image.dataset);
  // They would be read out of every frame, and a damaged one would fail the file, only to be dropped.
  for (const group of embeddedOverlayGroups(source)) for (const { tag } of source.group(group)) source.delete(tag);
  const frames = await openFrames(source, false, { signal });
  const { bitsAllocated, bitsStored } = image.format;
  // The decoder masks whole words only under the labels that are always lossless.
  const hasWholeWords = frames.format.bitsStored === bitsAllocated && bitsStored < bitsAllocated;
  const masks = hasWholeWords && (await isCodedExactly(image, signal));
  const format = masks ? { ...frames.format, bitsStored } : frames.format;
  const read = async (index: number): Promise<Uint8Array> => {
    const samples = await frames.read(index);
    if (masks) copySamples(samples, samples, 0, sampleBitsOf(image.format));
    return paint(samples, format, rectangles);
  };
  return { ...frames, format, read };
}

/**
 * Gives the output the image's frames, with the rectangles black: in the syntax of the source if that loses nothing,
 * and otherwise uncompressed.
 */
export async function redraw(
  image: Image,
  rectangles: readonly Rectangle[],
  output: Dataset,
  task: TaskOptions,
): Promise<void> {
  const syntax = image.dataset.transferSyntax;
  const frames = { ...(await paintedFrames(image, rectangles, task.signal)), header: output };
  const room = image.element.store.backing ? 0 : Infinity;
  describePixels(output, frames.format);
  const { loss } = syntaxOf(syntax);
  const staysExact = loss === 'never' || (loss === 'optional' && (await isCodedExactly(image, task.signal)));
  if (isEncapsulatedSyntax(syntax) && staysExact) {
    try {
      return await storeFrames(frames, syntax, task, room);
    } catch (error) {
      // Where no encoder takes these samples, they are stored uncompressed.
      if (!(error instanceof DicomError && ['unsupported', 'codec-unavailable'].includes(error.code))) throw error;
    }
  }
  await storeFrames(frames, TransferSyntax.explicit, { signal: task.signal }, room);
  if (!isNativeSyntax(syntax)) relabel(output, TransferSyntax.explicit);
}
