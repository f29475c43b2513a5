// Decodes one HT code-block (T.814 clause 7).
import { VERTICALLY_CAUSAL } from '../../../src/wasm/jpeg-2000-layout';
import { regionShift, step, stride, style } from '../band';
import { descaleRegion } from '../coefficients';
import { CONTEXTS_ABOVE, EXPONENT_OFFSETS, LOWER_LEFTS, LOWER_RIGHTS, QUADS, SHORT_STRING } from '../memory';
import { exceedsBound, MOST_BITS, readMagnitudeRow, startMagnitudes } from './magnitudes';
import { buildCodeTables, readQuadRow, startQuads } from './quads';
import { propagate, refine } from './refinement';
import { startMel, unstuffBackward, unstuffForward } from './streams';

/** 7.1.1. */
const LONGEST_SUFFIX: usize = 4079;

let hasTables = false;

/** Opens the three streams of the cleanup segment (7.1.2 to 7.1.4). Returns false if their lengths are impossible. */
function openStreams(data: usize, length: usize, spare: usize, quads: i32): bool {
  const end = data + length;
  const last = u32(load<u8>(end - 2)) | 15;
  const suffix = (usize(load<u8>(end - 1)) << 4) | (load<u8>(end - 2) & 15);
  if (suffix < 2 || suffix > min(length, LONGEST_SUFFIX)) return false;
  store<u8>(end - 2, last);
  startMel(end - suffix, end - 1);
  const count: u32 = (last & 0x70) == 0x70 ? 3 : 4;
  // A pair of quads takes at most 30 bits, and a quad on its own 15.
  unstuffBackward(end - suffix, end - 2, SHORT_STRING, 2 * quads + 8, (last >> 4) & ((1 << count) - 1), count, last);
  startQuads();
  startMagnitudes(spare, unstuffForward(data, end - suffix, spare, 0xff, 80));
  return true;
}

function cleanUp(target: usize, width: i32, height: i32, scale: f32, shift: i32): void {
  const quadsEnd = usize((width + 1) >> 1) * 4;
  const zero = i32x4.splat(0);
  for (let quad: usize = 0; quad < quadsEnd + 48; quad += 16) {
    v128.store(quad, zero, QUADS - 16);
    v128.store(quad, zero, EXPONENT_OFFSETS - 16);
    v128.store(quad, zero, CONTEXTS_ABOVE - 16);
    v128.store(quad, zero, LOWER_LEFTS - 16);
    v128.store(quad, zero, LOWER_RIGHTS - 16);
  }
  for (let y = 0; y < height; y += 2) {
    readQuadRow(quadsEnd, y == 0);
    readMagnitudeRow(quadsEnd, target + y * stride, stride, scale, shift);
  }
}

/**
 * Decodes a cleanup segment of `length` bytes at `data`, and up to two more passes from the `extra` bytes after it.
 * Of the subband's `planes`, the cleanup pass leaves `undecoded`. `spare` has room for a copy of the bytes, and 96
 * more. Returns false if the block is damaged.
 */
export function decodeHtBlock(
  data: usize,
  spare: usize,
  length: usize,
  extra: usize,
  passes: i32,
  planes: i32,
  undecoded: i32,
  target: usize,
  width: i32,
  height: i32,
): bool {
  if (!hasTables) buildCodeTables();
  hasTables = true;
  if (!openStreams(data, length, spare, ((width + 1) >> 1) * ((height + 1) >> 1))) return false;
  if (passes == 1 && regionShift == 0) cleanUp(target, width, height, step * 0.5 * f32(1 << undecoded), undecoded);
  else {
    cleanUp(target, width, height, 0, undecoded + 1);
    const start = data + length;
    const half = (1 << undecoded) >> 1;
    if (passes > 2) refine(start, start + extra, target, stride, width, height, half);
    if (passes > 1)
      propagate(start, start + extra, target, stride, width, height, half, (style & VERTICALLY_CAUSAL) != 0);
    descaleRegion(target, stride, width, height, step, regionShift);
  }
  // A magnitude is at most 2 to the power of its bound less 1.
  return !exceedsBound(min(planes + 1, MOST_BITS) - undecoded);
}
