// Fills a picture from RGB samples or through a palette.
import type { PixelArray } from '../pixels/frame.js';
import { EMPTY_RANGE, lookUp, possibleRange, type Range, sampleTypeOf } from '../pixels/sample-values.js';
import type { Palette } from '../pixels/tables/palette.js';
import { displayKernel } from '../wasm/display.js';
import { mapStrips } from '../wasm/strips.js';
import { type AnyPicture, bitsOf, convertChannels, convertStrip, newPicture, whiteOf } from './picture.js';

/** A sample's level is (sample - origin) * gain + bias, or black for padding. */
export interface Ramp {
  readonly origin: number;
  readonly gain: number;
  readonly bias: number;
  readonly padding?: Range;
}

/** Maps each sample of gray or RGB pixels through the ramp. */
export function paintRamp(samples: PixelArray, ramp: Ramp, target: AnyPicture): void {
  const pixels = target.width * target.height;
  const channels = samples.length / pixels;
  const type = sampleTypeOf(samples);
  const [low, high] = ramp.padding ?? EMPTY_RANGE;
  const isGrayToRgba =
    channels === 1 && samples.BYTES_PER_ELEMENT <= 2 && target.channels === 4 && bitsOf(target) === 8;
  const isDirect = channels === target.channels || isGrayToRgba;
  const levelSize = isGrayToRgba ? 4 : target.data.BYTES_PER_ELEMENT;
  const job = { source: samples, target: target.data, pixels, spareSize: channels * levelSize };
  mapStrips(displayKernel, job, (kernel, strip) => {
    const levels = isDirect ? strip.target : strip.spare;
    kernel.setRamp(ramp.origin, ramp.gain, ramp.bias);
    kernel.setPadding(low, high);
    kernel.ramp(strip.source, levels, strip.count * channels, type, levelSize);
    if (!isDirect) convertStrip(kernel, levels, channels, strip, target);
  });
}

export function paintRgb(samples: PixelArray, bits: number, invert: boolean, target: AnyPicture): void {
  const [low, high] = possibleRange(samples, bits);
  const white = whiteOf(target);
  const isReady = low === 0 && high === white && samples.BYTES_PER_ELEMENT === target.data.BYTES_PER_ELEMENT;
  const gain = white / (high - low);
  if (isReady && !invert) convertChannels(samples, 3, target);
  else paintRamp(samples, { origin: invert ? high : low, gain: invert ? -gain : gain, bias: 0 }, target);
}

/** A picture of one row, with the channels and depth of `target`, to serve as a lookup table. */
export function tableFor(target: AnyPicture, entries: number): AnyPicture {
  return newPicture({ width: entries, height: 1 }, target.channels, bitsOf(target));
}

export function paletteTableFor(target: AnyPicture, { colors, bits }: Palette, invert: boolean): AnyPicture {
  const table = tableFor(target, colors.length / 3);
  paintRgb(colors, bits, invert, table);
  return table;
}

export function paintPalette(indices: PixelArray, palette: Palette, invert: boolean, target: AnyPicture): void {
  const { data, width } = paletteTableFor(target, palette, invert);
  lookUp(indices, data, palette.firstValue, width, target.data);
}
