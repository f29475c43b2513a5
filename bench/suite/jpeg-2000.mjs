// Our JPEG 2000 and HTJ2K decoder against the packages that Cornerstone uses, and against its own whole decode.
import { decodeFrame, encodedFrame, parse, renderFrame, TransferSyntax, write } from 'dicomet';
import { bytesOf, imageIn, isPassedOver, ON_FRAMES, sameBytes } from './frames.mjs';
import { bareDecoder, sameSamples } from './packaged.mjs';

const OPENJPEG = {
  name: 'codec-openjpeg',
  load: () => import('@cornerstonejs/codec-openjpeg/decodewasmjs'),
  binary: 'openjpegwasm_decode',
  className: 'J2KDecoder',
};
const OPENJPH = {
  name: 'codec-openjph',
  load: () => import('@cornerstonejs/codec-openjph/wasmjs'),
  binary: 'openjphjs',
  className: 'HTJ2KDecoder',
};
const THUMBNAIL = 128;
const REGION = 256;
const size = { width: THUMBNAIL, height: THUMBNAIL };
const WHOLE = 'our whole decode';

/** Some of the corpus's WG04 images came by way of pydicom. */
const isSample = (file) => !isPassedOver(file) || /(MR2|RG3|US1)_J2K[RI]/.test(file.name);
const sampleIn = (syntax) => (file) => isSample(file) && imageIn(file, [TransferSyntax[syntax]]);
const losslessSample = sampleIn('jpeg-2000-lossless');

/** WG04 has no HTJ2K, so its lossless images are coded again. */
const recoded = (transferSyntax, lossy) => async (file) => {
  const dataset = losslessSample(file);
  return dataset && parse(await write(dataset, { transferSyntax, lossy }));
};

/** The kinds of stream. `datasetOf(file)` gives nothing for a file that is not a sample. */
export const KINDS = [
  { format: 'Lossless JPEG 2000', peer: OPENJPEG, tolerance: 0, datasetOf: losslessSample },
  { format: 'Lossy JPEG 2000', peer: OPENJPEG, tolerance: 1, datasetOf: sampleIn('jpeg-2000') },
  { format: 'Lossless HTJ2K', peer: OPENJPH, tolerance: 0, datasetOf: recoded('htj2k-lossless', false) },
  { format: 'Lossy HTJ2K', peer: OPENJPH, tolerance: 1, datasetOf: recoded('htj2k', true) },
];

function againstPackage({ format, peer, tolerance, datasetOf }) {
  let loading;
  async function prepare(file, host) {
    const dataset = await datasetOf(file);
    if (!dataset) return undefined;
    loading ??= bareDecoder(peer, host);
    const [decode, stream] = [await loading, await encodedFrame(dataset, 0)];
    return {
      ours: () => decodeFrame(dataset),
      peers: { [peer.name]: () => decode(stream) },
      agree: (theirs, ours) => sameSamples(theirs, ours, tolerance),
    };
  }
  const timed = 'decodeFrame against the bare package, which is handed the stream and also ends with an owned copy.';
  return { ...ON_FRAMES, mostFiles: 8, name: `${format} frame`, timed, prepare };
}

/** A workload on the corpus's RG3, of 1760 by 1760, or without the corpus on the first lossless image. */
function partOfFrame(name, timed, contendersFor) {
  function prepare(file) {
    const dataset = (file.isCodecSample === undefined || file.name.includes('RG3')) && losslessSample(file);
    if (!dataset || Math.min(dataset.get('Rows'), dataset.get('Columns')) < 2 * REGION) return undefined;
    return { ...contendersFor(dataset), peers: { [WHOLE]: () => decodeFrame(dataset) } };
  }
  return { ...ON_FRAMES, mostFiles: 1, name, timed, prepare };
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const thumbnail = partOfFrame(
  'JPEG 2000 thumbnail',
  `renderFrame to ${THUMBNAIL} pixels with reduce: 'auto', against decodeFrame of the whole frame without rendering.`,
  (dataset) => ({
    ours: () => renderFrame(dataset, 0, { size, reduce: 'auto' }),
    async agree(_, ours) {
      // The low-pass band lies half a coarse pixel off a plain average, so edges differ a little.
      const unreduced = await renderFrame(dataset, 0, { size });
      return mean(unreduced.data.map((level, i) => Math.abs(level - ours.data[i]))) < 8;
    },
  }),
);

const region = partOfFrame(
  'JPEG 2000 region',
  `decodeFrame of the ${REGION} by ${REGION} pixels in the middle, against that of the whole frame.`,
  (dataset) => {
    const [x, y] = ['Columns', 'Rows'].map((keyword) => (dataset.get(keyword) - REGION) >> 1);
    const rowOf = ({ data, columns, samplesPerPixel }, left, row) =>
      bytesOf(
        data.subarray((row * columns + left) * samplesPerPixel, (row * columns + left + REGION) * samplesPerPixel),
      );
    return {
      ours: () => decodeFrame(dataset, 0, { region: { x, y, width: REGION, height: REGION } }),
      agree: (whole, ours) =>
        Array.from({ length: REGION }).every((_, row) => sameBytes(rowOf(whole, x, y + row), rowOf(ours, 0, row))),
    };
  },
);

export const jpeg2000Workloads = [...KINDS.map(againstPackage), thumbnail, region];
