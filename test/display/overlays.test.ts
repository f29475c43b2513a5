import { describe, expect, test } from 'vitest';
import { drawOverlay, open, parse, readOverlays, renderFrame } from '../../src/index.js';
import { BIG_ENDIAN, EXPLICIT, element, IMPLICIT, seededRandom } from '../builders/file.mjs';
import { corpusFile, corpusPath, hasTools, hasWholeCorpus } from '../support/outside.js';
import { base64Of, codesOf, datasetOf, fileOf, overlayOf, pydicomArray, saved } from './support.js';

const random = seededRandom(5);
const noise = (length) => Array.from({ length }, () => Number(random() < 0.5));
const bitsOver = async (dataset, index) => (await readOverlays(dataset, index)).map(({ data }) => [...data]);
const drawn = async (dataset, options = {}) => [...(await renderFrame(dataset, 0, { channels: 1, ...options })).data];

test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('every plane is read, in $uid', async (encoding) => {
  const bits = noise(21);
  const parts = [
    ...overlayOf({ rows: 3, columns: 7, bits, origin: [-1, 4], label: 'Marks' }),
    ...overlayOf({ group: 0x601e, rows: 1, columns: 1, bits: [1], type: 'R' }),
  ];
  const dataset = datasetOf(new Uint16Array(4), parts, {}, encoding);
  expect(await readOverlays(dataset)).toMatchObject([
    { group: 0x6000, rows: 3, columns: 7, x: 3, y: -2, type: 'graphics', label: 'Marks', data: Uint8Array.from(bits) },
    { group: 0x601e, type: 'roi' },
  ]);
  expect(codesOf(dataset)).toEqual([]);
});

test('the frames of an overlay start at its frame origin; a plain one lies over all', async () => {
  const parts = [
    ...overlayOf({ rows: 1, columns: 3, frames: 2, firstFrame: 2, bits: [1, 0, 0, 0, 1, 1] }),
    ...overlayOf({ group: 0x6002, rows: 1, columns: 1, bits: [1] }),
  ];
  const dataset = datasetOf(new Uint16Array(4), parts, { frames: 4 });
  const planes = await Promise.all([0, 1, 2, 3].map((index) => bitsOver(dataset, index)));
  expect(planes).toEqual([[[1]], [[1, 0, 0], [1]], [[0, 1, 1], [1]], [[1]]]);
  await expect(readOverlays(dataset, 4)).rejects.toMatchObject({ code: 'frame-out-of-range' });
});

test.each([EXPLICIT, BIG_ENDIAN])('an overlay in an unused bit is apart from the image, in $uid', async (encoding) => {
  const parts = overlayOf({ rows: 1, columns: 2, allocated: 16, position: 14 });
  const samples = Int16Array.of(0x4000, 0x0fff, 0x0001, 0x4002);
  const dataset = datasetOf(samples, parts, { bitsStored: 12, frames: 2 }, encoding);
  expect([await bitsOver(dataset, 0), await bitsOver(dataset, 1)]).toEqual([[[1, 0]], [[0, 1]]]);
  expect(await drawn(dataset, { window: 'full' })).toEqual([255, 127]);
  expect(await drawn(dataset, { window: 'full', overlays: false })).toEqual([128, 127]);
  expect(codesOf(dataset)).toEqual([]);
});

test('a stream gives each frame with its embedded overlay', async () => {
  const samples = new Uint16Array(3 * 1024 * 1024);
  for (const frame of [0, 1, 2]) samples[frame * 1024 * 1024 + frame] = 0x8000;
  const parts = overlayOf({ rows: 1024, columns: 1024, allocated: 16, position: 15 });
  const dataset = await open(new Blob([fileOf(samples, parts, { rows: 1024, frames: 3, bitsStored: 12 })]).stream());
  for (const frame of [0, 1, 2])
    expect((await renderFrame(dataset, frame, { channels: 1 })).data.indexOf(255)).toBe(frame);
});

test("ACR-NEMA's word for each pixel", async () => {
  const parts = [
    ...overlayOf({ rows: 1, columns: 3, allocated: 16, position: 9 }),
    element(0x60003000, 'OW', [512, 1, 513]),
  ];
  expect(await bitsOver(datasetOf(new Uint16Array(3), parts))).toEqual([[1, 0, 1]]);
});

test('a large overlay is read from the source', async () => {
  const bits = new Uint8Array(1024 * 1024).fill(1, -1);
  const file = fileOf(new Uint16Array(2), overlayOf({ rows: 1024, columns: 1024, bits }));
  expect((await readOverlays(await open(new Blob([file]))))[0].data.indexOf(1)).toBe(bits.length - 1);
});

test.each([
  ['too little data', { rows: 60000, columns: 60000, bits: [1] }],
  ['no data', { rows: 1, columns: 2 }],
  ['no size', { rows: 0, columns: 0, bits: [1] }],
  ['a bit that the image uses', { rows: 1, columns: 2, allocated: 16, position: 3 }],
  ['more pixels than hold it', { rows: 60000, columns: 60000, allocated: 16, position: 15 }],
])('an overlay with %s is left out with a warning', async (_, overlay) => {
  const dataset = datasetOf(new Uint16Array(2), overlayOf(overlay), { bitsStored: 12 });
  expect([await readOverlays(dataset), codesOf(dataset)]).toEqual([[], ['invalid-overlay']]);
});

test('drawing clips at every edge, and outlines a region', async () => {
  const image = (overlay) =>
    datasetOf(new Uint8Array(16), overlayOf({ rows: 3, columns: 3, bits: Array(9).fill(1), ...overlay }), { rows: 4 });
  const sketch = async (overlay) => (await drawn(image(overlay))).map((level) => (level ? '#' : '.')).join('');
  expect(await sketch({ origin: [0, 3] })).toBe('..##..##........');
  expect(await sketch({ origin: [4, -1] })).toBe('............#...');
  expect(await sketch({ type: 'R' })).toBe('###.#.#.###.....');
});

test('an overlay is drawn in a color', async () => {
  const dataset = datasetOf(new Uint8Array(2), overlayOf({ rows: 1, columns: 2, bits: [0, 1] }));
  const picture = await renderFrame(dataset, 0, { overlays: false, bits: 16 });
  drawOverlay(picture, (await readOverlays(dataset))[0], { color: [255, 1, 0] });
  expect([...picture.data]).toEqual([0, 0, 0, 65535, 65535, 257, 0, 65535]);
});

describe.runIf(hasTools('pydicom'))('equal to pydicom', () => {
  test('frames that start inside a byte', async () => {
    const file = fileOf(new Uint16Array(3), overlayOf({ rows: 101, columns: 99, frames: 3, bits: noise(3 * 9999) }), {
      frames: 3,
    });
    const planes = await Promise.all([0, 1, 2].map((index) => bitsOver(parse(file), index)));
    expect(base64Of(Uint8Array.from(planes.flat(2)))).toBe(pydicomArray(saved(file), 'ds.overlay_array(0x6000)'));
  });

  test.runIf(hasWholeCorpus())('a Siemens MR', async () => {
    const name = 'pydicom-data/MR-SIEMENS-DICOM-WithOverlays.dcm';
    const [{ data }] = await readOverlays(parse(corpusFile(name)));
    expect(base64Of(data) === pydicomArray(corpusPath(name), 'ds.overlay_array(0x6000)')).toBe(true);
  });
});
