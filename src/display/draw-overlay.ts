import { checkObject, wrongArgument } from '../base/arguments.js';
import type { Overlay } from '../pixels/overlays.js';
import { bitsOf, checkPicture, convertChannels, newPicture, type Picture } from './picture.js';

/** The options of `drawOverlay`. */
export interface DrawOverlayOptions {
  /** Red, green and blue from 0 to 255. Default white. A gray picture takes the luma. */
  color?: readonly [number, number, number];
}

function isInterior({ data, rows, columns }: Overlay, x: number, y: number): boolean {
  if (x === 0 || y === 0 || x === columns - 1 || y === rows - 1) return false;
  const at = y * columns + x;
  return Boolean(data[at - 1] && data[at + 1] && data[at - columns] && data[at + columns]);
}

/** Draws onto a picture of the frame's own size. Of a region of interest only the outline is drawn. */
export function drawOverlay(picture: Picture<8 | 16>, overlay: Overlay, options: DrawOverlayOptions = {}): void {
  checkPicture(picture);
  if (!overlay?.data?.length || typeof overlay.x !== 'number')
    throw wrongArgument('an overlay from readOverlays', overlay);
  checkObject(options);
  const { color = [255, 255, 255] } = options;
  if (!(color?.length >= 3)) throw wrongArgument('red, green and blue as "color"', color);
  const { data: pixels, width, height, channels } = picture;
  const { data, rows, columns, x: left, y: top } = overlay;
  const bits = bitsOf(picture);
  const ink = newPicture({ width: 1, height: 1 }, channels, bits);
  convertChannels(bits === 8 ? Uint8Array.from(color) : Uint16Array.from(color, (level) => level * 257), 3, ink);
  const isRegion = overlay.type === 'roi';
  for (let y = Math.max(-top, 0); y < Math.min(rows, height - top); y++) {
    for (let x = Math.max(-left, 0), end = Math.min(columns, width - left); x < end; x++) {
      if (data[y * columns + x] === 0 || (isRegion && isInterior(overlay, x, y))) continue;
      pixels.set(ink.data, ((top + y) * width + left + x) * channels);
    }
  }
}
