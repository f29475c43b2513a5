export { beginScan, scanEnd, unreadBytes } from '../jpeg/bits';
export { decodeDifferences } from '../jpeg/differences';
export { buildTable } from '../jpeg/huffman';
export { countCategories, predict, stuff, usedBits, widen, writeCodes } from '../jpeg/lossless-encoder';
export { countJumps, reconstruct } from '../jpeg/prediction';
export { copyComponent, narrow, shiftUp } from '../jpeg/samples';
export { scratchBase } from '../scratch';
