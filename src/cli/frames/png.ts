import { bytesOf } from '../../dataset/byte-store.js';
import type { AnyPicture } from '../../display/picture.js';
import type { DisplaySettings } from '../../display/settings.js';
import type { Frame } from '../../pixels/frame.js';

/** Grey for a grey image and RGB for any other: a PNG file needs no alpha. */
export function channelsFor(frame: Frame, settings: DisplaySettings): 1 | 3 {
  return frame.samplesPerPixel > 1 || settings.palette ? 3 : 1;
}

export async function encodePng({ data, width, height, channels }: AnyPicture): Promise<Uint8Array> {
  const { encode } = await import('fast-png');
  const depth = data.BYTES_PER_ELEMENT === 1 ? 8 : 16;
  return encode({ data: depth === 8 ? bytesOf(data) : data, width, height, channels, depth });
}
