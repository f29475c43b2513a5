// The memory layout and flags that the JPEG 2000 kernel shares with TypeScript. Addresses are fixed, so that table
// look-ups need no base register.

/** The kernel's static data ends below this address, and its own tables and block state lie from here on. */
export const WORKSPACE = 0x2000;
/** Two 32-bit words for each codeword segment of the block at hand: its coding passes, and its bytes. */
export const SEGMENTS = 0x36000;
/** The most magnitude bits in a coefficient. With a bit for the midpoint and a sign, they fill 32. */
export const MAX_PLANES = 30;
/** TypeScript lays out everything from here on. */
export const BUFFERS = SEGMENTS + 1024;
/** Bytes that the kernel may read or write on either side of a buffer or a row. */
export const MARGIN = 64;

/** The code-block styles of T.800 table A.19, and of T.814 table A.3. */
export const BYPASS = 1;
export const RESET_CONTEXTS = 2;
export const TERMINATE_PASSES = 4;
export const VERTICALLY_CAUSAL = 8;
export const SEGMENTATION_SYMBOLS = 32;
export const HIGH_THROUGHPUT = 64;
export const MIXED = 128;
/** With BYPASS, this many passes are arithmetically coded before the first raw one (T.800 D.6). */
export const PASSES_BEFORE_BYPASS = 10;

/** Subbands. Bit 0 means high-pass across, and bit 1 high-pass down. */
export const LL = 0;
export const HL = 1;
export const LH = 2;
export const HH = 3;
