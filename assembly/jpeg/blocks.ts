// Walks the blocks of a DCT scan. Sequential blocks become samples at once; progressive ones stay coefficients.
import {
  ENDS_EARLY,
  INVALID_CODE,
  INVALID_RUN,
  OK,
  UNIT_AC_TABLE,
  UNIT_COMPONENT,
  UNIT_DC_TABLE,
  UNIT_SIZE,
  UNIT_STEP_ACROSS,
  UNIT_STEP_DOWN,
  UNIT_STRIDE,
  UNIT_TARGET,
  UNITS,
} from '../../src/wasm/jpeg-layout';
import { bitsAt, closeInterval, limit, openInterval, position, seek } from './bits';
import { codedValue, lengthOf, lookUp, symbolOf } from './huffman';
import { isDeep, setCoefficient, setDc, stepsOf, transform } from './idct';
import { bandStart, decodeBand, isRefinement, lowBit, refineBand, resetBand } from './progressive';

/** Each component's last DC value. */
const PREDICTIONS = memory.data(16, 16);

function decodeDc(unit: usize, entry: u32, bits: u64): i32 {
  const prediction = PREDICTIONS + load<usize>(unit, UNIT_COMPONENT) * 4;
  const value = i32(i16(load<u32>(prediction) + codedValue(entry, bits)));
  store<i32>(prediction, value);
  return value;
}

function decodeSequential<Sample>(unit: usize, target: usize): i32 {
  const steps = stepsOf(load<u32>(unit, UNIT_COMPONENT));
  const table = load<usize>(unit, UNIT_AC_TABLE);
  let at = position;
  let bits = bitsAt(at);
  let entry = inline.always(lookUp(load<usize>(unit, UNIT_DC_TABLE), bits));
  if (entry == 0) return INVALID_CODE;
  const dc = inline.always(decodeDc(unit, entry, bits));
  inline.always(setDc<Sample>(steps, dc));
  let offsets: u32 = 0;
  let status = OK;
  at -= lengthOf(entry);
  for (let k: u32 = 1; k < 64; k++) {
    // The look-up takes what is left of the last load, so that it need not wait for the next.
    entry = inline.always(lookUp(table, bits << u64(entry)));
    bits = bitsAt(at);
    at -= lengthOf(entry);
    if (symbolOf(entry) == 0) {
      if (entry == 0) status = INVALID_CODE;
      break;
    }
    k += symbolOf(entry) >> 4;
    if (k > 63) {
      status = INVALID_RUN;
      break;
    }
    offsets |= setCoefficient<Sample>(steps, k, codedValue(entry, bits));
  }
  seek(at);
  inline.always(transform<Sample>(offsets, target, load<usize>(unit, UNIT_STRIDE)));
  return status;
}

function decodeProgressive(unit: usize, block: usize): i32 {
  if (bandStart > 0) {
    const table = load<usize>(unit, UNIT_AC_TABLE);
    return isRefinement ? refineBand(block, table) : decodeBand(block, table);
  }
  const bits = bitsAt(position);
  if (isRefinement) {
    store<u16>(block, u32(load<u16>(block)) | (u32(bits >> 63) << lowBit));
    seek(position - 1);
    return OK;
  }
  const entry = lookUp(load<usize>(unit, UNIT_DC_TABLE), bits);
  store<i16>(block, decodeDc(unit, entry, bits) << lowBit);
  seek(position - lengthOf(entry));
  return entry == 0 ? INVALID_CODE : OK;
}

function decodeUnits<Sample>(column: u32, row: u32, units: u32, isProgressive: bool): i32 {
  for (let unit: usize = UNITS; unit < usize(UNITS + units * UNIT_SIZE); unit += UNIT_SIZE) {
    const offset = column * load<u32>(unit, UNIT_STEP_ACROSS) + row * load<u32>(unit, UNIT_STEP_DOWN);
    const target = load<usize>(unit, UNIT_TARGET) + offset;
    const status = isProgressive ? decodeProgressive(unit, target) : decodeSequential<Sample>(unit, target);
    if (position < limit || (status == INVALID_CODE && position < limit + 16)) return ENDS_EARLY;
    if (status != OK) return status;
  }
  return OK;
}

function restart(): void {
  openInterval();
  resetBand();
  v128.store(PREDICTIONS, i32x4.splat(0));
}

function decodeIntervals<Sample>(across: u32, down: u32, units: u32, interval: u32, isProgressive: bool): i32 {
  let left = interval;
  restart();
  for (let row: u32 = 0; row < down; row++) {
    for (let column: u32 = 0; column < across; column++) {
      if (left == 0) {
        const closed = closeInterval(false);
        if (closed != OK) return closed;
        restart();
        left = interval;
      }
      left--;
      const status = decodeUnits<Sample>(column, row, units, isProgressive);
      if (status != OK) return status;
    }
  }
  return closeInterval(true);
}

/** Decodes `across` by `down` minimum coded units of `units` blocks, `interval` of them between restart markers. */
export function decodeBlocks(across: u32, down: u32, units: u32, interval: u32, isProgressive: bool): i32 {
  if (isProgressive || isDeep) return decodeIntervals<u16>(across, down, units, interval, isProgressive);
  return decodeIntervals<u8>(across, down, units, interval, false);
}
