// decodeFrame beside @cornerstonejs/codec-* packages, used bare on the same frame. Baseline JPEG is our own kernel;
// for the others the ratio shows what dicomet adds to the package that it uses.
import { decodeFrame, encodedFrame, TransferSyntax } from 'dicomet';
import { imageIn, isPassedOver, ON_FRAMES } from './frames.mjs';

const CODECS = [
  {
    format: 'JPEG baseline',
    name: 'codec-libjpeg-turbo-8bit',
    load: () => import('@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasmjs'),
    binary: 'libjpegturbowasm_decode',
    className: 'JPEGDecoder',
    syntaxes: ['jpeg-baseline'],
    // Each side turns YBR to RGB with its own rounding.
    tolerance: 1,
  },
  {
    format: 'JPEG-LS',
    name: 'codec-charls',
    load: () => import('@cornerstonejs/codec-charls/decodewasmjs'),
    binary: 'charlswasm_decode',
    className: 'JpegLSDecoder',
    syntaxes: ['jpeg-ls-lossless', 'jpeg-ls'],
    isInWg04: true,
  },
  {
    format: 'JPEG XL',
    name: 'codec-libjxl',
    load: () => import('@cornerstonejs/codec-libjxl/decodewasmjs'),
    binary: 'jpegxlwasm_decode',
    className: 'JpegXLDecoder',
    syntaxes: ['jpeg-xl-lossless', 'jpeg-xl'],
  },
];

/** One decoder object serves every frame, as in Cornerstone. */
export async function bareDecoder({ name, load, binary, className }, host) {
  const ignore = () => {};
  const wasmBinary = await host.read(`node_modules/@cornerstonejs/${name}/dist/${binary}.wasm`);
  const instance = await (await load()).default({ wasmBinary, print: ignore, printErr: ignore });
  const decoder = new instance[className]();
  return (stream) => {
    decoder.getEncodedBuffer(stream.length).set(stream);
    decoder.decode();
    const decoded = decoder.getDecodedBuffer();
    // Some wrappers have made the copy already.
    return decoded.buffer === instance.HEAPU8.buffer ? decoded.slice() : decoded;
  };
}

/** The bare codecs do not extend the sign, so only the stored bits count. */
export function sameSamples(bytes, { data, bitsStored }, tolerance = 0) {
  const theirs = new data.constructor(bytes.buffer);
  const unused = 32 - bitsStored;
  return (
    theirs.length === data.length &&
    data.every((value, i) => Math.abs(((value - theirs[i]) << unused) >> unused) <= tolerance)
  );
}

function overhead(codec) {
  const syntaxes = codec.syntaxes.map((name) => TransferSyntax[name]);
  let loading;
  async function prepare(file, host) {
    const dataset = !(codec.isInWg04 && isPassedOver(file)) && imageIn(file, syntaxes);
    if (!dataset) return undefined;
    loading ??= bareDecoder(codec, host);
    const [decode, stream] = [await loading, await encodedFrame(dataset, 0)];
    return {
      ours: () => decodeFrame(dataset),
      peers: { [codec.name]: () => decode(stream) },
      agree: (theirs, ours) => sameSamples(theirs, ours, codec.tolerance),
    };
  }
  const timed = 'decodeFrame against the bare package, which is handed the stream and also ends with an owned copy.';
  return { ...ON_FRAMES, mostFiles: 8, name: `${codec.format} frame`, timed, prepare };
}

export const packagedWorkloads = CODECS.map(overhead);
