// The entropy decoder of lossless JPEG: codes in, 16-bit differences out.
//
// Each look-up needs the length of the one before, which leaves most of a processor idle. So the data is cut into
// lanes that are decoded in turns. A lane starts at an arbitrary bit and makes nonsense at first, but Huffman
// codes soon fall into step. Its output is used only from the point where the true sequence of codes meets it.
import {
  ENDS_EARLY,
  INVALID_CODE,
  LOOKUP_BITS,
  OK,
  UNIT_DC_TABLE,
  UNIT_SIZE,
  UNITS,
  WORKSPACE,
} from '../../src/wasm/jpeg-layout';
import { bitsAt, closeInterval, limit, openInterval, position, seek } from './bits';
import { codedValue, keyLength, lengthOf, lookUp, shortEntry } from './huffman';

/** A table whose entries hold up to three differences: two finished ones, and the bias of the last. */
const GROUPS = WORKSPACE;
const GROUP_BIAS = 4;
const GROUP_BYTES = 6;
/** The negated length, which serves both to move a position and to shift the bits down. */
const GROUP_STEP = 7;

const LANE_COUNT: u32 = 4;
const LANES = GROUPS + (8 << LOOKUP_BITS);
const LANE_SIZE = 16;
const LANES_END: usize = LANES + LANE_COUNT * LANE_SIZE;
const LANE_POSITION = 0;
const LANE_OUTPUT = 4;
const LANE_END = 8;
/** The position of the last invalid code that the lane met. */
const LANE_FAULT = 12;

const MIN_LANE_BITS: u32 = 512;
const MAX_LANE_BITS: u32 = 32768;
/** More than one turn of a lane can read. */
const TURN_BITS: u32 = 128;
const LANE_BUFFERS = LANES + 256;
const LANE_BUFFER_SIZE = 2 * (MAX_LANE_BITS + TURN_BITS) + 64;
/** A flat area repeats one code, and a lane that is out of step there stays so. */
const MAX_SEARCH_BITS: u32 = 512;

let output: usize = 0;

function buildGroups(table: usize): void {
  for (let key: u32 = 0; key < 1 << LOOKUP_BITS; key++) {
    const group = GROUPS + key * 8;
    const bits = u64(key) << (64 - LOOKUP_BITS);
    let length: u32 = 0;
    let count: u32 = 0;
    while (count < 3 && length < u32(LOOKUP_BITS)) {
      const rest = bits << u64(length);
      const entry = shortEntry(table, rest);
      if (entry == 0 || length + keyLength(entry) > u32(LOOKUP_BITS)) break;
      const earlier = (key >> (LOOKUP_BITS - length)) << lengthOf(entry);
      store<u16>(group + count++ * 2, codedValue(entry, rest));
      store<u16>(group, (entry >> 16) - earlier, GROUP_BIAS);
      length += lengthOf(entry);
    }
    store<u8>(group, count * 2, GROUP_BYTES);
    store<i8>(group, 0 - length, GROUP_STEP);
  }
}

function groupOf(bits: u64): usize {
  return usize(bits >> (64 - LOOKUP_BITS)) << 3;
}

function stepOf(group: usize): i64 {
  return load<i8>(group, GROUPS + GROUP_STEP);
}

/** Writes a group's differences after the one at `last`, and returns the address of its own last. */
function writeGroup(group: usize, bits: u64, step: i64, last: usize): usize {
  store<u32>(last, load<u32>(group, GROUPS), 2);
  last += load<u8>(group, GROUPS + GROUP_BYTES);
  store<u16>(last, u32(bits >> u64(step)) + load<u16>(group, GROUPS + GROUP_BIAS));
  return last;
}

/** Two look-ups, which together need no more bits than one load gives. Negative unless the lane is stuck or done. */
function takeTurn(lane: usize): i64 {
  const at = load<u32>(lane, LANE_POSITION);
  const bits = bitsAt(at);
  const first = groupOf(bits);
  const firstStep = stepOf(first);
  let secondStep: i64 = 0;
  if (firstStep != 0) {
    if (at > load<u32>(lane, LANE_END)) {
      let last = inline.always(writeGroup(first, bits, firstStep, load<usize>(lane, LANE_OUTPUT)));
      // Rotating by the negated length is shifting up, with the same count that shifted down.
      const rest = rotr(bits, u64(firstStep));
      const second = groupOf(rest);
      secondStep = stepOf(second);
      if (secondStep != 0) last = inline.always(writeGroup(second, rest, secondStep, last));
      store<u32>(lane, at + u32(firstStep + secondStep), LANE_POSITION);
      store<usize>(lane, last, LANE_OUTPUT);
    }
  }
  return secondStep;
}

/** Takes one code of any length. Returns false if the lane is done. */
function takeCode(lane: usize, table: usize): bool {
  const at = load<u32>(lane, LANE_POSITION);
  if (at <= load<u32>(lane, LANE_END)) return false;
  const last = load<usize>(lane, LANE_OUTPUT) + 2;
  const bits = bitsAt(at);
  const entry = inline.always(lookUp(table, bits));
  if (entry == 0) store<u32>(lane, at, LANE_FAULT);
  store<u16>(last, codedValue(entry, bits));
  store<u32>(lane, at - max<u32>(lengthOf(entry), 1), LANE_POSITION);
  store<usize>(lane, last, LANE_OUTPUT);
  return true;
}

function runLanes(table: usize): void {
  let isRunning = true;
  while (isRunning) {
    // Written out lane by lane, which makes every address a constant and saves the loop's own work.
    let steps: i64 = -1;
    do {
      steps = inline.always(takeTurn(LANES));
      steps &= inline.always(takeTurn(LANES + LANE_SIZE));
      steps &= inline.always(takeTurn(LANES + 2 * LANE_SIZE));
      steps &= inline.always(takeTurn(LANES + 3 * LANE_SIZE));
    } while (steps < 0);
    isRunning = false;
    for (let lane: usize = LANES; lane < LANES_END; lane += LANE_SIZE) {
      if (takeCode(lane, table)) isRunning = true;
    }
  }
}

/** Decodes code by code until the position reaches `stop` or the output is full. Tables take turns by component. */
function decodeCodes(stop: u32, outputEnd: usize, components: u32): i32 {
  const unitsEnd: usize = UNITS + components * UNIT_SIZE;
  let unit: usize = UNITS;
  let at = position;
  let to = output;
  let status = OK;
  // The look-up takes what is left of the last load, so that it need not wait for the next.
  let ahead = bitsAt(at);
  while (at > stop && to < outputEnd) {
    const entry = inline.always(lookUp(load<usize>(unit, UNIT_DC_TABLE), ahead));
    if (entry == 0) {
      status = at < limit + 16 ? ENDS_EARLY : INVALID_CODE;
      break;
    }
    const bits = bitsAt(at);
    store<u16>(to, codedValue(entry, bits));
    ahead = bits << u64(entry);
    at -= lengthOf(entry);
    to += 2;
    unit = unit + UNIT_SIZE == unitsEnd ? usize(UNITS) : unit + UNIT_SIZE;
  }
  seek(at);
  output = to;
  return status;
}

/** Follows the true codes until they meet those of a lane that began at `start`, and takes its output from there. */
function joinLane(lane: usize, start: u32, buffer: usize, outputEnd: usize, table: usize): i32 {
  let guess = start;
  let from = buffer + 2;
  while (guess != position && start - guess < MAX_SEARCH_BITS && output < outputEnd) {
    if (guess > position) {
      guess -= max<u32>(lengthOf(lookUp(table, bitsAt(guess))), 1);
      from += 2;
    } else {
      const status = decodeCodes(guess, outputEnd, 1);
      if (status != OK) return status;
    }
  }
  const laneEnd = load<u32>(lane, LANE_END);
  const size = load<usize>(lane, LANE_OUTPUT) + 2 - from;
  if (guess != position || guess <= laneEnd || load<u32>(lane, LANE_FAULT) <= guess || size > outputEnd - output) {
    return decodeCodes(laneEnd, outputEnd, 1);
  }
  memory.copy(output, from, size);
  output += size;
  seek(load<u32>(lane, LANE_POSITION));
  return OK;
}

function decodeInLanes(laneBits: u32, outputEnd: usize, table: usize): i32 {
  const start = position;
  for (let i: u32 = 0; i < LANE_COUNT; i++) {
    const lane = LANES + i * LANE_SIZE;
    store<u32>(lane, start - i * laneBits, LANE_POSITION);
    store<u32>(lane, start - (i + 1) * laneBits, LANE_END);
    // A lane's output address is that of its last difference, one before the first that is free.
    store<usize>(lane, LANE_BUFFERS + i * LANE_BUFFER_SIZE, LANE_OUTPUT);
    store<u32>(lane, u32.MAX_VALUE, LANE_FAULT);
  }
  runLanes(table);
  let status = OK;
  for (let i: u32 = 0; i < LANE_COUNT && status == OK; i++) {
    const buffer = LANE_BUFFERS + i * LANE_BUFFER_SIZE;
    status = joinLane(LANES + i * LANE_SIZE, start - i * laneBits, buffer, outputEnd, table);
  }
  return status;
}

/** `sharedTable` is 0 where the components have different tables, which a lane could not tell apart. */
function decodeInterval(outputEnd: usize, components: u32, sharedTable: usize): i32 {
  while (sharedTable != 0 && output < outputEnd && position >= limit + TURN_BITS + LANE_COUNT * MIN_LANE_BITS) {
    // An even length keeps lanes in step through flat areas, whose code is mostly of one or two bits.
    const laneBits = min<u32>((position - limit - TURN_BITS) / LANE_COUNT, MAX_LANE_BITS) & ~1;
    const status = decodeInLanes(laneBits, outputEnd, sharedTable);
    if (status != OK) return status;
  }
  const status = decodeCodes(limit, outputEnd, components);
  return status == OK && output < outputEnd ? ENDS_EARLY : status;
}

/** Decodes the `count` differences of a scan, `interval` of them between restart markers. */
export function decodeDifferences(target: usize, count: u32, interval: u32, components: u32): i32 {
  let sharedTable = load<usize>(UNITS, UNIT_DC_TABLE);
  for (let i: u32 = 1; i < components; i++) {
    if (load<usize>(UNITS + i * UNIT_SIZE, UNIT_DC_TABLE) != sharedTable) sharedTable = 0;
  }
  if (sharedTable != 0) buildGroups(sharedTable);
  const end = target + count * 2;
  let status = OK;
  output = target;
  while (output < end && status == OK) {
    openInterval();
    status = decodeInterval(output + min<usize>(interval * 2, end - output), components, sharedTable);
    if (status == OK) status = closeInterval(output == end);
  }
  return status;
}
