// Finds room for a text.
import type { Size } from '../display/picture.js';
import type { Rectangle } from '../pixels/frame.js';
import type { Placement, TextEntry } from './plan.js';
import type { Random } from './random.js';

type Position = readonly [x: number, y: number];

/** The least distance between texts. */
const GAP = 3;
const RANDOM_POSITIONS = 40;
/** Shares of the image: that kept free beside an aligned text, and that within which `edge` keeps it. */
const MARGIN = 0.02;
const EDGE_BAND = 0.1;

function overlap(a: Rectangle, b: Rectangle): boolean {
  const isBeside = a.x >= b.x + b.width + GAP || b.x >= a.x + a.width + GAP;
  return !isBeside && a.y < b.y + b.height + GAP && b.y < a.y + a.height + GAP;
}

function randomPosition(placement: Placement, room: Size, image: Size, random: Random): Position {
  const [x, y] = [random.whole(0, room.width), random.whole(0, room.height)];
  if (placement === 'anywhere') return [x, y];
  const nearEnd = (last: number, side: number): number => {
    const distance = random.whole(0, Math.min(Math.floor(side * EDGE_BAND), last));
    return random.pick([distance, last - distance]);
  };
  return random.pick([true, false]) ? [nearEnd(room.width, image.width), y] : [x, nearEnd(room.height, image.height)];
}

/** Texts with the same placement stack: upward from the bottom, otherwise downward. */
function* alignedPositions(placement: Placement, room: Size, image: Size): Iterable<Position> {
  const margin = Math.round(Math.min(image.width, image.height) * MARGIN);
  const along = (last: number, start: string, end: string): number => {
    const inset = Math.min(margin, last >> 1);
    return placement.includes(start) ? inset : placement.includes(end) ? last - inset : last >> 1;
  };
  const x = along(room.width, 'left', 'right');
  const step = placement.includes('bottom') ? -1 : 1;
  for (let y = along(room.height, 'top', 'bottom'); y >= 0 && y <= room.height; y += step) yield [x, y];
}

/** A rectangle of the text's size inside the image, or undefined if none was found. */
export function place(
  text: Size,
  image: Size,
  entry: TextEntry,
  taken: readonly Rectangle[],
  random: Random,
): Rectangle | undefined {
  const { width, height } = text;
  const room = { width: image.width - width, height: image.height - height };
  if (room.width < 0 || room.height < 0) return undefined;
  if (entry.x !== undefined && entry.y !== undefined) {
    const [x, y] = [Math.round(random.within(entry.x)), Math.round(random.within(entry.y))];
    return x <= room.width && y <= room.height ? { x, y, width, height } : undefined;
  }
  const placement = random.pick(entry.placement ?? 'anywhere');
  const positions =
    placement === 'anywhere' || placement === 'edge'
      ? Array.from({ length: RANDOM_POSITIONS }, () => randomPosition(placement, room, image, random))
      : alignedPositions(placement, room, image);
  for (const [x, y] of positions) {
    const box = { x, y, width, height };
    if (!taken.some((other) => overlap(box, other))) return box;
  }
  return undefined;
}
