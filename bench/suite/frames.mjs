// Workloads on one frame. Each peer is handed the frame's bytes; we find them in the dataset on every call.
import { decodeFrame, encodedFrame, parse, TransferSyntax, transcode, write } from 'dicomet';
import { dcmjsCodecs, decodeBigEndian, decodeJPEGLossless, decodeRLE, LosslessDecoder } from './peers.mjs';

const { Context, NativeCodecs } = dcmjsCodecs;
export const LOSSLESS_JPEG = [TransferSyntax['jpeg-lossless'], TransferSyntax['jpeg-lossless-any-predictor']];
const RLE = [TransferSyntax.rle];
const BIG_ENDIAN = [TransferSyntax['big-endian']];
/** Below this size a call's fixed costs would be measured, not the decoder. */
const LEAST_PIXELS = 128 * 128;

export const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export function sameBytes(a, b, tolerance = 0) {
  return a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= tolerance);
}

/** The limit for anything that gives a new array of this size. */
export const COPY = 'memory copy';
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

/** What the workloads on frames share. */
export const ON_FRAMES = { sampleTime: 30, mostFiles: 16 };

/** The dataset, if it is a large enough image in one of these syntaxes. */
export function imageIn(file, syntaxes) {
  const dataset = parse(file.bytes);
  const isLarge = dataset.get('Rows') * dataset.get('Columns') >= LEAST_PIXELS;
  return isLarge && syntaxes.includes(dataset.transferSyntax) ? dataset : undefined;
}

/** In the corpus, the wg04 files stand for the syntaxes that they cover, and for uncompressed images. */
export const isPassedOver = (file) => file.isCodecSample === false;

async function firstFrame(dataset) {
  const { data } = await decodeFrame(dataset, 0, { raw: true });
  return { dataset, data, format: describe(dataset), stream: await encodedFrame(dataset, 0) };
}

/** An image of one frame as an uncompressed file would give it. */
export async function plainImage(file) {
  const syntaxes = [TransferSyntax.explicit, TransferSyntax.implicit, TransferSyntax.rle];
  const dataset = !isPassedOver(file) && imageIn(file, syntaxes);
  if (!dataset || dataset.get('NumberOfFrames') > 1) return undefined;
  return firstFrame(parse(await write(dataset, { transferSyntax: 'explicit' })));
}

function decoding(syntaxes, peersOf, reusesArray) {
  return async (file) => {
    const isChosen = !isPassedOver(file) || syntaxes === BIG_ENDIAN;
    const image = isChosen && imageIn(file, syntaxes);
    const frame = image && (await firstFrame(image));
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
function swapPeers(frame) {
  const stream = frame.stream.slice();
  const onCopy = () => cornerstone(decodeBigEndian, { ...frame, stream: stream.slice() })();
  return (
    frame.format.bitsAllocated === 16 && {
      Cornerstone: cornerstone(decodeBigEndian, frame),
      'Cornerstone on a copy': onCopy,
    }
  );
}

async function encodingRle(file) {
  const frame = await plainImage(file);
  if (!frame) return undefined;
  const { dataset, data, format } = frame;
  const decodedBuffer = bytesOf(data);
  const isRight = async (stream) =>
    sameBytes(bytesOf(await cornerstone(decodeRLE, { format, stream })()), decodedBuffer);
  return {
    ours: () => transcode(dataset, 'rle'),
    peers: {
      'dcmjs-codecs': () => NativeCodecs.encodeRle(new Context({ ...format, decodedBuffer })).getEncodedBuffer(),
    },
    agree: async (theirs, ours) => (await isRight(theirs)) && isRight(await encodedFrame(ours, 0)),
  };
}

const NEW_ARRAY = 'Decoding the first frame to a new array.';
const OLD_ARRAY = "As above, but dicomet and the copy fill the caller's array; no peer can.";

export const frameWorkloads = [
  { name: 'RLE frame', timed: NEW_ARRAY, prepare: decoding(RLE, rlePeers, false) },
  { name: 'RLE frame with into', timed: OLD_ARRAY, prepare: decoding(RLE, rlePeers, true) },
  {
    name: 'Big-endian 16-bit frame',
    timed: `${NEW_ARRAY} Cornerstone allocates nothing: it overwrites the file's bytes. On a copy it keeps them, as we do.`,
    prepare: decoding(BIG_ENDIAN, swapPeers, false),
  },
  { name: 'Big-endian 16-bit frame with into', timed: OLD_ARRAY, prepare: decoding(BIG_ENDIAN, swapPeers, true) },
  { name: 'Lossless JPEG frame', timed: NEW_ARRAY, prepare: decoding(LOSSLESS_JPEG, losslessPeers, false) },
  {
    name: 'RLE encoding',
    timed:
      "Our transcode of a dataset, against the peer's encoder alone. Cornerstone decodes both streams as the check.",
    prepare: encodingRle,
  },
].map((workload) => ({ ...ON_FRAMES, ...workload }));
