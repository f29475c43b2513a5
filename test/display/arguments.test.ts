import { expect, test } from 'vitest';
import * as api from '../../src/index.js';
import { datasetOf, fileOf, overlayOf, paletteOf, ramp } from './support.js';

const table = ramp(Uint16Array, 4, 0, 9000);
const more = [...paletteOf([4, 0, 16], [table, table, table]), ...overlayOf({ rows: 1, columns: 2, bits: [1, 0] })];
const dataset = datasetOf(Uint8Array.of(0, 1, 2, 3), more);
const frame = api.decodeFrameSync(dataset);
const settings = await api.readDisplaySettings(dataset);
const picture = await api.renderFrame(dataset);
const size = { width: 2, height: 2 };
const format = { ...frame, bitsAllocated: 8, signed: false };
const decoding = { into: new Uint8Array(4), reduce: 0, region: { x: 0, y: 0, width: 1, height: 1 }, maxFrameSize: 99 };
const rendering = { channels: 4, bits: 8, window: 'auto', size, into: new Uint8Array(16) };

const CALLS = {
  applyModality: [frame, settings],
  applyPalette: [frame, await api.readPalette(dataset)],
  autoWindow: [frame, settings],
  decodeFrame: [dataset, 0, decoding],
  decodeFrameBytes: [frame.data, 'explicit', format, decoding],
  decodeFrames: [dataset, { ...decoding, indices: [0], onProgress() {} }],
  decodeFrameSync: [dataset, 0, decoding],
  drawOverlay: [picture, settings.overlays[0], { color: [1, 2, 3] }],
  encodedFrame: [dataset, 0, {}],
  frameAttribute: [dataset, 0, 'Rows'],
  frameCount: [dataset],
  frameGeometry: [dataset, 0],
  isXRay: [dataset],
  readDisplaySettings: [dataset, 0, {}],
  readOverlays: [dataset, 0, {}],
  readPalette: [dataset, {}],
  readWaveforms: [dataset, {}],
  renderFrame: [dataset, 0, { ...rendering, reduce: 'auto' }],
  renderIcon: [dataset, {}],
  renderPixels: [frame, settings, rendering],
  resizePicture: [picture, size, { pixelAspect: 1, into: new Uint8Array(16) }],
  toGray: [picture],
};
const WRONG = [
  undefined,
  null,
  'a.dcm',
  -1,
  {},
  [],
  fileOf(frame.data),
  Promise.resolve(dataset),
  dataset,
  frame,
  picture,
];

/** The arguments with one of them wrong, or with one of the options wrong. */
function* slipsOf(args) {
  for (const [at, arg] of args.entries()) {
    const isOptions =
      at === args.length - 1 && arg.constructor === Object && ![settings, picture].includes(arg) && !arg.colors;
    for (const wrong of WRONG) {
      yield args.with(at, wrong);
      for (const key of isOptions ? Object.keys(arg) : []) yield args.with(at, { ...arg, [key]: wrong });
    }
  }
}

test.each(Object.entries(CALLS))('%s answers a wrong argument with a result or a DicomError', async (name, args) => {
  const call = async (given) => {
    const result = await Reflect.get(api, name)(...given);
    await result?.next?.();
  };
  await call(args);
  const slips = [...slipsOf(args)];
  const thrown = await Promise.all(slips.map((given) => call(given).catch((error) => error)));
  const bare = thrown.filter(
    (error) => error && (!(error instanceof api.DicomError) || error.cause instanceof TypeError),
  );
  expect([...new Set(bare.map(({ stack }) => stack.split('\n', 2).join()))]).toEqual([]);
  expect(thrown.some((error) => error?.code === 'invalid-argument')).toBe(true);
});
