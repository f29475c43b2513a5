// Numbers that the pixel kernels share with TypeScript. Both languages compile this file.

/** Masking would change a sample. */
export const FOUND_CHANGE = 1;
/** A sample's unused bits are neither zeros nor its sign. */
export const FOUND_EXCESS = 2;

/** An RLE segment's record is three 32-bit words: next input address, end address, and bytes decoded ahead. */
export const SEGMENT_SIZE = 12;
