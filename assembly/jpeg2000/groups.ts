// The state of a code-block, as bit masks, so that a pass visits only the samples that it codes.
//
// A group is eight columns of a stripe of four rows. In a mask, the sample in column c and row r is bit 6c + r, which
// is the order of coding. A window is a mask moved up by CENTER bits, which makes room for the neighbors: a column on
// each side, and a row above and below. So shifting a window down by a sample's bit gives its neighborhood.
//
// A group is named by its offset into each of the arrays below. An empty group ends each stripe, and empty stripes lie
// above and below the block.
import { MASK_SIZE, MASKS } from './memory';

/** A window without its side columns. */
export const SIGNIFICANT: usize = MASKS;
/** The same for negative samples, but one bit higher. */
export const NEGATIVE: usize = SIGNIFICANT + MASK_SIZE;
/** The samples that lie inside the block. */
export const INSIDE: usize = NEGATIVE + MASK_SIZE;
/** The samples that the last significance propagation pass coded. */
export const VISITED: usize = INSIDE + MASK_SIZE;
/** The samples that have been refined before. */
export const REFINED: usize = VISITED + MASK_SIZE;
/** A mask of magnitude bits for each bit-plane, the highest first. */
export const PLANES: usize = REFINED + MASK_SIZE;

export const CENTER: u64 = 7;
const TOP_ROW: u64 = 0x041041041041;
export const WHOLE_GROUP: u64 = TOP_ROW * 15;
export const GROUP_SIZE: usize = 8;

/** From a group to the one below it. */
let stripeSize: usize = 0;
export let firstGroup: usize = 0;
export let groupsEnd: usize = 0;
/** The samples that the stripe above sees. */
let seenFromAbove: u64 = 0;

/** Makes every sample of a block insignificant. */
export function clearGroups(width: i32, height: i32, isCausal: bool): void {
  stripeSize = usize(((width + 7) >> 3) + 1) * GROUP_SIZE;
  firstGroup = stripeSize;
  groupsEnd = firstGroup + usize((height + 3) >> 2) * stripeSize;
  seenFromAbove = isCausal ? 0 : TOP_ROW;
  const zero = i64x2.splat(0);
  for (let group: usize = 0; group < groupsEnd + stripeSize; group += 16) {
    v128.store(group, zero, SIGNIFICANT);
    v128.store(group, zero, NEGATIVE);
    v128.store(group, zero, VISITED);
    v128.store(group, zero, REFINED);
    v128.store(group, zero, PLANES);
  }
  let group = firstGroup;
  for (let y = 0; y < height; y += 4) {
    const rows = TOP_ROW * ((u64(1) << min(height - y, 4)) - 1);
    for (let x = 0; x < width + 8; x += 8, group += GROUP_SIZE) {
      store<u64>(group, rows & ((u64(1) << (6 * max(0, min(width - x, 8)))) - 1), INSIDE);
    }
  }
}

export function significanceWindow(group: usize): u64 {
  const left = (load<u64>(group, SIGNIFICANT - GROUP_SIZE) >> 48) & 63;
  const right = load<u64>(group, SIGNIFICANT + GROUP_SIZE) << 48;
  return load<u64>(group, SIGNIFICANT) | left | right;
}

export function signWindow(group: usize): u64 {
  const left = (load<u64>(group, NEGATIVE - GROUP_SIZE) >> 48) & 126;
  const right = load<u64>(group, NEGATIVE + GROUP_SIZE) << 48;
  return load<u64>(group, NEGATIVE) | left | right;
}

/** The samples that have a neighbor in a window. The gaps between columns hold rubbish. */
export function neighborsOf(window: u64): u64 {
  const columns = window | (window >> 1) | (window >> 2);
  return columns | (columns >> 12) | (window >> 6) | (window >> 8);
}

function addBits(address: usize, bits: u64): void {
  store<u64>(address, load<u64>(address) | bits);
}

/** Adds samples to the window at `address`, and to the edge rows of those above and below. */
export function addToWindows(address: usize, samples: u64, center: u64): void {
  addBits(address, samples << center);
  addBits(address - stripeSize, (samples & seenFromAbove) << (center + 4));
  addBits(address + stripeSize, (samples & (TOP_ROW << 3)) << (center - 4));
}
