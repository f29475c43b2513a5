// The values of the flags that choose frames and say how to show them.
import { InvalidArgumentError } from 'commander';
import { DicomError } from '../../../base/dicom-error.js';
import type { WindowChoice } from '../../../display/gray.js';
import type { Size } from '../../../display/picture.js';
import type { DisplaySettings } from '../../../display/settings.js';
import { checkFrameIndex } from '../../../pixels/image.js';
import { WINDOW_FUNCTIONS } from '../../../pixels/tables/window.js';

/** Picks the window for a frame, once its settings are known. */
export type WindowFlag = (settings: DisplaySettings) => WindowChoice;
export type FrameRange = readonly [first: number, last: number];

function nth<Choice>(choices: readonly Choice[], index: number, what: string): Choice {
  if (index < choices.length) return choices[index];
  const present = choices.length === 0 ? 'none' : `${choices.length}, counted from 0`;
  throw new DicomError('invalid-argument', `There is no ${what} ${index}: the frame has ${present}`);
}

export function windowArgument(text: string): WindowFlag {
  if (text === 'auto' || text === 'full') return () => text;
  if (/^\d+$/.test(text)) return ({ windows }) => nth(windows, Number(text), 'window');
  if (/^lut(:\d+)?$/.test(text)) return ({ voiLuts }) => nth(voiLuts, Number(text.slice(4)), 'VOI LUT');
  const [centerText, widthText, name = 'linear', ...rest] = text.split(/[,/]/).map((part) => part.trim());
  const [center, width] = [Number(centerText || Number.NaN), Number(widthText)];
  const shape = WINDOW_FUNCTIONS.find((known) => known === name.toUpperCase().replace('-', '_'));
  if (Number.isFinite(center + width) && width > 0 && shape && rest.length === 0) {
    return () => ({ center, width, function: shape });
  }
  throw new InvalidArgumentError(
    'Expected CENTER,WIDTH with a width above 0 (such as 40,400), auto, full, N or lut:N.',
  );
}

export function sizeArgument(text: string): Size {
  const [, width, height = width] = /^([1-9]\d*)(?:x([1-9]\d*))?$/i.exec(text) ?? [];
  if (width) return { width: Number(width), height: Number(height) };
  throw new InvalidArgumentError('Expected WIDTHxHEIGHT, or one number for a square.');
}

export function frameArgument(text: string, earlier: FrameRange[] = []): FrameRange[] {
  const ranges = text.split(',').map((part): FrameRange => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part.trim()) ?? [];
    if (Number(first) <= Number(last)) return [Number(first), Number(last)];
    throw new InvalidArgumentError('Expected frame numbers from 0, such as 3 or 0,4-7.');
  });
  return [...earlier, ...ranges];
}

/** The chosen frames as rising ranges that do not overlap, which is the order that a stream allows. */
export function chooseFrames(ranges: readonly FrameRange[] | undefined, count: number): FrameRange[] {
  const chosen: FrameRange[] = [];
  for (const [first, last] of [...(ranges ?? [[0, count - 1]])].sort((a, b) => a[0] - b[0])) {
    checkFrameIndex(last, count);
    const next = Math.max(first, (chosen.at(-1)?.[1] ?? -1) + 1);
    if (next <= last) chosen.push([next, last]);
  }
  return chosen;
}
