// A dataset's frames, decoded one at a time for another syntax.

import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { report } from '../../dataset/report.js';
import type { DicomWarning } from '../../dataset/warning.js';
import { decodeFrame } from '../../pixels/decode.js';
import type { Frame, PixelArray } from '../../pixels/frame.js';
import { type Image, imageOf } from '../../pixels/image.js';
import { readFrameLater } from '../../pixels/stored-frame.js';
import { applyPalette, type Palette, readPalette } from '../../pixels/tables/palette.js';
import { isDctSyntax } from '../../standard/transfer-syntax.js';
import type { Overrides } from '../encoding/fragments.js';
import type { TranscodeOptions } from '../options.js';
import {
  describePixels,
  type FrameFormat,
  markEarlierLoss,
  mendReplacedPixels,
  removeExtremes,
  removePadding,
  removePalette,
  removePixels,
} from '../pixel-description.js';
import { hasLostDetail, loadStreamHeaders } from '../stream-loss.js';
import { extractOverlays } from './embedded-overlays.js';
import type { Decoding, RecodeRunner } from './frame-tasks.js';

export interface FrameSource {
  /** A copy of the dataset that describes these frames and has no pixels. */
  readonly header: Dataset;
  readonly format: FrameFormat;
  readonly count: number;
  /** The syntax that the frames were in, if they lost detail there. */
  readonly lossySyntax?: string;
  readonly threads?: FrameThreads;
  /** A frame's samples, as an encoder takes them. Borrowed ones are overwritten by the next that are borrowed. */
  read(index: number, isBorrowed?: boolean): Promise<Uint8Array>;
}

/** How the frames of a source go to other threads. */
interface FrameThreads {
  readonly run: RecodeRunner;
  /** Undefined if the frames are decoded before they are sent. */
  readonly decoding?: Decoding;
  readTask(index: number): Promise<Uint8Array>;
  warn(warning: DicomWarning): void;
}

/** A copy to work from, whose warnings are still listed on the original. */
export function snapshotOf(dataset: Dataset): Dataset {
  const copy = dataset.clone();
  copy.tape.log = dataset.tape.warningLog;
  return copy;
}

/** The dataset as the decoder must see it, where its pixels were set or came from another file. */
function decodableOf(dataset: Dataset): Dataset {
  const source = snapshotOf(dataset);
  const overrides: Overrides = new Map();
  mendReplacedPixels(source, overrides);
  for (const [tag, element] of overrides) source.edit(tag, element);
  const pixels = dataset.element('PixelData');
  if (pixels?.fragments) source.tape.transferSyntax = pixels.owner.transferSyntax;
  return source;
}

export function formatOfFrame(
  { data, rows, columns, samplesPerPixel, bitsStored, photometric }: Frame,
  image: Image,
): FrameFormat {
  const bitsAllocated = image.format.bitsAllocated === 1 && bitsStored === 1 ? 1 : data.BYTES_PER_ELEMENT * 8;
  const signed = /Int/.test(data[Symbol.toStringTag]);
  return { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, signed, photometric, float: image.float };
}

export function checkAlike(format: FrameFormat, first: FrameFormat, frame: number): void {
  const keys = ['columns', 'rows', 'samplesPerPixel', 'bitsAllocated', 'photometric'] as const;
  if (keys.every((key) => format[key] === first[key]) && format.bitsStored <= first.bitsStored) return;
  const outline = ({ columns, rows, samplesPerPixel, bitsAllocated, photometric }: FrameFormat): string =>
    `${columns}x${rows}x${samplesPerPixel} ${photometric} samples in ${bitsAllocated} bits`;
  const [found, expected] = [format, first].map((one) => `${outline(one)}, ${one.bitsStored} stored`);
  throw new DicomError('corrupt-frame', `Frame ${frame} has ${found}, and the first has ${expected}`, { frame });
}

async function paletteToApply({ dataset, format }: Image, options: TranscodeOptions): Promise<Palette | undefined> {
  if (!options.paletteToRgb || format.photometric !== 'PALETTE COLOR') return undefined;
  const palette = await readPalette(dataset, { signal: options.signal });
  if (palette) return palette;
  throw new DicomError('missing-attribute', 'The image is PALETTE COLOR but has no palette');
}

/** A copy of the image's dataset that describes frames of this format, and has no pixels. */
async function headerFor(image: Image, format: FrameFormat, signal: AbortSignal | undefined): Promise<Dataset> {
  const header = image.dataset.clone();
  await extractOverlays(image.dataset, header, image.frames, signal);
  removePixels(header);
  describePixels(header, format);
  if (header.has('NumberOfFrames') && header.get('NumberOfFrames') !== image.frames) header.set('NumberOfFrames', 1);
  if (image.format.photometric === 'PALETTE COLOR' && format.photometric === 'RGB') {
    removePalette(header);
    removeExtremes(header);
    removePadding(header);
  }
  return header;
}

export async function openFrames(dataset: Dataset, lossy: boolean, options: TranscodeOptions): Promise<FrameSource> {
  const { signal, maxFrameSize, runTasks } = options;
  const source = decodableOf(dataset);
  const image = imageOf(source);
  const { transferSyntax } = source;
  const { fragments, offset = 0 } = image.element;
  // Turning luma and chroma to RGB rounds, so it is done only where loss comes before or after anyway.
  const wasDct = fragments !== undefined && isDctSyntax(transferSyntax);
  const raw = !lossy && !wasDct && image.format.photometric.startsWith('YBR_FULL');
  const palette = await paletteToApply(image, options);
  const decode = async (index: number, into?: PixelArray): Promise<Frame> => {
    const frame = await decodeFrame(source, index, { raw, signal, maxFrameSize, into }).catch((error) => {
      // A frame of another size or type does not fit `into`, and `checkAlike` says that better.
      if (into && error.code === 'invalid-argument') return decode(index);
      throw error;
    });
    return palette ? applyPalette(frame, palette) : frame;
  };
  let first: Frame | undefined = await decode(0);
  const format = formatOfFrame(first, image);
  const header = await headerFor(image, format, signal);
  await loadStreamHeaders(source, signal);
  const lossySyntax = hasLostDetail(source) ? transferSyntax : undefined;
  if (lossySyntax) markEarlierLoss(header, lossySyntax);
  let borrowed: PixelArray | undefined;
  const read = async (index: number, isBorrowed = false): Promise<Uint8Array> => {
    const frame = (index === 0 && first) || (await decode(index, isBorrowed ? borrowed : undefined));
    first = undefined;
    checkAlike(formatOfFrame(frame, image), format, index);
    if (isBorrowed && !palette) borrowed = frame.data;
    return bytesOf(frame.data);
  };
  const isSentAsStored = fragments !== undefined && !palette;
  const decoding = { format: image.format, float: image.float, transferSyntax, options: { raw, maxFrameSize } };
  const threads: FrameThreads | undefined = runTasks && {
    run: runTasks,
    decoding: isSentAsStored ? decoding : undefined,
    readTask: async (index) => (isSentAsStored ? (await readFrameLater(image, index, { signal })).bytes : read(index)),
    warn: (warning) => report(source.tape, { ...warning, offset }),
  };
  return { header, format, count: image.frames, lossySyntax, threads, read };
}
