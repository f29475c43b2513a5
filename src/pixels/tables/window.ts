// Windows, the VOI transformation that needs no table (PS3.3 section C.11.2.1.2).
import { phrase, quote } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';
import { warnAbout } from '../../dataset/report.js';
import type { Range } from '../sample-values.js';

/** A range of modality values to show (PS3.3 section C.11.2.1.2). */
export interface VoiWindow {
  /** The modality value that is shown as middle gray. */
  readonly center: number;
  /** The span of modality values from black to white. */
  readonly width: number;
  /** The shape of the curve. Default LINEAR, which becomes LINEAR_EXACT for a width below 1. */
  readonly function?: 'LINEAR' | 'LINEAR_EXACT' | 'SIGMOID';
  /** A name to show in a menu, such as `LUNG`. */
  readonly explanation?: string;
}

export const WINDOW_FUNCTIONS = ['LINEAR', 'LINEAR_EXACT', 'SIGMOID'] as const;

/** The last modality value that is black, and the first that is white. */
export function edgesOf({ center, width, function: shape = 'LINEAR' }: VoiWindow): Range {
  return [center - width / 2, center + width / 2 - (shape === 'LINEAR' && width >= 1 ? 1 : 0)];
}

function windowFunctionOf(holder: Dataset): NonNullable<VoiWindow['function']> {
  const stated = holder.get('VOILUTFunction')?.toUpperCase() ?? 'LINEAR';
  const known = WINDOW_FUNCTIONS.find((name) => name === stated);
  const element = holder.element('VOILUTFunction');
  if (!known && element) warnAbout(element, 'invalid-window', phrase`${quote(stated)} is unknown; LINEAR was assumed`);
  return known ?? 'LINEAR';
}

export function readWindows(holder: Dataset | undefined): VoiWindow[] {
  const element = holder?.element('WindowWidth') ?? holder?.element('WindowCenter');
  if (!holder || !element) return [];
  const [centers, widths] = [holder.get('WindowCenter') ?? [], holder.get('WindowWidth') ?? []];
  const explanations = holder.get('WindowCenterWidthExplanation');
  const shape = windowFunctionOf(holder);
  const windows: VoiWindow[] = [];
  for (let i = 0; i < Math.max(centers.length, widths.length); i++) {
    const [center, width] = [centers[i], widths[i]];
    if (!Number.isFinite(center) || !Number.isFinite(width) || width <= 0) {
      warnAbout(element, 'invalid-window', `the window of center ${center} and width ${width} was ignored`);
      continue;
    }
    // PET and parametric maps have such widths, and seldom name the function that allows them.
    const isTooNarrow = shape === 'LINEAR' && width < 1;
    if (isTooNarrow) warnAbout(element, 'invalid-window', `${width} is below 1; LINEAR_EXACT was assumed`);
    windows.push({ center, width, function: isTooNarrow ? 'LINEAR_EXACT' : shape, explanation: explanations?.[i] });
  }
  return windows;
}
