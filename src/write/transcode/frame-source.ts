// A dataset's frames, decoded one at a time for another syntax.

import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { decodeFrame } from '../../pixels/decode.js';
import type { Frame } from '../../pixels/frame.js';
import { type Image, imageOf } from '../../pixels/image.js';
import { applyPalette, readPalette } from '../../pixels/tables/palette.js';
import { isDctSyntax } from '../../standard/transfer-syntax.js';
import type { Overrides } from '../encoding/fragments.js';
import type { TranscodeOptions } from '../options.js';
import {
  deleteAll,
  describePixels,
  type FrameFormat,
  mendReplacedPixels,
  removeExtremes,
  removePalette,
  removePixels,
} from '../pixel-description.js';
import { extractOverlays } from './embedded-overlays.js';

export interface FrameSource {
  /** A copy of the dataset that describes these frames and has no pixels. */
  readonly header: Dataset;
  readonly format: FrameFormat;
  readonly count: number;
  /** A frame's samples, as an encoder takes them. */
  read(index: number): Promise<Uint8Array>;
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

function formatOfFrame(
  { data, rows, columns, samplesPerPixel, bitsStored, photometric }: Frame,
  image: Image,
): FrameFormat {
  const bitsAllocated = image.format.bitsAllocated === 1 && bitsStored === 1 ? 1 : data.BYTES_PER_ELEMENT * 8;
  const signed = /Int/.test(data[Symbol.toStringTag]);
  return { rows, columns, samplesPerPixel, bitsAllocated, bitsStored, signed, photometric, float: image.float };
}

function checkAlike(format: FrameFormat, first: FrameFormat, frame: number): void {
  const outline = ({ columns, rows, samplesPerPixel, bitsAllocated, photometric }: FrameFormat): string =>
    `${columns}x${rows}x${samplesPerPixel} ${photometric} samples in ${bitsAllocated} bits`;
  if (outline(format) === outline(first) && format.bitsStored <= first.bitsStored) return;
  const [found, expected] = [format, first].map((one) => `${outline(one)}, ${one.bitsStored} stored`);
  throw new DicomError('corrupt-frame', `Frame ${frame} has ${found}, and the first has ${expected}`, { frame });
}

export async function openFrames(dataset: Dataset, lossy: boolean, options: TranscodeOptions): Promise<FrameSource> {
  const { signal, maxFrameSize } = options;
  const source = decodableOf(dataset);
  const image = imageOf(source);
  // Turning luma and chroma to RGB rounds, so it is done only where loss comes before or after anyway.
  const wasDct = image.element.fragments !== undefined && isDctSyntax(source.transferSyntax);
  const raw = !lossy && !wasDct && image.format.photometric.startsWith('YBR_FULL');
  const isExpanded = options.paletteToRgb && image.format.photometric === 'PALETTE COLOR';
  const palette = isExpanded ? await readPalette(source, { signal }) : undefined;
  if (isExpanded && !palette)
    throw new DicomError('missing-attribute', 'The image is PALETTE COLOR but has no palette');
  const decode = async (index: number): Promise<Frame> => {
    const frame = await decodeFrame(source, index, { raw, signal, maxFrameSize });
    return palette ? applyPalette(frame, palette) : frame;
  };
  let first: Frame | undefined = await decode(0);
  const format = formatOfFrame(first, image);
  const header = source.clone();
  await extractOverlays(source, header, image.frames, signal);
  removePixels(header);
  describePixels(header, format);
  if (header.has('NumberOfFrames') && header.get('NumberOfFrames') !== image.frames) header.set('NumberOfFrames', 1);
  if (palette) {
    removePalette(header);
    removeExtremes(header);
    deleteAll(header, 'PixelPaddingValue', 'PixelPaddingRangeLimit');
  }
  const read = async (index: number): Promise<Uint8Array> => {
    const frame = (index === 0 && first) || (await decode(index));
    first = undefined;
    checkAlike(formatOfFrame(frame, image), format, index);
    return bytesOf(frame.data);
  };
  return { header, format, count: image.frames, read };
}
