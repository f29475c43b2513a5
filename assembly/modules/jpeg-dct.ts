export { beginScan, scanEnd, unreadBytes } from '../jpeg/bits';
export { decodeBlocks } from '../jpeg/blocks';
export { buildTable } from '../jpeg/huffman';
export { setPrecision, transformRow } from '../jpeg/idct';
export { selectBand } from '../jpeg/progressive';
export { copyComponent, narrow } from '../jpeg/samples';
export { blendRows, doubleRow, interleaveThree, repeatSamples, scaleRow } from '../jpeg/upsampling';
export { scratchBase } from '../scratch';
