// Cleans encapsulated pixel data a frame at a time, without decoding where the headers show that there is no need.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { type Span, spanOf } from '../../dataset/store/byte-store.js';
import { computedSpan, type PartMaker } from '../../dataset/store/computed-store.js';
import type { DecodeContext } from '../../pixels/codecs/codec.js';
import { chooseDecoder, describeSyntax } from '../../pixels/codecs/registry.js';
import { rleCodec } from '../../pixels/codecs/rle.js';
import { RLE_HEADER_SIZE } from '../../pixels/codecs/rle-encode.js';
import { fragmentsByFrame, fragmentsOfFrame } from '../../pixels/fragments.js';
import { allocateFrame, checkFrameSize } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { readLater, readSpans } from '../../pixels/reading.js';
import { sampleBitsOf } from '../../pixels/samples.js';
import { isVideoSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { setFragments } from '../../write/encoding/fragments.js';
import { redraw } from './redraw.js';
import { changedStream, cleanStream } from './streams.js';
import { hasUnusedBitsSet } from './unused-bits.js';

/** Whether decoding shows more than the image: unused bits that are set, or data past the last pixel. */
async function holdsMoreThanPixels(stream: Uint8Array, { dataset, format }: Image): Promise<boolean> {
  const sample = sampleBitsOf(format);
  const wordBits = sample.size * 8;
  let hasExcess = false;
  const context: DecodeContext = {
    format: format.bitsAllocated === 1 ? format : { ...format, bitsStored: wordBits, highBit: wordBits - 1 },
    transferSyntax: dataset.transferSyntax,
    warn: (code) => {
      hasExcess ||= code === 'rle-overrun';
    },
    checkSize: (byteLength) => checkFrameSize(byteLength, {}),
    allocate: (byteLength) => allocateFrame(byteLength, {}),
  };
  const codec = chooseDecoder(stream, context, {}, false);
  await codec.load?.('decode');
  const { bytes, precision, bytesPerSample } = await codec.decode(stream, context);
  // Of a narrower stream the decoder takes every bit for the sample's own, whatever the header says.
  const hasSpareBits = precision === wordBits && bytesPerSample === sample.size && sample.bits < wordBits;
  return hasExcess || (hasSpareBits && hasUnusedBitsSet(bytes, sample, 0));
}

const hasSpareOffsetsSet = (stream: Uint8Array): boolean =>
  stream.subarray(4 + 4 * stream[0], RLE_HEADER_SIZE).some((byte) => byte !== 0);

function uncleanable({ dataset, element }: Image): DicomError {
  const problem = `The pixel data (${describeSyntax(dataset.transferSyntax)}) cannot be checked for comments or sound`;
  const remedy = 'to pass it as it is, keep PixelData';
  return new DicomError('unsupported', problem, { path: [element.tag], option: 'keep', remedy });
}

/** A stream to take this one's place, undefined if it is clean, or `redraw` if its samples must be stored again. */
async function cleanFrame(stream: Uint8Array, image: Image): Promise<Uint8Array | undefined | 'redraw'> {
  const { format, dataset } = image;
  const syntax = dataset.transferSyntax;
  if (syntax === TransferSyntax['deflated-frames'] || syntax === TransferSyntax['encapsulated-uncompressed'])
    return 'redraw';
  const cleaned = cleanStream(stream);
  if (cleaned === undefined) {
    if (!rleCodec.recognizes?.(stream) && syntax !== TransferSyntax.rle) throw uncleanable(image);
    return hasSpareOffsetsSet(stream) || (await holdsMoreThanPixels(stream, image)) ? 'redraw' : undefined;
  }
  const { precision = format.bitsAllocated } = cleaned;
  const isWholeWord = precision === format.bitsAllocated && format.bitsStored < precision;
  if (isWholeWord && syntaxOf(syntax).wholeWords && (await holdsMoreThanPixels(stream, image))) return 'redraw';
  return changedStream(stream, cleaned);
}

/** Makes a frame's stream again. A closure inside the loop below would keep each frame's bytes alive. */
function remaker(spans: readonly Span[], needsCleaning: boolean): PartMaker {
  return async (_, signal) => {
    const stream = joinBytes(await readSpans(spans, signal));
    const cleaned = needsCleaning ? cleanStream(stream) : undefined;
    return (cleaned && changedStream(stream, cleaned)) ?? stream;
  };
}

/** Gives the output one clean fragment for each frame. Returns whether anything was taken out. */
export async function cleanCompressed(image: Image, output: Dataset, task: TaskOptions): Promise<boolean> {
  if (isVideoSyntax(image.dataset.transferSyntax)) throw uncleanable(image);
  const { element } = image;
  const items = element.fragments ?? [spanOf(new Uint8Array(0)), element];
  let isChanged = (await readLater(fragmentsByFrame(image, items), task.signal)).length > image.frames;
  const frames: Span[] = [];
  for (let index = 0; index < image.frames; index++) {
    throwIfAborted(task.signal);
    const spans = await readLater(fragmentsOfFrame(image, items, index), task.signal);
    const stream = joinBytes(await readSpans(spans, task.signal));
    const cleaned = await cleanFrame(stream, image);
    if (cleaned === 'redraw') {
      await redraw(image, [], output, task);
      return true;
    }
    isChanged ||= cleaned !== undefined;
    const bytes = cleaned ?? stream;
    if (cleaned === undefined && spans.length === 1) frames.push(spans[0]);
    else frames.push(spans[0].store.backing ? computedSpan([bytes.length], remaker(spans, !!cleaned)) : spanOf(bytes));
    task.onProgress?.({ done: index + 1, total: image.frames });
  }
  setFragments(output, frames);
  return isChanged;
}
