import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeSlices, loadVolume, splitSeries } from '../../src/collection/index.js';
import { loadVolume as loadFolder } from '../../src/node/collection/index.js';
import { parse } from '../../src/read/parse.js';
import { element, IMPLICIT, item, sequence } from '../builders/file.mjs';
import { COLUMNS, cornerOf, mrSeries, PLANES, ROWS, voxelAt, WEIGHTINGS } from '../builders/mr.mjs';
import { dataFolder } from '../support/outside.js';
import { AXIAL, all, sliceFile } from './support.js';

const datasetsOf = (scan) => mrSeries(scan).map((bytes) => parse(bytes));
const messages = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
const near = (vector) => vector.map((value) => expect.closeTo(value, 4));
const firstVoxels = ({ data, rows, columns }) => [...data].filter((_, i) => i % (rows * columns) === 0);
const macro = (tag, ...parts) => sequence(tag, [item(parts)]);

describe.each(['mosaic', 'grid'])('a %s', (vendor) => {
  const scans = Object.keys(PLANES).flatMap((plane) => [1, -1].map((sense) => ({ plane, sense })));

  test.each(scans)('gives the volume that its slices give as files: %o', async (scan) => {
    const tiled = await loadVolume(datasetsOf({ ...scan, vendor, encoding: IMPLICIT }), { stack: 2, strict: true });
    const plain = await loadVolume(datasetsOf({ ...scan, vendor: 'siemens' }), { stack: 2, strict: true });
    const order = scan.sense > 0 ? [0, 1, 2, 3, 4] : [4, 3, 2, 1, 0];
    expect([tiled.columns, tiled.rows, tiled.data]).toEqual([COLUMNS, ROWS, plain.data]);
    expect(firstVoxels(tiled)).toEqual(order.map((slice) => voxelAt(0, 0, slice, 2)));
    expect(tiled.slices.map(({ position }) => position)).toEqual(order.map((slice) => near(cornerOf(scan, slice))));
    expect([tiled.spacing, tiled.direction[2]]).toEqual([near([1.5, 2, 3]), near(PLANES[scan.plane].normal)]);
  });

  test('stays whole when asked', async () => {
    const { columns, slices } = await loadVolume(datasetsOf({ vendor }), { keepMosaics: true });
    expect([columns, slices.length]).toEqual([3 * COLUMNS, WEIGHTINGS.length]);
  });

  test('has tiles that take a region and a reduction as frames do', async () => {
    const decoded = async (name, options) =>
      (await all(decodeSlices(splitSeries(datasetsOf({ vendor: name }))[1].slices, options))).map(
        ({ columns, rows, data }) => [columns, rows, data],
      );
    for (const options of [{ region: { x: 1, y: 2, width: 3, height: 2 } }, { reduce: 1 }])
      expect(await decoded(vendor, options)).toEqual(await decoded('siemens', options));
  });
});

describe('a mosaic without its CSA header', () => {
  const stripped = (...rows) =>
    splitSeries(
      datasetsOf({
        vendor: 'mosaic',
        plane: 'sagittal',
        sense: -1,
        more: () => [[0x00290010, 'LO', 'OTHER'], ...rows],
      }),
    )[0];
  const counted = (count) => stripped([0x00190010, 'LO', 'SIEMENS MR HEADER'], [0x0019100a, 'US', count]);

  test('is taken in the usual order, with a warning', () => {
    expect(counted(5).slices[0].position).toEqual(near(cornerOf({ plane: 'sagittal', sense: -1 }, 4)));
    expect(messages(counted(5))).toMatch(/order of its slices/);
  });

  test('stays whole, with a warning, if its count is absent or impossible', () => {
    for (const stack of [stripped(), counted(0), counted(20), counted(65535)])
      expect([stack.columns, messages(stack)]).toEqual([3 * COLUMNS, expect.stringMatching(/not taken apart/)]);
  });
});

describe('diffusion volumes', () => {
  const weightings = [1000, 0, 2000, 1000].map((b, i) => ({ b, gradient: WEIGHTINGS[i].gradient }));
  const volumesOf = async (datasets) =>
    (await Promise.all(splitSeries(datasets).map((stack) => loadVolume(stack, { strict: true })))).map(
      ({ data }) => data[0],
    );

  test('come in order of acquisition, not of b-value', async () => {
    expect(await volumesOf(datasetsOf({ vendor: 'standard', weightings }))).toEqual(
      [0, 1, 2, 3].map((volume) => voxelAt(0, 0, 0, volume)),
    );
  });

  test.each(['standard', 'philips'])("follow Philips's order before their numbers: %s", async (vendor) => {
    const more = (volume) => [
      [0x20050015, 'LO', 'Philips MR Imaging DD 006'],
      [0x20051596, 'IS', 4 - volume],
    ];
    expect(await volumesOf(datasetsOf({ vendor, weightings, more }))).toEqual(
      [3, 2, 1, 0].map((volume) => voxelAt(0, 0, 0, volume)),
    );
  });
});

test('time points with one Instance Number are in order of their times', () => {
  const files = ['120003', '120001', '120002'].flatMap((time) =>
    [0, 1].map((z) => parse(sliceFile({ z, more: [element(0x00080032, 'TM', time)] }))),
  );
  const times = splitSeries(files).map(({ slices }) => slices.map(({ dataset }) => dataset.get('AcquisitionTime')));
  expect(times).toEqual(['120001', '120002', '120003'].map((time) => [time, time]));
});

test('an object of another class in the series is no lost image', () => {
  const other = sliceFile({ sopClass: '1.3.46.670589.11.0.0.12.2' }).slice(0, -24);
  expect(
    splitSeries([sliceFile({ z: 0 }), sliceFile({ z: 1 }), other].map((bytes) => parse(bytes)))[0].warnings,
  ).toEqual([]);
});

describe('uneven slices and missing ones', () => {
  const stackOf = (...runs) =>
    splitSeries(runs.flatMap(([thickness, ...zs]) => zs.map((z) => parse(sliceFile({ z, thickness })))))[0];

  test.each([
    [
      [4, 0, 4, 8, 12],
      [7, 17.5, 24.5, 31.5],
    ],
    [
      [2, 0, 2, 4, 6],
      [4, 10, 14, 18],
    ],
    [[2, 0, 2, 4, 9, 11], []],
  ])('%j then %j is only uneven', (first, second) => {
    const stack = stackOf(first, second);
    expect([stack.gaps, stack.warnings.length, messages(stack)]).toEqual([
      [],
      1,
      expect.stringMatching(/not evenly spaced/),
    ]);
  });

  test('a gap is counted in the steps of its own thickness', () => {
    expect(stackOf([2, 0, 2, 4, 6], [5, 9.5, 14.5, 19.5, 29.5]).gaps).toEqual([{ after: 6, missing: 1 }]);
  });
});

describe('a sparse segmentation', () => {
  /** Frames of [z, segment], filled with 1, 2, and so on. */
  function segmentation(frames, step) {
    const measures = [
      element(0x00180050, 'DS', 2),
      ...(step ? [element(0x00180088, 'DS', step)] : []),
      element(0x00280030, 'DS', [1, 1]),
    ];
    const shared = macro(
      0x52009229,
      macro(0x00209116, element(0x00200037, 'DS', AXIAL)),
      macro(0x00289110, ...measures),
    );
    const groups = frames.map(([z, segment = 1]) =>
      item([
        macro(0x00209113, element(0x00200032, 'DS', [0, 0, z])),
        macro(0x0062000a, element(0x0062000b, 'US', segment)),
      ]),
    );
    const pixels = Uint8Array.from({ length: 6 * frames.length }, (_, i) => 1 + i / 6);
    const more = [element(0x00620001, 'CS', 'FRACTIONAL'), shared, sequence(0x52009230, groups)];
    const image = { frames: frames.length, bitsAllocated: 8 };
    return parse(sliceFile({ position: null, orientation: null, spacing: null, image, pixels, more }));
  }

  test('lies on its stated spacing, with the omitted slices empty', async () => {
    const volume = await loadVolume(segmentation([[12.5], [0], [5]], 2.5), { strict: true });
    expect([firstVoxels(volume), volume.spacing[2]]).toEqual([[2, 0, 3, 0, 0, 1], 2.5]);
    expect(volume.slices.map(({ index, position }) => [index, position?.[2]])).toEqual(
      [1, -1, 2, -1, -1, 0].map((index, i) => [index, 2.5 * i]),
    );
    expect((await all(decodeSlices(volume.slices.slice(3)))).map(({ data }) => data[5])).toEqual([0, 0, 1]);
  });

  test('never joins segments of one frame each', () => {
    expect(
      splitSeries(
        segmentation(
          [
            [0, 1],
            [5, 2],
          ],
          2.5,
        ),
      ).map(({ slices }) => slices.length),
    ).toEqual([1, 1]);
  });

  test.each([[undefined], [3], [1e-9]])('warns where a spacing of %s cannot place its frames', (step) => {
    const [stack] = splitSeries(segmentation([[0], [5]], step));
    expect([stack.slices.length, messages(stack)]).toEqual([2, expect.stringMatching(/segmentation/)]);
  });
});

test.each([2, -2])('nuclear medicine frames follow a Spacing Between Slices of %i', async (step) => {
  // The slices are coronal, so their normal points to the back. A positive spacing leads along it (PS3.3 C.8.4.15).
  const detector = macro(
    0x00540022,
    element(0x00200032, 'DS', [1, 2, 3]),
    element(0x00200037, 'DS', [1, 0, 0, 0, 0, -1]),
  );
  const more = [element(0x00180088, 'DS', step), detector, element(0x00540080, 'US', [1, 2, 3])];
  const pixels = Uint16Array.from({ length: 18 }, (_, i) => i / 6);
  const given = {
    modality: 'NM',
    sopClass: '1.2.840.10008.5.1.4.1.1.20',
    imageType: 'ORIGINAL\\PRIMARY\\RECON TOMO\\EMISSION',
  };
  const volume = await loadVolume(
    sliceFile({ ...given, position: null, orientation: null, image: { frames: 3 }, pixels, more }),
  );
  const expected =
    step > 0
      ? [
          [0, 1, 2],
          [1, 2, 3],
        ]
      : [
          [2, 1, 0],
          [1, -2, 3],
        ];
  expect([firstVoxels(volume), volume.origin, volume.direction[2], volume.spacing[2], volume.warnings]).toEqual([
    ...expected,
    [0, 1, 0],
    2,
    [],
  ]);
});

const real = dataFolder('DICOMET_SERIES');

describe.skipIf(!real)('real series', () => {
  test('two thicknesses are uneven, and nothing is missing', async () => {
    const volume = await loadFolder(join(real || '', 'ge-ct-two-thicknesses'), { rescale: false });
    expect([volume.slices.length, volume.gaps, messages(volume)]).toEqual([
      28,
      [],
      expect.stringMatching(/not evenly/),
    ]);
  });

  test('a segmentation gets its empty slice back', async () => {
    const { slices, spacing } = await loadFolder(join(real || '', 'sparse-seg'));
    expect([slices.map(({ index }) => index < 0), spacing[2]]).toEqual([[false, true, false], expect.closeTo(2.5)]);
  });
});
