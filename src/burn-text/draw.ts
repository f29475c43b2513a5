// Puts ink on pictures and on stored values.

import { checkObject } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { WindowChoice } from '../display/gray.js';
import { autoWindow } from '../display/modality.js';
import { checkPicture, type Picture, type Size, toGray, whiteOf } from '../display/picture.js';
import { renderPixels } from '../display/render.js';
import type { DisplaySettings } from '../display/settings.js';
import type { Frame } from '../pixels/frame.js';
import { possibleRange, rangeOf } from '../pixels/sample-values.js';
import { type DrawTextOptions, layOut, type Stamp, type TextBox } from './layout.js';
import type { TextPlan } from './plan.js';

/** An image as it is displayed: interleaved samples, with the values of black and white. */
export interface Canvas extends Size {
  readonly data: { [index: number]: number };
  readonly channels: number;
  readonly black: number;
  readonly white: number;
  /** For a frame of one sample: its stored values, and for each gray level the nearest one that they can show. */
  readonly stored?: { readonly data: { [index: number]: number }; readonly inks: readonly Ink[] };
}

/** A stored value, and the gray level that it is displayed as. */
interface Ink {
  readonly value: number;
  readonly level: number;
}

const LEVELS = 256;
/** Ink that differs from its background by less than this share of the range cannot be seen. */
const LEAST_CONTRAST = 0.045;
/** Of a text's ink, the share that must be seen for it to count, and that for which no better ink is looked for. */
const SEEN_SHARE = 0.5;
const CLEAR_SHARE = 0.9;

/** Visits each pixel that has ink, with its index in the image and its share of ink. */
function forEachInked({ box, coverage }: Stamp, width: number, visit: (pixel: number, share: number) => void): void {
  for (let y = 0, at = 0; y < box.height; y++) {
    for (let x = 0; x < box.width; x++, at++)
      if (coverage[at]) visit((box.y + y) * width + box.x + x, coverage[at] / 255);
  }
}

/** How much of a text would stand out from its background in this ink, from 0 to 1. */
function seenShare(stamp: Stamp, ink: number, { data, width, channels, black, white, stored }: Canvas): number {
  const shown = stored ? stored.inks[Math.round(ink)].level : ink;
  // A very small text covers no pixel fully.
  const least = (LEAST_CONTRAST * (white - black) * 255) / stamp.coverage.reduce((a, b) => Math.max(a, b));
  let [seen, all] = [0, 0];
  forEachInked(stamp, width, (pixel, share) => {
    let contrast = 0;
    for (let i = 0; i < Math.min(channels, 3); i++)
      contrast = Math.max(contrast, Math.abs(data[pixel * channels + i] - shown));
    all += share;
    if (contrast >= least) seen += share;
  });
  return seen / all;
}

/** The plan's ink, or else black or white. Across a background that has both, gray shows best. */
function inkOf(stamp: Stamp, canvas: Canvas): number {
  const { data, width, channels, black, white } = canvas;
  if (stamp.brightness !== undefined) return black + stamp.brightness * (white - black);
  const gray = (black + white) / 2;
  let excess = 0;
  // Green stands for the brightness of a color.
  forEachInked(stamp, width, (pixel) => {
    excess += data[pixel * channels + (channels > 1 ? 1 : 0)] - gray;
  });
  const inks = excess > 0 ? [black, white, gray] : [white, black, gray];
  const shares = inks.map((ink) => Math.min(seenShare(stamp, ink, canvas), CLEAR_SHARE));
  return inks[shares.indexOf(Math.max(...shares))];
}

function blend(stamp: Stamp, ink: number, { data, width, channels, stored }: Canvas): void {
  forEachInked(stamp, width, (pixel, share) => {
    const end = pixel * channels + Math.min(channels, 3);
    for (let at = pixel * channels; at < end; at++) data[at] = Math.round(data[at] + (ink - data[at]) * share);
    if (stored) stored.data[pixel] = stored.inks[data[pixel]].value;
  });
}

/** Draws the same texts on each canvas, all of one size. A text counts only if it can be seen on them all. */
export async function drawOn(
  canvases: readonly Canvas[],
  plan: TextPlan,
  options: DrawTextOptions,
): Promise<TextBox[]> {
  const isSeen = (stamp: Stamp): boolean =>
    canvases.every((canvas) => seenShare(stamp, inkOf(stamp, canvas), canvas) >= SEEN_SHARE);
  const stamps = await layOut(plan, canvases[0], options, isSeen);
  for (const canvas of canvases) {
    // All inks are chosen first, so that a text never takes the opposite of one beneath it, and erases that.
    const inks = stamps.map((stamp) => inkOf(stamp, canvas));
    for (const [i, stamp] of stamps.entries()) blend(stamp, inks[i], canvas);
  }
  return stamps.map(({ box }) => box);
}

/**
 * Draws a plan's texts onto a picture of 8 or 16 bits, such as one from `renderFrame`, and returns their boxes.
 *
 * @example
 * ```ts
 * const picture = await renderFrame(dataset, 0);
 * const boxes = await drawText(picture, { texts: [{ text: 'DOE^JANE', x: 10, y: 10 }] });
 * ```
 * @throws A `DicomError` with the code `invalid-argument` for a wrong plan or a text that finds no room, and
 * `unsupported` if no text could be seen.
 */
export async function drawText(
  picture: Picture<8 | 16>,
  plan: TextPlan,
  options: DrawTextOptions = {},
): Promise<TextBox[]> {
  checkPicture(picture);
  checkObject(options);
  return drawOn([{ ...picture, black: 0, white: whiteOf(picture) }], plan, options);
}

/** The window that the frame is shown with. An automatic one is fixed here, so that it holds for other values too. */
function windowOf(frame: Frame, settings: DisplaySettings): WindowChoice {
  const stated = settings.voiLuts[0] ?? settings.windows[0];
  if (stated) return stated;
  const [low, high] = rangeOf(frame.data, settings.padding);
  return frame.bitsStored > 8 && low < high ? autoWindow(frame, settings) : 'full';
}

/** The brightness of each pixel. That of a gray image's palette colors is the colors' own, not the window's. */
function brightnessOf(frame: Frame, settings: DisplaySettings, window: WindowChoice): Picture {
  const hasColors = settings.palette !== undefined && !frame.photometric.startsWith('PALETTE');
  const shown = renderPixels(frame, settings, { channels: hasColors ? 3 : 1, window, overlays: false });
  return hasColors ? toGray(shown) : shown;
}

/** For each gray level, the stored value that is shown most like it. Of equals, the one nearest mid-gray is taken. */
function inksOf(frame: Frame, settings: DisplaySettings, window: WindowChoice): Ink[] {
  const [low, high] = possibleRange(frame.data, frame.bitsStored);
  const data = low < 0 ? new Int16Array(high - low + 1) : new Uint16Array(high - low + 1);
  for (let i = 0; i < data.length; i++) data[i] = low + i;
  const { data: levels } = brightnessOf({ ...frame, data, rows: 1, columns: data.length }, settings, window);
  const middle =
    data[levels.reduce((best, level, i) => (Math.abs(level - 128) < Math.abs(levels[best] - 128) ? i : best), 0)];
  const [firstPadding, lastPadding] = settings.padding ?? [1, 0];
  const firstColor = frame.photometric.startsWith('PALETTE') ? Infinity : (settings.palette?.firstValue ?? Infinity);
  const exact = new Map<number, number>();
  for (let i = 0; i < data.length; i++) {
    // The colors of a gray image are used only if its grays are too few, as when the window leaves them all black.
    if (data[i] === firstColor && Math.max(...exact.keys()) - Math.min(...exact.keys()) >= LEVELS / 2) break;
    const isNearer = Math.abs(data[i] - middle) < Math.abs((exact.get(levels[i]) ?? Infinity) - middle);
    if (isNearer && (data[i] < firstPadding || data[i] > lastPadding)) exact.set(levels[i], data[i]);
  }
  if (exact.size < 2) throw new DicomError('unsupported', 'No text would show: the image displays all values alike');
  const shown = [...exact.keys()];
  return Array.from({ length: LEVELS }, (_, wanted) => {
    const level = shown.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a));
    return { level, value: exact.get(level) as number };
  });
}

/** A canvas on which drawing changes the frame's stored values, so that it is displayed with the texts. */
export function canvasOfFrame(frame: Frame, settings: DisplaySettings): Canvas {
  const { columns: width, rows: height, samplesPerPixel: channels, photometric } = frame;
  const data = frame.data as Uint16Array;
  if (data.BYTES_PER_ELEMENT > 2 || frame.bitsStored === 1 || (channels > 1 && photometric !== 'RGB')) {
    const kind = phrase`${frame.bitsStored}-bit ${quote(photometric)}`;
    throw new DicomError(
      'unsupported',
      phrase`Text goes into gray, palette and RGB images of 8 or 16 bits, not ${kind}`,
    );
  }
  if (channels > 1) {
    const [black, white] = possibleRange(data, frame.bitsStored);
    return { data, width, height, channels, black, white };
  }
  const window = windowOf(frame, settings);
  const stored = { data, inks: inksOf(frame, settings, window) };
  return { ...brightnessOf(frame, settings, window), black: 0, white: LEVELS - 1, stored };
}
