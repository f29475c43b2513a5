// The two syntaxes whose fragments hold native frames: as they are, and deflated (PS3.5 sections A.4.11, A.4.13).
import { deflateRaw } from '../../base/deflate.js';
import { DicomError } from '../../base/dicom-error.js';
import { hasZlibHeader, inflate } from '../../read/inflate.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { NATIVE_DEPTHS } from '../image.js';
import { checkColorLabel, claimsSubsampling, convertNative, nativeLength } from '../native.js';
import { packBits } from '../samples.js';
import type { Codec, DecodeContext, DecodedSamples, EncodeContext } from './codec.js';

function decodeNativeFrame(bytes: Uint8Array, { format, warn, allocate }: DecodeContext): DecodedSamples {
  const subsampled = claimsSubsampling(format) && bytes.length < nativeLength(format);
  const needed = nativeLength(format, 1, subsampled);
  if (!NATIVE_DEPTHS.includes(format.bitsAllocated))
    throw new DicomError('malformed', `BitsAllocated is ${format.bitsAllocated}`);
  if (bytes.length < needed)
    throw new DicomError('corrupt-frame', `it has ${bytes.length} of the ${needed} bytes that it needs`);
  if (bytes.length > needed + 1) warn('excess-pixel-data', 'a frame has more bytes than it needs; they were ignored');
  checkColorLabel(format, subsampled, warn);
  return convertNative(bytes, { format, subsampled, flip: 0, skippedBits: 0 }, allocate);
}

function nativeBytes(samples: Uint8Array, { format }: EncodeContext): Uint8Array {
  return format.bitsAllocated === 1 ? packBits(samples) : samples;
}

export const uncompressedCodec: Codec = {
  name: 'uncompressed',
  decodes: [TransferSyntax['encapsulated-uncompressed']],
  encodes: [TransferSyntax['encapsulated-uncompressed']],
  decode: decodeNativeFrame,
  encode: (samples, context) => ({ bytes: nativeBytes(samples, context), photometric: context.format.photometric }),
};

export const deflatedFramesCodec: Codec = {
  name: 'deflate',
  decodes: [TransferSyntax['deflated-frames']],
  encodes: [TransferSyntax['deflated-frames']],
  decode(stream, context) {
    const needed = nativeLength(context.format);
    context.checkSize(needed);
    const isWrapped = hasZlibHeader(stream);
    if (isWrapped) context.warn('zlib-header', 'a deflated frame has a zlib header');
    const limit = 2 * needed + 1024;
    const checkSize = (size: number): void => {
      if (size > limit) throw new DicomError('corrupt-frame', `it inflates to far more than its ${needed} bytes`);
    };
    const { bytes } = inflate(stream.subarray(isWrapped ? 2 : 0), new Uint8Array(0), 'corrupt-frame', checkSize, limit);
    return decodeNativeFrame(bytes, context);
  },
  encode: (samples, context) => ({
    bytes: deflateRaw(nativeBytes(samples, context)),
    photometric: context.format.photometric,
  }),
};
