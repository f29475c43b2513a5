// The values of the flags that choose frames and say how to show them.
import { InvalidArgumentError } from 'commander';
import type { Size } from '../../../display/picture.js';
import type { FrameRange } from '../../../node/jobs/frames.js';
import type { PictureOptions } from '../../../node/jobs/picture.js';
import { WINDOW_FUNCTIONS } from '../../../pixels/tables/window.js';

export function windowArgument(text: string): PictureOptions['window'] {
  if (text === 'auto' || text === 'full') return text;
  if (/^\d+$/.test(text)) return { index: Number(text) };
  if (/^lut(:\d+)?$/.test(text)) return { index: Number(text.slice(4)), isLut: true };
  const [centerText, widthText, name = 'linear', ...rest] = text.split(/[,/]/).map((part) => part.trim());
  const [center, width] = [Number(centerText || Number.NaN), Number(widthText)];
  const shape = WINDOW_FUNCTIONS.find((known) => known === name.toUpperCase().replace('-', '_'));
  if (Number.isFinite(center + width) && width > 0 && shape && rest.length === 0) {
    return { center, width, function: shape };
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

export function reduceArgument(text: string): number | 'auto' {
  if (text === 'auto') return text;
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a number of halvings, or auto.');
}

export function frameArgument(text: string, earlier: FrameRange[] = []): FrameRange[] {
  const ranges = text.split(',').map((part): FrameRange => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part.trim()) ?? [];
    if (Number(first) <= Number(last)) return [Number(first), Number(last)];
    throw new InvalidArgumentError('Expected frame numbers from 0, such as 3 or 0,4-7.');
  });
  return [...earlier, ...ranges];
}
