// Pictures, for the commands that write them.

import { type Command, Option } from 'commander';
import { bytesOf } from '../../../base/bytes.js';
import type { Dataset } from '../../../dataset/dataset.js';
import type { AnyPicture, Size } from '../../../display/picture.js';
import { renderPixels } from '../../../display/render.js';
import { readDisplaySettings } from '../../../display/settings.js';
import type { Frame } from '../../../pixels/frame.js';
import { refuse } from '../../shared/arguments.js';
import { sizeArgument, type WindowFlag, windowArgument } from './flags.js';

/** The flags that `addPictureFlags` adds. */
export interface PictureFlags {
  bits?: '8' | '16';
  window?: WindowFlag;
  size?: Size;
  gray?: boolean;
  invert?: boolean;
  overlays: boolean;
}

export function addPictureFlags(command: Command): Command {
  return command
    .addOption(new Option('--bits <depth>', 'bits in a sample of a picture (default: 8)').choices(['8', '16']))
    .option(
      '--window <window>',
      "CENTER,WIDTH[,sigmoid|linear-exact], auto, full, or the file's own: N or lut:N",
      windowArgument,
    )
    .option(
      '--size <size>',
      'resize to WIDTHxHEIGHT, keeping the physical aspect ratio, centered on black',
      sizeArgument,
    )
    .option('--gray', 'turn color to gray')
    .option('--invert', 'write the negative')
    .option('--no-overlays', 'do not draw overlays');
}

/** Gray for a gray image and RGB for any other: a file needs no alpha. */
export async function renderAsFlagged(
  dataset: Dataset,
  index: number,
  frame: Frame,
  { bits, window, size, gray, invert, overlays }: PictureFlags,
): Promise<AnyPicture> {
  const settings = await readDisplaySettings(dataset, index, { overlays });
  if (window && !frame.photometric.startsWith('MONOCHROME'))
    refuse(`--window is for gray images, and this one is ${frame.photometric}`);
  const channels = !gray && (frame.samplesPerPixel > 1 || settings.palette) ? 3 : 1;
  const options = { channels, bits: bits === '16' ? 16 : 8, window: window?.(settings), size, invert } as const;
  return renderPixels(frame, settings, options);
}

export async function encodePng({ data, width, height, channels }: AnyPicture): Promise<Uint8Array> {
  const { encode } = await import('fast-png');
  const depth = data.BYTES_PER_ELEMENT === 1 ? 8 : 16;
  return encode({ data: depth === 8 ? bytesOf(data) : data, width, height, channels, depth });
}
