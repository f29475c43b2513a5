import { FILTER_AT, OPTION_ONLY_TAGS, OPTION_SKIP_PRIVATE } from '../../src/wasm/scan-protocol';
import { VR_LETTERS, VR_NONE } from '../../src/wasm/tape-layout';
import { SEQUENCE_COUNT, SEQUENCE_TAG_STEPS } from './sequence-tags.generated';
import { Container, state } from './state';

/** The VR number of each pair of capitals, by five bits of each. */
const VR_NUMBERS = memory.data(0x2000);
/** Stored as steps, which compress well, and summed in place when the module starts. */
const SEQUENCE_TAGS = SEQUENCE_TAG_STEPS;

function fillTables(): void {
  for (let vr = 1; vr < VR_LETTERS.length / 2; vr++) {
    const letters = VR_LETTERS.charCodeAt(vr * 2) | (VR_LETTERS.charCodeAt(vr * 2 + 1) << 8);
    store<u8>(VR_NUMBERS + (letters & 0x1f1f), vr);
  }
  for (let at = SEQUENCE_TAGS + 4; at < SEQUENCE_TAGS + SEQUENCE_COUNT * 4; at += 4) {
    store<u32>(at, load<u32>(at) + load<u32>(at - 4));
  }
}

fillTables();

export function areCapitals(letters: u32): bool {
  return (letters & 0xe0e0) === 0x4040;
}

/** The number of the VR that the low 16 bits spell, or VR_NONE. */
export function vrOf(letters: u32): u32 {
  return select<u32>(load<u8>(VR_NUMBERS + (letters & 0x1f1f)), VR_NONE, areCapitals(letters));
}

function contains(sortedTags: usize, count: i32, tag: u32): bool {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    const found = load<u32>(sortedTags + middle * 4);
    if (found === tag) return true;
    if (found < tag) low = middle + 1;
    else high = middle;
  }
  return false;
}

export function isPrivate(tag: u32): bool {
  return (tag & 0x10000) !== 0;
}

export function isStandardSequence(tag: u32): bool {
  return contains(SEQUENCE_TAGS, SEQUENCE_COUNT, tag);
}

export function isStrayMeta(container: Container, tag: u32): bool {
  return tag >> 16 === 2 && container.parent === 0;
}

/** Whether this child of a data set goes on the tape. */
export function isWanted(container: Container, tag: u32): bool {
  if (isStrayMeta(container, tag)) return false;
  if (state.options & OPTION_SKIP_PRIVATE && isPrivate(tag)) return false;
  return !(state.options & OPTION_ONLY_TAGS) || container.parent !== 0 || contains(FILTER_AT, state.filterCount, tag);
}
