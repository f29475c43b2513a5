import { checkObject } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { decodeFrame } from '../pixels/decode.js';
import { checkFrame, type DecodeOptions, type Frame } from '../pixels/frame.js';
import { scopesOf } from '../pixels/functional-groups.js';
import { pixelElementOf } from '../pixels/image.js';
import { reduceOverlay } from '../pixels/overlays.js';
import { MOST_HALVINGS, reducedLength } from '../pixels/reduce.js';
import { isFloat } from '../pixels/sample-values.js';
import { imageOfFrame } from '../pixels/stored-frame.js';
import { paintPalette, paintRgb } from './color.js';
import { drawOverlay } from './draw-overlay.js';
import { paintGray, type WindowChoice } from './gray.js';
import { checkSettings, forWindowing } from './modality.js';
import { type AnyPicture, apartFrom, newPicture, type Picture, type Size } from './picture.js';
import { checkSize, largestFit, resizePicture } from './resize.js';
import { type DisplaySettings, pixelAspectOf, readDisplaySettings } from './settings.js';

/** The options of `renderPixels`. */
export interface RenderOptions<Bits extends 8 | 16 = 8> {
  /** Gray, RGB or RGBA. Default 4, which fits `ImageData`. With 1, a color image gives its luma. */
  channels?: 1 | 3 | 4;
  /** The depth of each sample. Default 8. */
  bits?: Bits;
  /**
   * The window or VOI LUT for a gray image. Default: the file's first; without one, `'full'` for samples of up to
   * 8 bits, else `'auto'`.
   */
  window?: WindowChoice;
  /** Give the negative of the picture that the file asks for. */
  invert?: boolean;
  /** Whether to draw the overlays, in white. Default true. */
  overlays?: boolean;
  /** Resize to this, keeping the physical aspect ratio, centered on black. */
  size?: Size;
  /** An array of at least the picture's length to render into, such as the `data` of an `ImageData`. */
  into?: Bits extends 16 ? Uint16Array : Uint8ClampedArray | Uint8Array;
}

/** The options of `renderFrame` and `renderIcon`. */
export interface RenderFrameOptions<Bits extends 8 | 16 = 8>
  extends RenderOptions<Bits>,
    Pick<DecodeOptions, 'codec' | 'maxFrameSize' | 'signal'> {
  /**
   * Halve the frame's size this many times while decoding, as in `decodeFrame`. With `'auto'` it is halved as often
   * as still leaves enough pixels for `size`.
   */
  reduce?: number | 'auto';
}

function paint(frame: Frame, settings: DisplaySettings, options: RenderOptions<8 | 16>, target: AnyPicture): void {
  const { data, samplesPerPixel, photometric } = frame;
  const invert = options.invert === true;
  if (samplesPerPixel === 1 && photometric.startsWith('PALETTE')) {
    if (!settings.palette) throw new DicomError('missing-attribute', 'The PALETTE COLOR image has no palette');
    paintPalette(data, settings.palette, invert, target);
  } else if (samplesPerPixel === 1)
    paintGray(frame, forWindowing(settings), { window: options.window, invert }, target);
  else if (samplesPerPixel === 3 && photometric === 'RGB' && !isFloat(data)) {
    paintRgb(data, frame.bitsStored, invert, target);
  } else {
    const pixels = phrase`${quote(photometric)} pixels of ${samplesPerPixel} samples in a ${data[Symbol.toStringTag]}`;
    throw new DicomError('unsupported', phrase`Cannot show ${pixels}; only gray, palette and integer RGB can be shown`);
  }
}

/**
 * Renders a frame that is already decoded. With `into`, a viewer can change the window without allocating.
 *
 * @example
 * ```ts
 * const [frame, settings] = [await decodeFrame(dataset), await readDisplaySettings(dataset)];
 * const picture = renderPixels(frame, settings, { window: { center: 40, width: 400 } });
 * ```
 * @throws {DicomError} `unsupported` for pixels that are not gray, palette indices or integer RGB.
 */
export function renderPixels<Bits extends 8 | 16 = 8>(
  frame: Frame,
  settings: DisplaySettings,
  options: RenderOptions<Bits> = {},
): Picture<Bits> {
  checkFrame(frame);
  checkSettings(settings);
  checkObject(options);
  const { channels = 4, bits = 8, size, into } = options;
  if (![1, 3, 4].includes(channels) || (bits !== 8 && bits !== 16)) {
    const problem = `A picture has 1, 3 or 4 channels of 8 or 16 bits, not ${channels} of ${bits}`;
    throw new DicomError('invalid-argument', problem);
  }
  const picture = newPicture({ width: frame.columns, height: frame.rows }, channels, bits, size ? undefined : into);
  paint(apartFrom(picture, frame), settings, options, picture);
  for (const overlay of options.overlays === false ? [] : settings.overlays) {
    drawOverlay(picture, frame.reduce ? reduceOverlay(overlay, frame.reduce) : overlay);
  }
  return (size ? resizePicture(picture, size, { pixelAspect: settings.pixelAspect, into }) : picture) as Picture<Bits>;
}

/** The most halvings that leave a frame at least as large as it will be shown within `size`. */
export function halvingsFor(dataset: Dataset, index: number, size: Size | undefined): number {
  if (size === undefined) return 0;
  checkSize(size);
  const { rows, columns } = imageOfFrame(dataset, index)[0].format;
  const { width, height } = largestFit({ width: columns, height: rows }, pixelAspectOf(scopesOf(dataset, index)), size);
  const isEnough = (halvings: number): boolean =>
    reducedLength(columns, halvings) >= width && reducedLength(rows, halvings) >= height;
  let halvings = 0;
  while (halvings < MOST_HALVINGS && isEnough(halvings + 1)) halvings++;
  return halvings;
}

/**
 * Decodes a frame, counted from 0, and renders it as the file asks. By default the result fits `ImageData`.
 *
 * @example
 * ```ts
 * const { data, width, height } = await renderFrame(dataset);
 * context.putImageData(new ImageData(data, width, height), 0, 0);
 * ```
 * @throws {DicomError} As `decodeFrame` and `renderPixels`.
 */
export async function renderFrame<Bits extends 8 | 16 = 8>(
  dataset: Dataset,
  index = 0,
  options: RenderFrameOptions<Bits> = {},
): Promise<Picture<Bits>> {
  checkObject(options);
  const { codec, maxFrameSize, signal, size } = options;
  const reduce = options.reduce === 'auto' ? halvingsFor(dataset, index, size) : options.reduce;
  const frame = await decodeFrame(dataset, index, { codec, maxFrameSize, signal, reduce, borrows: true });
  return renderPixels(frame, await readDisplaySettings(dataset, index, options), options);
}

/** Renders the Icon Image of a file or of a DICOMDIR record. Undefined if there is none. */
export async function renderIcon<Bits extends 8 | 16 = 8>(
  dataset: Dataset,
  options: RenderFrameOptions<Bits> = {},
): Promise<Picture<Bits> | undefined> {
  checkDataset(dataset);
  const icon = dataset.get('IconImageSequence')?.[0];
  // De-identifiers leave the item behind and remove or empty its pixels.
  return icon && pixelElementOf(icon)?.length ? renderFrame(icon, 0, options) : undefined;
}
