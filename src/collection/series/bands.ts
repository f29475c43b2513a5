// One large JPEG 2000 frame is shared among threads as bands of rows, since that codec decodes only what a region needs.
import type { DecodeOptions, PixelArray, Rectangle } from '../../pixels/frame.js';
import { syntaxOf } from '../../standard/transfer-syntax.js';
import type { FrameResult } from './frame-task.js';
import type { Slice } from './plane.js';

/** A smaller band takes less time to decode than a thread takes to start. */
const LEAST_BAND_PIXELS = 1_500_000;

/** The regions that together make the frame as `options` ask for it, or undefined if it is best decoded whole. */
export function bandsOf({ dataset }: Slice, options: DecodeOptions, threads: number): Rectangle[] | undefined {
  if (syntaxOf(dataset.transferSyntax).family !== 'jpeg-2000' || options.codec !== undefined) return undefined;
  const reduced = (side: number | undefined): number => Math.ceil((side ?? 0) / 2 ** (options.reduce ?? 0));
  const whole = options.region ?? {
    x: 0,
    y: 0,
    width: reduced(dataset.get('Columns')),
    height: reduced(dataset.get('Rows')),
  };
  const count = Math.floor(Math.min(threads, (whole.width * whole.height) / LEAST_BAND_PIXELS, whole.height));
  if (!(count >= 2)) return undefined;
  const edge = (band: number): number => Math.round((whole.height * band) / count);
  return Array.from({ length: count }, (_, i) => ({ ...whole, y: whole.y + edge(i), height: edge(i + 1) - edge(i) }));
}

/** The frame of these bands. There is none if one failed, or if the stream has not the size that they were cut from. */
export function joinBands(bands: readonly (FrameResult | undefined)[]): FrameResult | undefined {
  const sound = bands.filter(
    (band) => band && !band.warnings.some(({ code }) => code === 'stream-size'),
  ) as FrameResult[];
  if (sound.length < bands.length) return undefined;
  const [{ frame: first }] = sound;
  const rows = sound.reduce((sum, { frame }) => sum + frame.rows, 0);
  const Type = first.data.constructor as new (length: number) => PixelArray;
  const data = new Type(rows * first.columns * first.samplesPerPixel);
  let filled = 0;
  for (const { frame } of sound) {
    data.set(frame.data as never, filled);
    filled += frame.data.length;
  }
  return { frame: { ...first, rows, data }, warnings: sound.flatMap(({ warnings }) => warnings) };
}
