// Pictures of frames, for the jobs that write them. The options are plain JSON, so that they reach other threads.
import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { WindowChoice } from '../../display/gray.js';
import type { AnyPicture, Size } from '../../display/picture.js';
import { renderPixels } from '../../display/render.js';
import { type DisplaySettings, readDisplaySettings } from '../../display/settings.js';
import type { Frame } from '../../pixels/frame.js';
import type { VoiWindow } from '../../pixels/tables/window.js';

/** How a job turns frames into pictures. */
export interface PictureOptions {
  /** The bits in a sample. Default 8. */
  bits?: 8 | 16;
  /** For gray images: as in `renderFrame`, or one of the file's own windows or VOI LUTs, counted from 0. */
  window?: VoiWindow | 'auto' | 'full' | { readonly index: number; readonly isLut?: boolean };
  /** Resize to this, keeping the physical aspect ratio, centered on black. */
  size?: Size;
  /** Turn color to gray. */
  gray?: boolean;
  /** Give the negative. */
  invert?: boolean;
  /** Whether to draw the overlays. Default true. */
  overlays?: boolean;
}

function chooseWindow(window: PictureOptions['window'], settings: DisplaySettings): WindowChoice | undefined {
  if (typeof window !== 'object' || !('index' in window)) return window;
  const [choices, what] = window.isLut ? [settings.voiLuts, 'VOI LUT'] : [settings.windows, 'window'];
  if (window.index in choices) return choices[window.index];
  const present = choices.length === 0 ? 'none' : `${choices.length}, counted from 0`;
  throw new DicomError('invalid-argument', `There is no ${what} ${window.index}: the frame has ${present}`);
}

/** Gray for a gray image and RGB for any other: a file needs no alpha. */
export async function renderPicture(
  dataset: Dataset,
  index: number,
  frame: Frame,
  { bits, window, size, gray, invert, overlays }: PictureOptions,
): Promise<AnyPicture> {
  const settings = await readDisplaySettings(dataset, index, { overlays });
  if (window && !frame.photometric.startsWith('MONOCHROME')) {
    const problem = phrase`A window is for gray images, and this one is ${quote(frame.photometric)}`;
    throw new DicomError('invalid-argument', problem, { option: 'window', remedy: 'leave out window' });
  }
  const channels = !gray && (frame.samplesPerPixel > 1 || settings.palette) ? 3 : 1;
  return renderPixels(frame, settings, { channels, bits, window: chooseWindow(window, settings), size, invert });
}
