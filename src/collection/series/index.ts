export type { Vector3 } from '../../base/vector.js';
export { type DecodedSlice, type DecodeSlicesOptions, decodeSlices, type SliceInput } from './decode-slices.js';
export type { Slice } from './plane.js';
export type { VolumeSource } from './sources.js';
export { type SplitOptions, splitSeries } from './split.js';
export type { Stack } from './stack.js';
export { loadVolume, type Volume, type VolumeInput, type VolumeOptions } from './volume.js';
export { type FramePort, serveFrames } from './web-workers.js';
