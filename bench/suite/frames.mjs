// Workloads on one frame. Each peer is handed the frame's bytes; we find them in the dataset on every call.
import { decodeFrame, encodedFrame, parse, TransferSyntax } from 'dicomet';
import { dcmjsCodecs, decodeBigEndian, decodeJPEGLossless, decodeRLE, LosslessDecoder } from './peers.mjs';

const { Context, NativeCodecs } = dcmjsCodecs;
const LOSSLESS_JPEG = [TransferSyntax['jpeg-lossless'], TransferSyntax['jpeg-lossless-any-predictor']];
/** Below this size a call's fixed costs would be measured, not the decoder. */
const LEAST_PIXELS = 128 * 128;

export const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export function sameBytes(a, b, tolerance = 0) {
  return a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= tolerance);
}

/** The limit for anything that gives a new array of this size. */
const COPY = 'memory copy';
const agree = (theirs, ours, peer) => peer === COPY || sameBytes(bytesOf(theirs), bytesOf(ours.data));

function describe(dataset) {
  const [rows, columns, bitsAllocated, bitsStored, samplesPerPixel, pixelRepresentation, photometricInterpretation] = [
    'Rows',
    'Columns',
    'BitsAllocated',
    'BitsStored',
    'SamplesPerPixel',
    'PixelRepresentation',
    'PhotometricInterpretation',
  ].map((keyword) => dataset.get(keyword));
  return {
    rows,
    columns,
    height: rows,
    width: columns,
    bitsAllocated,
    bitsStored,
    samplesPerPixel,
    pixelRepresentation,
    photometricInterpretation,
    planarConfiguration: 0,
  };
}

/** The first frame of a file in one of these syntaxes. In the corpus, the wg04 files stand for compressed ones. */
export async function firstFrame(file, syntaxes) {
  const dataset = parse(file.bytes);
  const isChosen = file.isCodecSample !== false || syntaxes.includes(TransferSyntax['big-endian']);
  if (
    !isChosen ||
    !syntaxes.includes(dataset.transferSyntax) ||
    dataset.get('Rows') * dataset.get('Columns') < LEAST_PIXELS
  )
    return undefined;
  const { data } = await decodeFrame(dataset, 0, { raw: true });
  return { dataset, data, format: describe(dataset), stream: await encodedFrame(dataset, 0) };
}

function decoding(syntaxes, peersOf, reusesArray) {
  return async (file) => {
    const frame = await firstFrame(file, syntaxes);
    const peers = frame && peersOf(frame);
    if (!peers) return undefined;
    const { dataset, data } = frame;
    const into = reusesArray ? data.slice() : undefined;
    const copy = reusesArray ? () => into.set(data) : () => new data.constructor(data);
    return { ours: () => decodeFrame(dataset, 0, { raw: true, into }), peers: { ...peers, [COPY]: copy }, agree };
  };
}

/** Its loops read the description on every pixel, and are several times slower unless that is one plain object. */
function cornerstone(decode, { format, stream }) {
  const { rows, columns, bitsAllocated, samplesPerPixel, pixelRepresentation } = format;
  const image = {
    rows,
    columns,
    bitsAllocated,
    samplesPerPixel,
    pixelRepresentation,
    planarConfiguration: 0,
    pixelData: undefined,
  };
  return async () => (await decode(image, stream)).pixelData;
}

const native =
  (method, { format, stream }) =>
  () =>
    NativeCodecs[method](new Context({ ...format, encodedBuffer: stream })).getDecodedBuffer();

const rlePeers = (frame) => ({
  Cornerstone: cornerstone(decodeRLE, frame),
  'dcmjs-codecs': native('decodeRle', frame),
});

const losslessPeers = (frame) => ({
  'dcmjs-codecs': native('decodeJpeg', frame),
  'jpeg-lossless-decoder-js': () =>
    new LosslessDecoder().decode(frame.stream.buffer, 0, frame.stream.length, frame.data.BYTES_PER_ELEMENT),
  Cornerstone: cornerstone(decodeJPEGLossless, frame),
});

// Cornerstone swaps its input in place, so only its first call is right; that is the one compared.
const swapPeers = (frame) => frame.format.bitsAllocated === 16 && { Cornerstone: cornerstone(decodeBigEndian, frame) };

export const frameWorkloads = [
  { name: 'RLE frame', sampleTime: 30, prepare: decoding([TransferSyntax.rle], rlePeers, false) },
  { name: 'RLE frame with into', sampleTime: 30, prepare: decoding([TransferSyntax.rle], rlePeers, true) },
  {
    name: 'Big-endian 16-bit frame',
    sampleTime: 30,
    prepare: decoding([TransferSyntax['big-endian']], swapPeers, false),
  },
  {
    name: 'Big-endian 16-bit frame with into',
    sampleTime: 30,
    prepare: decoding([TransferSyntax['big-endian']], swapPeers, true),
  },
  { name: 'Lossless JPEG frame', sampleTime: 30, prepare: decoding(LOSSLESS_JPEG, losslessPeers, false) },
];
