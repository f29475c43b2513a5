export { beginScan, scanEnd, unreadBytes } from '../jpeg/bits';
export { decodeBlocks } from '../jpeg/blocks';
export { buildTable } from '../jpeg/huffman';
export { farthestMean, setPrecision, transformRow } from '../jpeg/idct';
export { interleaveAsRgb, interleaveThree } from '../jpeg/interleave';
export { selectBand } from '../jpeg/progressive';
export { blendRows, doubleRow, repeatSamples, scaleRow } from '../jpeg/upsampling';
export { scratchBase } from '../scratch';
