// The gray pipeline: modality, VOI and presentation (PS3.3 section C.11, PS3.4 section N.2).
import { DicomError } from '../base/dicom-error.js';
import type { Frame, PixelArray } from '../pixels/frame.js';
import { EMPTY_RANGE, lookUp, rangeOf } from '../pixels/sample-values.js';
import { entryFor, type LookupTable } from '../pixels/tables/lookup-table.js';
import type { Palette } from '../pixels/tables/palette.js';
import { edgesOf, type VoiWindow, WINDOW_FUNCTIONS } from '../pixels/tables/window.js';
import { paintRamp, paletteTableFor, type Ramp, tableFor } from './color.js';
import { autoWindow, fullWindow, modalityValueOf } from './modality.js';
import { type AnyPicture, bitsOf, convertChannels, newPicture, whiteOf } from './picture.js';
import type { DisplaySettings } from './settings.js';

/** A window, a VOI LUT, `'auto'` for the frame's own range, or `'full'` for all that its samples could hold. */
export type WindowChoice = VoiWindow | LookupTable | 'auto' | 'full';

type Voi = VoiWindow | LookupTable;

/** The gain of a window that is a threshold. It is finite, so that the threshold itself gives 0. */
const STEEPEST = 1e9;

function isValid(voi: Voi): boolean {
  if (typeof voi !== 'object' || voi === null) return false;
  if ('entries' in voi) return voi.entries?.length > 0;
  const { center, width, function: shape = 'LINEAR' } = voi;
  return Number.isFinite(center) && Number.isFinite(width) && width > 0 && WINDOW_FUNCTIONS.includes(shape);
}

function chooseVoi(frame: Frame, settings: DisplaySettings, choice: WindowChoice | undefined): Voi {
  // Images of 8 bits, such as ultrasound and screen captures, are stored as they are meant to be seen.
  const voi = choice ?? settings.voiLuts[0] ?? settings.windows[0] ?? (frame.bitsStored <= 8 ? 'full' : 'auto');
  if (voi === 'auto') return autoWindow(frame, settings);
  if (voi === 'full') return fullWindow(frame, settings);
  if (isValid(voi)) return voi;
  const needs = `a finite center, a width above 0 and a function among ${WINDOW_FUNCTIONS.join(', ')}`;
  throw new DicomError('invalid-argument', `A window must be 'auto', 'full', a VOI LUT, or have ${needs}`);
}

function rampOf(window: VoiWindow, settings: DisplaySettings, inverse: boolean, white: number): Ramp {
  const { slope, intercept, padding } = settings;
  const [low, high] = edgesOf(window);
  const gain = high > low ? (slope * white) / (high - low) : Math.sign(slope) * STEEPEST;
  return { origin: (low - intercept) / slope, gain: inverse ? -gain : gain, bias: inverse ? white : 0, padding };
}

/** From a modality value to a brightness between 0 and 1. */
function curveOf(voi: Voi): (value: number) => number {
  if ('entries' in voi) {
    const brightest = 2 ** voi.bits - 1;
    return (value) => entryFor(voi, value) / brightest;
  }
  const { center, width } = voi;
  if (voi.function === 'SIGMOID') return (value) => 1 / (1 + Math.exp((-4 * (value - center)) / width));
  const [low, high] = edgesOf(voi);
  return (value) => (value <= low ? 0 : Math.min((value - low) / (high - low), 1));
}

/** From a stored value to its level. */
function transferOf(voi: Voi, settings: DisplaySettings, inverse: boolean, white: number): (stored: number) => number {
  const curve = curveOf(voi);
  const { presentationLut: table, padding: [firstPadding, lastPadding] = EMPTY_RANGE } = settings;
  const brightest = 2 ** (table?.bits ?? 1) - 1;
  return (stored) => {
    if (Number.isNaN(stored) || (stored >= firstPadding && stored <= lastPadding)) return 0;
    let brightness = curve(modalityValueOf(settings, stored));
    if (table) brightness = table.entries[Math.round(brightness * (table.entries.length - 1))] / brightest;
    return Math.round((inverse ? 1 - brightness : brightness) * white);
  };
}

function paintLevels(levelAt: (pixel: number) => number, target: AnyPicture): void {
  const { data } = newPicture(target, 1, bitsOf(target));
  for (let pixel = 0; pixel < data.length; pixel++) data[pixel] = levelAt(pixel);
  convertChannels(data, 1, target);
}

/** Works out each value that the frame spans once, and looks the pixels up. */
function paintByTable(
  samples: PixelArray,
  transfer: (stored: number) => number,
  palette: Palette | undefined,
  target: AnyPicture,
): void {
  const [low, high] = rangeOf(samples);
  const table = tableFor(target, high - low + 1);
  paintLevels((entry) => transfer(low + entry), table);
  if (palette) {
    const { channels } = target;
    const colors = paletteTableFor(target, palette, false);
    for (let value = Math.max(palette.firstValue, low); value <= high; value++) {
      const from = Math.min(value - palette.firstValue, colors.width - 1) * channels;
      for (let i = 0; i < channels; i++) table.data[(value - low) * channels + i] = colors.data[from + i];
    }
  }
  lookUp(samples, table.data, low, table.width, target.data);
}

export function paintGray(
  frame: Frame,
  settings: DisplaySettings,
  { window, invert = false }: { window?: WindowChoice; invert?: boolean },
  target: AnyPicture,
): void {
  const { data } = frame;
  const voi = chooseVoi(frame, settings, window);
  const inverse = settings.inverse !== invert;
  const white = whiteOf(target);
  // A gray display shows the whole range as gray (PS3.3 section C.8.16.2.1.1.1).
  const palette = target.channels > 1 ? settings.palette : undefined;
  const hasTables = settings.modalityLut || settings.presentationLut || palette;
  if (!hasTables && !('entries' in voi) && voi.function !== 'SIGMOID') {
    paintRamp(data, rampOf(voi, settings, inverse, white), target);
    return;
  }
  const transfer = transferOf(voi, settings, inverse, white);
  if (data.BYTES_PER_ELEMENT <= 2) paintByTable(data, transfer, palette, target);
  else paintLevels((pixel) => transfer(Number(data[pixel])), target);
}
