// The AC scans of the progressive process (T.81 annex G). A block is 64 16-bit coefficients in zigzag order.
import { INVALID_CODE, INVALID_RUN, OK } from '../../src/wasm/jpeg-layout';
import { bitsAt, position, seek } from './bits';
import { codedValue, lengthOf, lookUp, symbolOf } from './huffman';
import { nonZeroMask } from './idct';

export let bandStart: u32 = 0;
export let isRefinement = false;
export let lowBit = 0;
let bandEnd: u32 = 0;
/** How many more blocks have no new coefficient in the band. */
let emptyBlocks: u32 = 0;

/** Sets which coefficients, and which of their bits, the next scan holds. */
export function selectBand(start: u32, end: u32, refines: bool, bit: i32): void {
  bandStart = start;
  bandEnd = end;
  isRefinement = refines;
  lowBit = bit;
}

export function resetBand(): void {
  emptyBlocks = 0;
}

/** Reads the length of an end-of-band run, which includes the current block. */
function readEmptyBlocks(size: u32): void {
  emptyBlocks = (1 << size) + u32((bitsAt(position) >> 1) >> u64(63 - size));
  seek(position - size);
}

export function decodeBand(block: usize, table: usize): i32 {
  for (let k = bandStart; k <= bandEnd && emptyBlocks == 0; k++) {
    const bits = bitsAt(position);
    const entry = inline.always(lookUp(table, bits));
    if (entry == 0) return INVALID_CODE;
    seek(position - lengthOf(entry));
    const symbol = symbolOf(entry);
    if ((symbol & 15) == 0 && symbol != 0xf0) readEmptyBlocks(symbol >> 4);
    else {
      k += symbol >> 4;
      if (k > bandEnd) return INVALID_RUN;
      store<u16>(block + k * 2, codedValue(entry, bits) << lowBit);
    }
  }
  if (emptyBlocks > 0) emptyBlocks--;
  return OK;
}

/** Reads one more bit of the magnitude of each coefficient in a mask. */
function refineCoefficients(block: usize, mask: u64): void {
  let at = position;
  for (; mask != 0; mask &= mask - 1) {
    const address = block + usize(ctz(mask)) * 2;
    const value = i32(load<i16>(address));
    const increase = i32(bitsAt(at--) >> 63) << lowBit;
    store<i16>(address, value + select(-increase, increase, value < 0));
  }
  seek(at);
}

export function refineBand(block: usize, table: usize): i32 {
  const band = (u64.MAX_VALUE << u64(bandStart)) & (u64.MAX_VALUE >> u64(63 - bandEnd));
  const nonZero = nonZeroMask(block);
  let known = band & nonZero;
  let zeros = band & ~nonZero;
  while (emptyBlocks == 0 && (known | zeros) != 0) {
    const bits = bitsAt(position);
    const entry = inline.always(lookUp(table, bits));
    const symbol = symbolOf(entry);
    if (entry == 0 || (symbol & 15) > 1) return INVALID_CODE;
    seek(position - lengthOf(entry));
    if ((symbol & 15) == 0 && symbol != 0xf0) {
      readEmptyBlocks(symbol >> 4);
      break;
    }
    // A run counts only zeros. The known coefficients that it passes each get a bit.
    for (let run = symbol >> 4; run > 0; run--) zeros &= zeros - 1;
    if (zeros == 0) return INVALID_RUN;
    const passed = zeros ^ (zeros - 1);
    inline.always(refineCoefficients(block, known & passed));
    store<u16>(block + usize(ctz(zeros)) * 2, codedValue(entry, bits) << lowBit);
    known &= ~passed;
    zeros &= ~passed;
  }
  if (emptyBlocks > 0) {
    inline.always(refineCoefficients(block, known));
    emptyBlocks--;
  }
  return OK;
}
