import { describe, expect, test } from 'vitest';
import {
  applyModality,
  autoWindow,
  decodeFrameSync,
  decodeFrames,
  readDisplaySettings,
  renderFrame,
  renderPixels,
} from '../../src/index.js';
import { element, item, sequence, UNDEFINED } from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';
import {
  codesOf,
  datasetOf,
  lutOf,
  MODALITY_LUT,
  overlayOf,
  PRESENTATION_LUT,
  ramp,
  rescaleOf,
  VOI_LUT,
  windowOf,
} from './support.js';

const stored = Uint16Array.of(0, 1, 2, 3);
const shown = async (dataset) => [...(await renderFrame(dataset, 0, { channels: 1 })).data];

describe('applyModality with a dataset', () => {
  const groupsOf = (tag, ...slopes) =>
    sequence(
      tag,
      slopes.map((slope) => item([sequence(0x00289145, [item(rescaleOf(slope, 0))])])),
    );

  test.each([
    [rescaleOf(2, -1024), [-1024, -1022, -1020, -1018]],
    [[lutOf(MODALITY_LUT, [3, 1, 16], Uint16Array.of(7, 8, 9))], [7, 7, 8, 9]],
    [[], [0, 1, 2, 3]],
  ])('reads its rescale or table (case %#)', (more, expected) => {
    const dataset = datasetOf(stored, more);
    expect([...applyModality(decodeFrameSync(dataset), dataset)]).toEqual(expected);
    expect(codesOf(dataset)).toEqual([]);
  });

  test('needs the index only where each frame has its own', async () => {
    const shared = datasetOf(stored, [groupsOf(0x52009229, 5)], { frames: 2 });
    expect([...applyModality(decodeFrameSync(shared, 1), shared)]).toEqual([10, 15]);
    const dataset = datasetOf(stored, [groupsOf(0x52009230, 5, 10)], { frames: 2 });
    expect(errorOf(() => applyModality(decodeFrameSync(dataset, 1), dataset)).remedy).toMatch(/readDisplaySettings/);
    const values = [];
    for await (const frame of decodeFrames(dataset)) values.push(...applyModality(frame, dataset));
    expect(values).toEqual([0, 5, 20, 30]);
  });
});

test('angiography is rescaled for measuring, and windowed by its stored values', async () => {
  const dataset = datasetOf(stored, [...rescaleOf(10, 100), ...windowOf(2, 4)]);
  dataset.set('SOPClassUID', '1.2.840.10008.5.1.4.1.1.12.1');
  const [frame, settings] = [decodeFrameSync(dataset), await readDisplaySettings(dataset)];
  for (const source of [settings, dataset]) expect([...applyModality(frame, source)]).toEqual([100, 110, 120, 130]);
  for (const window of [undefined, 'auto', autoWindow(frame, settings)]) {
    expect([...renderPixels(frame, settings, { channels: 1, window }).data]).toEqual([0, 85, 170, 255]);
  }
});

test.each([
  [1365, [0, 85, 170, 255], ['lookup-table']],
  [1300, [0, 81, 162, 243], ['lookup-table']],
  [5461, [0, 85, 170, 255], ['lookup-table']],
  [10280, [0, 40, 80, 120], []],
])('a table of 16 bits that rises by %i is scaled by its true depth', async (step, expected, codes) => {
  const table = (tag) => lutOf(tag, [4, 0, 16], ramp(Uint16Array, 4, 0, step));
  for (const more of [[table(VOI_LUT)], [...windowOf(2, 4), table(PRESENTATION_LUT)]]) {
    const dataset = datasetOf(stored, more);
    expect([await shown(dataset), codesOf(dataset)]).toEqual([expected, codes]);
  }
});

test('Overlay Data in fragments is left out, with a warning', async () => {
  const fragments = sequence(0x60003000, [item([]), item([element(0x00100010, 'PN', 'Not bits')])], {
    length: UNDEFINED,
    vr: 'OB',
  });
  const dataset = datasetOf(new Uint8Array(16), [...overlayOf({ rows: 4, columns: 4 }), fragments], { rows: 4 });
  expect(await shown(dataset)).toEqual(Array(16).fill(0));
  expect(codesOf(dataset)).toContain('invalid-overlay');
});
