// The flags of the commands that write pictures.
import { type Command, Option } from 'commander';
import type { PictureOptions } from '../../../node/jobs/picture.js';
import { sizeArgument, windowArgument } from './flags.js';

/** The flags that `addPictureFlags` adds. */
export interface PictureFlags extends Omit<PictureOptions, 'bits'> {
  bits?: '8' | '16';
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

export function pictureOptionsOf({ bits, window, size, gray, invert, overlays }: PictureFlags): PictureOptions {
  return { bits: bits && (Number(bits) as 8 | 16), window, size, gray, invert, overlays };
}
