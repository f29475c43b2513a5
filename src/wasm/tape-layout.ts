// The tape, which the scanner writes and datasets read. Both languages compile this file.
//
// A tape is 32-bit words in rows of four. Row 0 is the file header. Every container (the meta group, the data set,
// a sequence, an item, encapsulated Pixel Data) is a block: one header row, then a row for each child. Children
// are adjacent and sorted by tag, so an element is found by binary search and an item by index.

export const ROW_WORDS = 4;

// The file header. Blocks are given as word indices from the start of the tape.
export const FILE_ROOT_BLOCK = 0;
export const FILE_META_BLOCK = 1;
/** FILE_* flags, with the encoding that the data set was found in. */
export const FILE_FLAGS = 2;
export const FILE_BODY_OFFSET = 3;

export const FILE_HAS_PREAMBLE = 1;
export const FILE_HAS_META = 2;
/** The 16-bit halves of 32-bit numbers are exchanged, as ACR-NEMA allowed. */
export const FILE_EXCHANGED_HALVES = 4;
export const FILE_TRUNCATED = 8;
/** The scan ended at the header of the pixel data, which is the last child of the root block. */
export const FILE_PAUSED = 16;

// A block's header row.
export const BLOCK_COUNT = 0;
export const BLOCK_KIND = 1;
/** Bytes in the container's value, without a closing delimiter. */
export const BLOCK_LENGTH_LOW = 2;
export const BLOCK_LENGTH_HIGH = 3;

export const KIND_DATASET = 0;
export const KIND_SEQUENCE = 1;
export const KIND_FRAGMENTS = 2;

// A child's row.
export const ENTRY_TAG = 0;
/** The VR number, the flags below, and from bit OFFSET_HIGH_SHIFT the upper 21 bits of the offset. */
export const ENTRY_INFO = 1;
/** The lower 32 bits of the value's offset in the file. */
export const ENTRY_OFFSET = 2;
/** The value's length or, for a container, its block. */
export const ENTRY_LENGTH = 3;

export const INFO_VR_MASK = 63;
export const INFO_BIG_ENDIAN = 64;
export const INFO_IMPLICIT = 128;
export const INFO_CONTAINER = 256;
export const INFO_UNDEFINED_LENGTH = 512;
/** The file ends inside this value. */
export const INFO_CUT_OFF = 1024;
export const OFFSET_HIGH_SHIFT = 11;

/** VR number n is the n-th pair of letters. Those from FIRST_LONG_VR on have a 32-bit length. */
export const VR_LETTERS = '--AEASATCSDADSDTFDFLISLOLTPNSHSLSSSTTMUIULUSOBOWSQUNODOFOLOVSVUCURUTUV';
export const VR_NONE = 0;
export const FIRST_LONG_VR = 22;
export const VR_SQ = 24;
export const VR_UN = 25;
