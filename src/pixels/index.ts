export type {
  Codec,
  DecodeContext,
  DecodedSamples,
  EncodeContext,
  EncodedFrame,
  LossOptions,
  PixelFormat,
} from './codecs/codec.js';
export { codecSupport, registerCodec, type SyntaxSupport } from './codecs/registry.js';
export { type DecodeFramesOptions, decodeFrame, decodeFrameSync, decodeFrames, type IndexedFrame } from './decode.js';
export type { DecodeOptions, Frame, PixelArray, Rectangle } from './frame.js';
export {
  type DecodeFrameBytesOptions,
  decodeFrameBytes,
  type FrameBytesFormat,
  type FrameWithWarnings,
} from './frame-bytes.js';
export { frameCount } from './image.js';
export { encodedFrame } from './stored-frame.js';
