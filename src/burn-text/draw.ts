// Puts ink on pictures and on stored values.

import { DicomError } from '../base/dicom-error.js';
import type { WindowChoice } from '../display/gray.js';
import { autoWindow } from '../display/modality.js';
import { type AnyPicture, checkPicture, type Picture, whiteOf } from '../display/picture.js';
import { renderPixels } from '../display/render.js';
import type { DisplaySettings } from '../display/settings.js';
import type { Frame } from '../pixels/frame.js';
import { possibleRange, rangeOf } from '../pixels/sample-values.js';
import { type DrawTextOptions, layOut, type Stamp, type TextBox } from './layout.js';
import type { TextPlan } from './plan.js';

/** Interleaved samples, with the values of black and white. */
interface Canvas {
  readonly data: { [index: number]: number };
  readonly width: number;
  readonly channels: number;
  readonly black: number;
  readonly white: number;
}

const LEVELS = 256;

/** Visits each pixel that has ink, with its index in the image and its share of ink. */
function forEachInked({ box, coverage }: Stamp, width: number, visit: (pixel: number, share: number) => void): void {
  for (let y = 0, at = 0; y < box.height; y++) {
    for (let x = 0; x < box.width; x++, at++)
      if (coverage[at]) visit((box.y + y) * width + box.x + x, coverage[at] / 255);
  }
}

function inkOf(stamp: Stamp, { data, width, channels, black, white }: Canvas): number {
  if (stamp.brightness !== undefined) return black + stamp.brightness * (white - black);
  let excess = 0;
  // Green stands for the brightness of a color.
  forEachInked(stamp, width, (pixel) => {
    excess += data[pixel * channels + (channels > 1 ? 1 : 0)] - (black + white) / 2;
  });
  return excess > 0 ? black : white;
}

function blend(stamp: Stamp, canvas: Canvas): void {
  const { data, width, channels } = canvas;
  const ink = inkOf(stamp, canvas);
  forEachInked(stamp, width, (pixel, share) => {
    const end = pixel * channels + Math.min(channels, 3);
    for (let at = pixel * channels; at < end; at++) data[at] = Math.round(data[at] + (ink - data[at]) * share);
  });
}

const canvasOf = (picture: AnyPicture): Canvas => ({ ...picture, black: 0, white: whiteOf(picture) });

/**
 * Draws a plan's texts onto a picture of 8 or 16 bits, such as one from `renderFrame`, and returns their boxes.
 *
 * @example
 * ```ts
 * const picture = await renderFrame(dataset, 0);
 * const boxes = await drawText(picture, { texts: [{ text: 'DOE^JANE', x: 10, y: 10 }] });
 * ```
 * @throws A `DicomError` with the code `invalid-argument` for a wrong plan or a text that finds no room.
 */
export async function drawText(
  picture: Picture<8 | 16>,
  plan: TextPlan,
  options: DrawTextOptions = {},
): Promise<TextBox[]> {
  checkPicture(picture);
  const stamps = await layOut(plan, picture, options);
  for (const stamp of stamps) blend(stamp, canvasOf(picture));
  return stamps.map(({ box }) => box);
}

/** The window that the frame is shown with. An automatic one is fixed here, so that it holds for other values too. */
function windowOf(frame: Frame, settings: DisplaySettings): WindowChoice {
  const stated = settings.voiLuts[0] ?? settings.windows[0];
  if (stated) return stated;
  const [low, high] = rangeOf(frame.data, settings.padding);
  return frame.bitsStored > 8 && low < high ? autoWindow(frame, settings) : 'full';
}

/** For each gray level, the stored value that is shown most like it. Of equals, the one nearest mid-gray is taken. */
function storedValuesOf(frame: Frame, settings: DisplaySettings, window: WindowChoice): number[] {
  const [low, high] = possibleRange(frame.data, frame.bitsStored);
  const data = low < 0 ? new Int16Array(high - low + 1) : new Uint16Array(high - low + 1);
  for (let i = 0; i < data.length; i++) data[i] = low + i;
  const all = { ...frame, data, rows: 1, columns: data.length };
  const { data: levels } = renderPixels(all, settings, { channels: 1, window, overlays: false });
  const middle =
    data[levels.reduce((best, level, i) => (Math.abs(level - 128) < Math.abs(levels[best] - 128) ? i : best), 0)];
  const [firstPadding, lastPadding] = settings.padding ?? [1, 0];
  const firstColor = frame.photometric.startsWith('PALETTE') ? Infinity : (settings.palette?.firstValue ?? Infinity);
  const exact = new Map<number, number>();
  for (let i = 0; i < data.length && data[i] < firstColor; i++) {
    const isNearer = Math.abs(data[i] - middle) < Math.abs((exact.get(levels[i]) ?? Infinity) - middle);
    if (isNearer && (data[i] < firstPadding || data[i] > lastPadding)) exact.set(levels[i], data[i]);
  }
  if (exact.size < 2) throw new DicomError('unsupported', 'No text would show: the image displays all values alike');
  const shown = [...exact.keys()];
  const nearest = (level: number): number =>
    shown.reduce((a, b) => (Math.abs(b - level) < Math.abs(a - level) ? b : a));
  return Array.from({ length: LEVELS }, (_, level) => exact.get(nearest(level)) as number);
}

/** Changes a frame's stored values so that it is displayed with the texts. */
export function burnIntoFrame(frame: Frame, settings: DisplaySettings, stamps: readonly Stamp[]): void {
  const { columns: width, samplesPerPixel: channels, photometric } = frame;
  const data = frame.data as Uint16Array;
  if (data.BYTES_PER_ELEMENT > 2 || frame.bitsStored === 1 || (channels > 1 && photometric !== 'RGB')) {
    const kind = `${frame.bitsStored}-bit ${photometric}`;
    throw new DicomError('unsupported', `Text goes into gray, palette and RGB images of 8 or 16 bits, not ${kind}`);
  }
  if (channels > 1) {
    const [black, white] = possibleRange(data, frame.bitsStored);
    for (const stamp of stamps) blend(stamp, { data, width, channels, black, white });
    return;
  }
  const window = windowOf(frame, settings);
  const storedValues = storedValuesOf(frame, settings, window);
  const shown = canvasOf(renderPixels(frame, settings, { channels: 1, window, overlays: false }));
  for (const stamp of stamps) {
    blend(stamp, shown);
    forEachInked(stamp, width, (pixel) => {
      data[pixel] = storedValues[shown.data[pixel]];
    });
  }
}
