// Windowing a gray frame to RGBA, beside the lookup loop that a viewer would otherwise hold.
import { decodeFrame, readDisplaySettings, renderFrame, renderPixels } from 'dicomet';
import { bytesOf, COPY, ON_FRAMES, plainImage, sameBytes } from './frames.mjs';

const LOOP = 'JavaScript loop';
const OPAQUE = 0xff000000;

/** One RGBA word for each stored value of the frame, by PS3.3 section C.11.2.1.2.1. */
function tableFor({ least, most, slope, intercept, inverse }, { center, width }) {
  const table = new Int32Array(most - least + 1);
  const scale = 255 / (width - 1);
  const offset = 128 + (intercept - center + 0.5) * scale;
  const flip = inverse ? 255 : 0;
  for (let i = 0; i < table.length; i++) {
    const level = (i + least) * slope * scale + offset;
    table[i] = OPAQUE | (((level <= 0 ? 0 : level >= 255 ? 255 : level | 0) ^ flip) * 0x10101);
  }
  return table;
}

function lookUp(samples, table, least, words) {
  for (let i = 0; i < samples.length; i++) words[i] = table[samples[i] - least];
  return words;
}

/** Each call gives another window than the last, so that neither side can keep a table. */
function movingWindow({ least, most, slope, intercept }) {
  const center = ((least + most) / 2) * slope + intercept;
  const width = Math.abs((most - least) * slope) / 2 + 2;
  let calls = 0;
  return () => ({ center: center + (calls++ & 63), width });
}

async function windowing(file, reusesArray) {
  const image = await plainImage(file);
  if (!image?.format.photometricInterpretation.startsWith('MONO') || image.format.bitsAllocated > 16) return undefined;
  const { dataset, data } = image;
  dataset.delete('PixelPaddingValue');
  const settings = await readDisplaySettings(dataset, 0, { overlays: false });
  const { slope, intercept, inverse } = settings;
  const [least, most] = [Math.min, Math.max].map((pick) => data.reduce((a, b) => pick(a, b)));
  const scale = { least, most, slope, intercept, inverse };
  const [ourWindow, theirWindow] = [movingWindow(scale), movingWindow(scale)];
  const frame = await decodeFrame(dataset);
  const into = new Uint8ClampedArray(4 * data.length);
  const words = new Int32Array(data.length);
  const loop = (target) => lookUp(data, tableFor(scale, theirWindow()), least, target);
  const agree = (theirs, ours, peer) => peer === COPY || sameBytes(bytesOf(theirs), ours.data, 1);
  if (reusesArray) {
    const ours = () => renderPixels(frame, settings, { window: ourWindow(), into });
    return { ours, peers: { [LOOP]: () => loop(words), [COPY]: () => bytesOf(words).set(into) }, agree };
  }
  const ours = () => renderFrame(dataset, 0, { window: ourWindow(), overlays: false });
  return { ours, peers: { [LOOP]: () => loop(new Int32Array(data.length)), [COPY]: () => words.slice() }, agree };
}

export const displayWorkloads = [
  {
    name: 'Render a frame',
    timed: 'renderFrame of an uncompressed dataset to new RGBA. The loop is handed the samples and their range.',
    prepare: (file) => windowing(file, false),
  },
  {
    name: 'Window a decoded frame again',
    timed: "A new window on every call, into the caller's RGBA. The loop makes a table and stores whole words.",
    prepare: (file) => windowing(file, true),
  },
].map((workload) => ({ ...ON_FRAMES, ...workload }));
