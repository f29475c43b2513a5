// One large JPEG 2000 frame is shared among threads as bands of rows, since that codec decodes only what a region needs.
import { bytesOf } from '../../base/bytes.js';
import type { DecodeOptions, PixelArray, Rectangle } from '../../pixels/frame.js';
import { syntaxOf } from '../../standard/transfer-syntax.js';
import type { FrameResult } from './frame-task.js';
import type { Slice } from './plane.js';

/** A smaller band takes less time to decode than a thread takes to start. */
const LEAST_BAND_PIXELS = 1_500_000;
/** The rows of a frame that a row of the usual code-blocks covers, at the finest level. */
const BLOCK_ROWS = 128;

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
  const count = Math.floor(
    Math.min(threads, (whole.width * whole.height) / LEAST_BAND_PIXELS, whole.height / BLOCK_ROWS),
  );
  if (!(count >= 2)) return undefined;
  // Two bands that meet inside a row of blocks both decode that row. If they met between rows, both would decode two.
  const cuts = Array.from({ length: count - 1 }, (_, i) => {
    const even = whole.y + (whole.height * (i + 1)) / count;
    return (Math.ceil(even / BLOCK_ROWS) - 0.5) * BLOCK_ROWS;
  });
  return [whole.y, ...cuts].map((y, i) => ({ ...whole, y, height: (cuts[i] ?? whole.y + whole.height) - y }));
}

/** An empty frame for all the bands. */
function frameFor(regions: readonly Rectangle[], { frame }: FrameResult): FrameResult {
  const rows = regions.reduce((sum, { height }) => sum + height, 0);
  const Type = frame.data.constructor as new (length: number) => PixelArray;
  // The first write to new memory is slow, so it is done while the other bands are still being decoded.
  const data = new Type(rows * frame.columns * frame.samplesPerPixel);
  bytesOf(data).fill(0);
  return { frame: { ...frame, rows, data }, warnings: [] };
}

/**
 * Copies the band of `regions[index]` into the frame of those before it. There is no frame if a band failed, or if the
 * stream has not the size that the bands were cut from.
 */
export function addBand(
  before: FrameResult | undefined,
  band: FrameResult | undefined,
  regions: readonly Rectangle[],
  index: number,
): FrameResult | undefined {
  if (!band || band.warnings.some(({ code }) => code === 'stream-size')) return undefined;
  const whole = index === 0 ? frameFor(regions, band) : before;
  if (!whole) return undefined;
  const { data, columns, samplesPerPixel } = whole.frame;
  data.set(band.frame.data as never, (regions[index].y - regions[0].y) * columns * samplesPerPixel);
  // Samples that need more bits than the header says may lie in one band only.
  const bitsStored = Math.max(whole.frame.bitsStored, band.frame.bitsStored);
  return { frame: { ...whole.frame, bitsStored }, warnings: [...whole.warnings, ...band.warnings] };
}
