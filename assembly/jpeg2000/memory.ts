// Where the block decoder keeps its tables and state.
import { WORKSPACE } from '../../src/wasm/jpeg-2000-layout';

/** The state of each context. They lie in the unused first bytes of memory, so that one byte can hold an address. */
export const CONTEXTS: usize = 0;
/** The address of the next word of the bit string, and of its last. A global would cost V8 a register. */
export const NEXT_WORD: usize = 128;
export const LAST_WORD: usize = 132;
/**
 * Three sparse tables share 32 KiB, each in its own part of every 4 KiB. Two give a context for each pattern of
 * neighbors, and the third has the successors of each state of the arithmetic decoder.
 */
export const ZERO_CONTEXTS: usize = WORKSPACE + 512;
export const SIGN_CONTEXTS: usize = WORKSPACE + 1024;
export const TRANSITIONS: usize = WORKSPACE + 2048;
/** What ZERO_CONTEXTS holds for each of the four subbands, without its gaps. */
export const ZERO_CONTEXT_SETS: usize = WORKSPACE + 0x8000;
/** The look-up tables of HT blocks. */
export const QUAD_CODES: usize = ZERO_CONTEXT_SETS + 4 * 512;
export const OFFSET_CODES: usize = QUAD_CODES + 8192;

/** The bytes of one mask for all the groups of a block. A block of 4 by 1024 has the most groups: 516 with borders. */
export const MASK_SIZE: usize = 520 * 8;
export const MASKS: usize = OFFSET_CODES + 3072;

/** The tables last as long as the instance. All memory after them is scratch. */
export function scratchBase(): usize {
  return MASKS;
}

// HT blocks keep their state in the place of the masks.
/** 32 bits for each quad of a row, with room on both sides. */
const QUAD_ROW_SIZE: usize = 2048 + 64;
export const QUADS: usize = MASKS + 32;
export const EXPONENT_OFFSETS: usize = QUADS + QUAD_ROW_SIZE;
export const CONTEXTS_ABOVE: usize = EXPONENT_OFFSETS + QUAD_ROW_SIZE;
export const LOWER_LEFTS: usize = CONTEXTS_ABOVE + QUAD_ROW_SIZE;
export const LOWER_RIGHTS: usize = LOWER_LEFTS + QUAD_ROW_SIZE;
/** The unstuffed bits of the VLC, SigProp or MagRef stream. */
export const SHORT_STRING: usize = LOWER_RIGHTS + QUAD_ROW_SIZE;
