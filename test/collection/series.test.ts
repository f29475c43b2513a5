import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeSlices, loadVolume, scan, serveFrames, splitSeries } from '../../src/collection/index.js';
import { loadVolume as loadFolder } from '../../src/node/collection/index.js';
import { parse } from '../../src/read/parse.js';
import { element, item, sequence } from '../builders/file.mjs';
import { corpusPath, hasCorpus, hasTools, python } from '../support/outside.js';
import { AXIAL, all, folderOf, rleFile, rleFrame, sliceFile } from './support.js';

const series = (...slices) => slices.map((given) => parse(sliceFile(typeof given === 'number' ? { z: given } : given)));
const depths = ({ slices }) => slices.map(({ position }) => position[2]);
const numbers = ({ slices }) => slices.map(({ dataset }) => dataset.get('InstanceNumber'));
const messages = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
const filled = (value, Type = Uint16Array) => new Type(6).fill(value);
const firstVoxels = ({ data }) => [...data].filter((_, i) => i % 6 === 0);
const grid = (key, values, zs = [0, 1, 2]) =>
  series(...values.flatMap((value) => zs.map((z) => ({ z, [key]: value }))));

describe('splitSeries', () => {
  test('puts every voxel where PS3.3 C.7.6.2.1.1 says, for any orientation, tilt and order of files', () => {
    const angle = fc.integer({ min: -314, max: 314 }).map((value) => value / 100);
    const order = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
    fc.assert(
      fc.property(angle, angle, fc.constantFrom(0, 0.4), order, (a, b, shear, indices) => {
        const row = [Math.cos(a), Math.sin(a), 0];
        const column = [-Math.sin(a) * Math.cos(b), Math.cos(a) * Math.cos(b), Math.sin(b)];
        const normal = [Math.sin(a) * Math.sin(b), -Math.cos(a) * Math.sin(b), Math.cos(b)];
        const corner = (z) => normal.map((n, i) => 10 * i + z * (3 * n + shear * column[i]));
        const spelled = (vector) => vector.map((value) => value.toFixed(6));
        const files = indices.map((z, number) => ({
          number,
          position: spelled(corner(z)),
          orientation: spelled([...row, ...column]),
        }));
        const [{ origin, spacing, direction, tilt, warnings }, ...others] = splitSeries(series(...files));
        expect([others.length, warnings.length]).toEqual([0, shear ? 1 : 0]);
        expect(tilt).toBeCloseTo((Math.atan(shear / 3) * 180) / Math.PI, 2);
        for (const i of [0, 1, 2]) {
          const ours = [2, 1, 4].reduce(
            (sum, steps, axis) => sum + steps * spacing[axis] * direction[axis][i],
            origin[i],
          );
          expect(ours).toBeCloseTo(corner(4)[i] + 2 * 0.25 * row[i] + 0.5 * column[i], 3);
        }
      }),
    );
  });

  test.each([{ position: null }, { orientation: null }, { orientation: [0, 0, 0, 0, 0, 0] }, { position: [0, 0, 0] }])(
    'falls back to instance numbers with %o',
    (fault) => {
      const [stack, ...others] = splitSeries(
        series(...[10, 2, 7].map((number) => ({ number, z: -number, thickness: 4, ...fault }))),
      );
      expect([numbers(stack), stack.sortedBy, stack.spacing[2], others]).toEqual([
        [2, 7, 10],
        'instance-number',
        4,
        [],
      ]);
      expect(stack.warnings[0].code).toBe('series-geometry');
    },
  );

  test('reports gaps, duplicates and uneven steps, but not rounding', () => {
    const [gapped] = splitSeries(series(0, 2, 4, 10, 12));
    expect([gapped.gaps, gapped.spacing[2], gapped.warnings.length]).toEqual([[{ after: 2, missing: 2 }], 2, 1]);
    const [doubled] = splitSeries(series(0, 2, 2, 4));
    expect([doubled.duplicates, doubled.spacing[2], doubled.warnings.length]).toEqual([[2], 2, 1]);
    expect(messages(splitSeries(series(0, 2, 4, 6.8, 9.6))[0])).toContain('not evenly spaced');
    expect(splitSeries(series(0, 0.63, 1.25, 1.88, 2.5))[0].warnings).toEqual([]);
  });

  test('leaves out a second copy of a file, and says so', () => {
    const [stack, ...others] = splitSeries(series(...[0, 1, 0, 1].map((z) => ({ z, uid: `1.${z}` }))));
    expect([depths(stack), others]).toEqual([[0, 1], []]);
    expect(messages(stack)).toContain('given twice');
  });

  test.each([
    ['orientation', [AXIAL, [0, 1, 0, 1, 0, 0]], 'ImageOrientationPatient'],
    ['image', [{ rows: 2 }, { rows: 4 }], 'Rows'],
    [
      'spacing',
      [
        [1, 1],
        [2, 2],
      ],
      'PixelSpacing',
    ],
    ['series', ['1.1', '1.2'], 'SeriesInstanceUID'],
    ['echo', [2, 1], 'EchoNumbers'],
    ['echoTime', [80, 20], 'EchoTime'],
    ['timePoint', [1, 2, 10], 'TemporalPositionIdentifier'],
    ['acquisition', [1, 2, 3], 'AcquisitionNumber'],
    ['imageType', ['ORIGINAL\\PRIMARY\\M', 'ORIGINAL\\PRIMARY\\P'], 'ImageType'],
  ])('splits by %s', (key, values, label) => {
    const stacks = splitSeries(grid(key, values));
    expect(stacks.map((stack) => [depths(stack).sort(), Object.keys(stack.labels), stack.warnings])).toEqual(
      values.map(() => [[0, 1, 2], [label], []]),
    );
  });

  test('does not split by what only varies from slice to slice', () => {
    const files = [0, 1, 2, 3].map((z) => ({
      z,
      timePoint: z + 1,
      acquisition: z >> 1,
      echoTime: 5 + z / 100,
      orientation: [1, z * 1e-5, 0, 0, 1, 0],
    }));
    expect(splitSeries(series(...files)).map(depths)).toEqual([[0, 1, 2, 3]]);
  });

  test('takes unexplained repeats as time points', () => {
    const stacks = splitSeries(series(...[5, 2, 3, 0, 1, 4].map((number) => ({ number, z: number % 3 }))));
    expect(stacks.map(numbers)).toEqual([
      [0, 1, 2],
      [3, 4, 5],
    ]);
    expect(stacks.map(({ labels, warnings }) => [labels, warnings])).toEqual(
      [1, 2].map((n) => [{ repetition: `${n}` }, []]),
    );
  });

  test('keeps an old multi-frame file whole, and refuses an absurd frame count', () => {
    const [stack] = splitSeries(series({ image: { frames: 3 }, z: 7 })[0]);
    expect([stack.slices.map(({ index }) => index), stack.origin]).toEqual([
      [0, 1, 2],
      [0, 0, 7],
    ]);
    const absurd = series({ image: { frames: 2e9 }, pixels: filled(0) });
    expect(() => splitSeries(absurd)).toThrow(expect.objectContaining({ code: 'limit-exceeded' }));
  });
});

/** Frames of [z, time point, slope], each filled with its index. */
function enhancedFile(frames) {
  const macro = (tag, ...parts) => sequence(tag, [item(parts)]);
  const shared = macro(
    0x52009229,
    macro(0x00209116, element(0x00200037, 'DS', AXIAL)),
    macro(0x00289110, element(0x00280030, 'DS', [2, 3])),
  );
  const perFrame = frames.map(([z, time, slope]) =>
    item([
      macro(0x00209111, element(0x00209128, 'UL', time)),
      macro(0x00209113, element(0x00200032, 'DS', [1, 2, z])),
      macro(0x00289145, element(0x00281052, 'DS', 0), element(0x00281053, 'DS', slope)),
    ]),
  );
  const pixels = Uint16Array.from({ length: 6 * frames.length }, (_, i) => i / 6);
  return sliceFile({
    position: null,
    orientation: null,
    spacing: null,
    image: { frames: frames.length },
    pixels,
    more: [shared, sequence(0x52009230, perFrame)],
  });
}

describe('loadVolume', () => {
  test("applies each slice's own rescale, or none", async () => {
    const datasets = series(
      { z: 2, pixels: filled(10), slope: 0.5, intercept: -1 },
      { z: 0, pixels: filled(7) },
      { z: 1, pixels: filled(3), slope: 2, intercept: 0 },
    );
    const volume = await loadVolume(datasets);
    expect([volume.data.constructor, firstVoxels(volume)]).toEqual([Float32Array, [7, 6, 4]]);
    expect(volume).toMatchObject({ columns: 3, rows: 2, origin: [0, 0, 0], spacing: [0.25, 0.5, 1], warnings: [] });
    const stored = await loadVolume(datasets, { rescale: false });
    expect([stored.data.constructor, firstVoxels(stored)]).toEqual([Uint16Array, [7, 3, 10]]);
  });

  test('holds signed and unsigned slices without wrapping either', async () => {
    const volume = await loadVolume(
      series({ z: 0, pixels: filled(65535) }, { z: 1, pixels: filled(-5, Int16Array), image: { signed: true } }),
    );
    expect(firstVoxels(volume)).toEqual([65535, -5]);
  });

  test('loads a time point of an enhanced file, and asks which', async () => {
    const bytes = enhancedFile([
      [5, 1, 1],
      [5, 2, 10],
      [0, 2, 100],
      [0, 1, 1],
    ]);
    await expect(loadVolume(bytes)).rejects.toThrow(/1: 2 slices, TemporalPositionIdentifier "2"/);
    const volume = await loadVolume(bytes, { stack: 1 });
    expect([firstVoxels(volume), volume.origin, volume.spacing]).toEqual([
      [200, 10],
      [1, 2, 0],
      [3, 2, 5],
    ]);
  });

  test('sorts 20,000 frames with per-frame groups', () => {
    const stacks = splitSeries(
      parse(enhancedFile(Array.from({ length: 20_000 }, (_, i) => [-(i % 100), 1 + Math.floor(i / 100), 1]))),
    );
    expect([stacks.length, stacks[199].slices[0].index, stacks[199].warnings]).toEqual([200, 19_999, []]);
  });

  test('takes a folder, Files, or the instances of an index', async () => {
    const files = { a: sliceFile({ z: 1, pixels: filled(1) }), b: sliceFile({ z: 0, pixels: filled(2) }) };
    const blobs = Object.entries(files).map(([name, bytes]) => new File([bytes], name));
    const { instances } = (await scan(blobs)).patients[0].studies[0].series[0];
    const volumes = [
      loadFolder(folderOf({ ...files, README: 'some words about it' })),
      loadVolume(blobs),
      loadVolume(instances),
    ];
    expect((await Promise.all(volumes)).map(firstVoxels)).toEqual([
      [2, 1],
      [2, 1],
      [2, 1],
    ]);
    const cut = files.a.subarray(0, 350);
    await expect(loadFolder(folderOf({ ...files, cut }))).rejects.toMatchObject({ code: 'truncated' });
    await expect(loadVolume([...blobs, new File([cut], 'IM3')])).rejects.toThrow(/^IM3: /);
  });

  test('honors strict, the size limit and the signal', async () => {
    const failure = (options, datasets = series(0, 1, 2, 5)) => loadVolume(datasets, options).catch(({ code }) => code);
    expect(await failure({ strict: true })).toBe('series-geometry');
    expect(await failure({ maxVolumeSize: 47 })).toBe('limit-exceeded');
    expect(await failure({ signal: AbortSignal.abort() })).toBe('aborted');
    expect(await failure({}, [])).toBe('no-pixel-data');
    expect(await failure({ workers: 2 })).toBe('invalid-argument');
  });

  test.skipIf(!hasCorpus() || !hasTools('pydicom')).each(['pydicom/dicomdirtests/98892001/CT5N', 'pydicom/rtdose.dcm'])(
    'agrees with pydicom on %s',
    async (name) => {
      const source = `
import json, pathlib, sys, numpy, pydicom
path = pathlib.Path(sys.argv[1])
files = sorted(map(pydicom.dcmread, path.iterdir() if path.is_dir() else [path]), key=lambda ds: ds.ImagePositionPatient[2])
values = [ds.pixel_array * float(ds.get('RescaleSlope', ds.get('DoseGridScaling'))) + float(ds.get('RescaleIntercept', 0)) for ds in files]
depths = [ds.ImagePositionPatient[2] for ds in files] if path.is_dir() else files[0].GridFrameOffsetVector
print(json.dumps([numpy.ravel(values).tolist(), list(files[0].ImagePositionPatient), depths[1] - depths[0]]))`;
      const [values, origin, step] = python(source, corpusPath(name));
      const volume = await loadFolder(corpusPath(name));
      expect([[...volume.data], volume.origin]).toEqual([values, origin]);
      expect(volume.spacing[2]).toBeCloseTo(step);
    },
  );
});

describe('decodeSlices', () => {
  const rleDataset = (frames) => parse(rleFile(frames));

  async function onPorts(input, options = {}) {
    const channels = [new MessageChannel(), new MessageChannel()];
    let answered = 0;
    for (const { port1, port2 } of channels) {
      serveFrames(port2);
      port1.addEventListener('message', ({ data }) => (answered += data.result ? 1 : 0));
    }
    try {
      return {
        frames: await all(decodeSlices(input, { workers: channels.map(({ port1 }) => port1), ...options })),
        answered,
      };
    } finally {
      for (const { port1 } of channels) port1.close();
    }
  }

  test('gives frames in order, the compressed ones from the workers', async () => {
    const [native] = series({ pixels: filled(99) });
    const { frames, answered } = await onPorts([
      rleDataset([1, 2, 3, 4, 5].map((value) => rleFrame(value))),
      native,
      rleDataset([rleFrame(6)]),
    ]);
    expect(frames.map(({ index, data }) => [index, data[5]])).toEqual([
      [0, 1],
      [1, 2],
      [2, 3],
      [3, 4],
      [4, 5],
      [0, 99],
      [0, 6],
    ]);
    expect(answered).toBe(6);
  });

  test('brings back warnings, and names the frame that fails', async () => {
    const overrun = rleDataset([rleFrame(1, 9)]);
    await onPorts(overrun);
    expect(overrun.warnings.map(({ code }) => code)).toContain('rle-overrun');
    await expect(onPorts(rleDataset([rleFrame(1), rleFrame(1, 2)]))).rejects.toMatchObject({
      code: 'corrupt-frame',
      frame: 1,
    });
  });
});

describe('what a volume must not pass over', () => {
  test('an end slice that stops ahead of its pixel data', async () => {
    // The element's header is 12 bytes, and so are its six samples.
    const header = (given) => parse(sliceFile({ z: 3, ...given }).slice(0, -24));
    const { slices, warnings } = await loadVolume([...series(0, 1, 2), header({})]);
    expect([slices.length, messages({ warnings })]).toEqual([3, expect.stringMatching(/no pixel data.*: 1 in all/)]);
    expect((await loadVolume([...series(0, 1, 2), header({ series: '1.2.3.2' })])).warnings).toEqual([]);
  });

  test('in strict mode, a repair in a dataset that the caller opened', async () => {
    const repaired = () => series({ pixels: new Uint16Array(12) });
    expect((await loadVolume(repaired())).warnings).toMatchObject([{ code: 'excess-pixel-data' }]);
    await expect(loadVolume(repaired(), { strict: true })).rejects.toMatchObject({ code: 'excess-pixel-data' });
  });
});

test('decodeSlices names what it takes', async () => {
  for (const input of [splitSeries(series(0))[0], 'image.dcm', undefined])
    await expect(all(decodeSlices(input))).rejects.toMatchObject({ code: 'invalid-argument' });
});
