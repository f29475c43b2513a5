// The memory layout and status codes that the JPEG kernels share with TypeScript. Addresses are fixed, so that
// table look-ups need no base register; the kernels' static data ends below the first of them.

/** Bits that one Huffman look-up covers. */
export const LOOKUP_BITS = 11;

/** Eight Huffman tables: DC or lossless 0 to 3, then AC 0 to 3. Each starts with its DHT counts and symbols. */
export const HUFFMAN_TABLES = 4096;
export const HUFFMAN_TABLE_SIZE = 512 + (4 << LOOKUP_BITS);
const TABLES_END = HUFFMAN_TABLES + 8 * HUFFMAN_TABLE_SIZE;

/** The most data units in a minimum coded unit. T.81 allows 10, and some writers use more. */
export const MAX_UNITS = 64;
/** A record of 32-bit words for each data unit of the scan's minimum coded unit. */
export const UNITS = TABLES_END;
export const UNIT_SIZE = 32;
export const UNIT_DC_TABLE = 0;
export const UNIT_AC_TABLE = 4;
export const UNIT_COMPONENT = 8;
/** Where the unit goes in the first minimum coded unit, and how far that moves across and down. */
export const UNIT_TARGET = 12;
export const UNIT_STEP_ACROSS = 16;
export const UNIT_STEP_DOWN = 20;
/** Bytes from one row of the component's samples to the next. */
export const UNIT_STRIDE = 24;

/** For each of four components, 64 quantization steps of 32 bits, in zigzag order. */
export const QUANTIZATION = UNITS + MAX_UNITS * UNIT_SIZE;
/** For each of the 17 difference categories, a 32-bit count that the encoder then replaces with a code. */
export const CATEGORIES = QUANTIZATION + 4 * 256;

/** Space that a kernel divides as it likes. */
export const WORKSPACE = CATEGORIES + 128;
const WORKSPACE_SIZE = 640 * 1024;
/** Where the buffers of a frame begin. */
export const BUFFERS = WORKSPACE + WORKSPACE_SIZE;
/** Spare bytes around each buffer: vectors overshoot, and a block is read to its end before it is checked. */
export const MARGIN = 512;

export const OK = 0;
export const ENDS_EARLY = 1;
export const INVALID_CODE = 2;
export const WRONG_RESTART = 3;
export const EXCESS_DATA = 4;
export const INVALID_RUN = 5;
