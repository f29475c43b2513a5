// Cleans encapsulated pixel data a frame at a time, without decoding where the headers show that there is no need.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { type TaskOptions, throwIfAborted } from '../../base/task.js';
import type { Dataset } from '../../dataset/dataset.js';
import { type Span, spanOf } from '../../dataset/store/byte-store.js';
import { computedSpan, type PartMaker } from '../../dataset/store/computed-store.js';
import type { DecodeContext, DecodedSamples } from '../../pixels/codecs/codec.js';
import { colorOrder, opacityChannel, readPalette } from '../../pixels/codecs/jpeg-2000/boxes.js';
import { unwrap } from '../../pixels/codecs/jpeg-2000/codestream.js';
import { chooseDecoder, describeSyntax } from '../../pixels/codecs/registry.js';
import { rleCodec } from '../../pixels/codecs/rle.js';
import { RLE_HEADER_SIZE } from '../../pixels/codecs/rle-encode.js';
import { fragmentsByFrame, fragmentsOfFrame } from '../../pixels/fragments.js';
import { allocateFrame, checkFrameSize } from '../../pixels/frame.js';
import type { Image } from '../../pixels/image.js';
import { readLater, readSpans } from '../../pixels/reading.js';
import { copySamples, sampleBitsOf } from '../../pixels/samples.js';
import { isVideoSyntax, syntaxOf, TransferSyntax } from '../../standard/transfer-syntax.js';
import { setFragments } from '../../write/encoding/fragments.js';
import type { FlagCode } from '../flags.js';
import { isCodedExactly, redraw } from './redraw.js';
import { changedStream, cleanStream } from './streams.js';
import { hasUnusedBitsSet } from './unused-bits.js';

/** What becomes of a frame: a cleaner stream, nothing if it is clean, or `redraw` if its samples must be stored again. */
type Verdict = Uint8Array | undefined | 'redraw';

/** The samples with every bit that the stream has, and whether it goes on past the last pixel. */
async function decodeWhole(stream: Uint8Array, { dataset, format }: Image): Promise<[DecodedSamples, boolean]> {
  const wordBits = sampleBitsOf(format).size * 8;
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
  return [await codec.decode(stream, context), hasExcess];
}

/** Whether an exact stream of whole words shows more than the image: unused bits that are set, or data past its end. */
async function holdsMoreThanPixels(stream: Uint8Array, image: Image): Promise<boolean> {
  const sample = sampleBitsOf(image.format);
  const [{ bytes, precision, bytesPerSample }, hasExcess] = await decodeWhole(stream, image);
  const hasSpareBits = precision === sample.size * 8 && bytesPerSample === sample.size && sample.bits < precision;
  return hasExcess || (hasSpareBits && hasUnusedBitsSet(bytes, sample, 0));
}

/**
 * Whether any other stream has samples beyond `bits`. Readers that go by Bits Stored hide them, but they cannot be
 * cleared: the header may be what is wrong.
 */
async function exceedsBits(stream: Uint8Array, image: Image, bits: number): Promise<boolean> {
  try {
    const [{ bytes, precision, bytesPerSample: size }] = await decodeWhole(stream, image);
    const { signed } = image.format;
    copySamples(bytes, bytes, 0, { size, bits: precision, highBit: precision - 1, signed });
    return precision > bits && hasUnusedBitsSet(bytes, { size, bits, highBit: bits - 1, signed }, 0);
  } catch (error) {
    if (error instanceof DicomError) return true;
    throw error;
  }
}

const hasSpareOffsetsSet = (stream: Uint8Array): boolean =>
  stream.subarray(4 + 4 * stream[0], RLE_HEADER_SIZE).some((byte) => byte !== 0);

/** Whether the boxes of a JP2 file, which are removed, take part in decoding it. */
function needsItsWrapper(stream: Uint8Array, { format }: Image): boolean {
  if ((unwrap(stream) ?? stream).length === stream.length) return false;
  if (opacityChannel(stream) !== undefined || colorOrder(stream)) return true;
  return format.photometric !== 'PALETTE COLOR' && !!readPalette(stream);
}

function uncleanable({ dataset, element }: Image): DicomError {
  const problem = `The pixel data (${describeSyntax(dataset.transferSyntax)}) cannot be checked for comments or sound`;
  const remedy = 'to pass it as it is, keep PixelData';
  return new DicomError('unsupported', problem, { path: [element.tag], option: 'keep', remedy });
}

async function cleanFrame(stream: Uint8Array, image: Image, isExact: boolean, flags: Set<FlagCode>): Promise<Verdict> {
  const { format, dataset } = image;
  const syntax = dataset.transferSyntax;
  if (syntax === TransferSyntax['deflated-frames'] || syntax === TransferSyntax['encapsulated-uncompressed'])
    return 'redraw';
  const cleaned = cleanStream(stream);
  if (cleaned === undefined) {
    if (!rleCodec.recognizes?.(stream) && syntax !== TransferSyntax.rle) throw uncleanable(image);
    return hasSpareOffsetsSet(stream) || (await holdsMoreThanPixels(stream, image)) ? 'redraw' : undefined;
  }
  if (needsItsWrapper(stream, image)) return 'redraw';
  const { precision = format.bitsAllocated } = cleaned;
  if (isExact && precision === format.bitsAllocated && format.bitsStored < precision) {
    if (!(await holdsMoreThanPixels(stream, image))) return changedStream(stream, cleaned);
    // Under other labels the decoder shows those bits, so the image changes.
    if (!syntaxOf(syntax).wholeWords) flags.add('masked-pixel-bits');
    return 'redraw';
  }
  // Lossy coding overshoots the range, but never by as much again.
  const bits = format.bitsStored + (isExact ? 0 : 1);
  const isInDoubt = format.bitsAllocated > 1 && precision > bits && !flags.has('stray-pixel-bits');
  if (isInDoubt && (await exceedsBits(stream, image, bits))) flags.add('stray-pixel-bits');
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
export async function cleanCompressed(
  image: Image,
  output: Dataset,
  task: TaskOptions,
  flags: Set<FlagCode>,
): Promise<boolean> {
  if (isVideoSyntax(image.dataset.transferSyntax)) throw uncleanable(image);
  const { element } = image;
  const items = element.fragments ?? [spanOf(new Uint8Array(0)), element];
  let isChanged = (await readLater(fragmentsByFrame(image, items), task.signal)).length > image.frames;
  const isExact = await isCodedExactly(image, task.signal);
  const frames: Span[] = [];
  for (let index = 0; index < image.frames; index++) {
    throwIfAborted(task.signal);
    const spans = await readLater(fragmentsOfFrame(image, items, index), task.signal);
    const stream = joinBytes(await readSpans(spans, task.signal));
    const cleaned = await cleanFrame(stream, image, isExact, flags);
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
