export { expandChroma, wideYbrToRgb, ybrToRgb } from '../pixels/color';
export { extractPlane, interleave, interleaveWords } from '../pixels/interleave';
export { inspectSamples, maskSamples, swapAndMask } from '../pixels/mask';
export { addRows, averageColumns } from '../pixels/reduce';
export { decodeRleStrip, rleDecodedLength } from '../pixels/rle-decode';
export { encodeRleRows } from '../pixels/rle-encode';
export { flipBytes } from '../pixels/swap';
export { unpackBits, unpackTwelveBits } from '../pixels/unpack';
export { scratchBase } from '../scratch';
