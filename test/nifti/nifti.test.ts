import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { toNifti } from '../../src/nifti/index.js';
import { toNifti as fromPaths } from '../../src/node/collection/series.js';
import { parse } from '../../src/read/parse.js';
import { bytesOf, concat, seededRandom } from '../builders/file.mjs';
import { cross, mrSeries, PLANES, WEIGHTINGS } from '../builders/mr.mjs';
import { all, folderOf, sliceFile } from '../collection/support.js';
import { dicomet, hasTools, python, temporaryFolder } from '../support/outside.js';
import { saved } from './support.js';

const READ = `
import json, sys, nibabel
def read(path):
    image = nibabel.load(path)
    header = image.header
    stored = image.dataobj.get_unscaled()
    return dict(shape=image.shape, type=header.get_value_label('datatype'), scale=[image.dataobj.slope, image.dataobj.inter],
        first=stored[0, 0].tolist(), sform=image.get_sform()[:3].ravel().tolist(), qform=image.get_qform()[:3].ravel().tolist(),
        codes=[int(header['qform_code']), int(header['sform_code'])], zooms=[float(zoom) for zoom in header.get_zooms()], units=header.get_xyzt_units())
print(json.dumps([read(path) for path in sys.argv[1:]]))`;

/** Our files, each with what nibabel reads in it. */
async function converted(files, options = {}) {
  const list = await saved(toNifti(files, options));
  const read = python(READ, ...list.map(({ path }) => path));
  return list.map((file, i) => ({ ...file, ...read[i] }));
}

const slices = (...given) => given.map((one, z) => sliceFile({ z, pixels: new Uint16Array(6).fill(10 + z), ...one }));
const messages = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
const summaries = async (files) =>
  (await all(toNifti(files))).map(({ name, dimensions }) => `${name} ${dimensions.join('x')}`);

describe.skipIf(!hasTools('nibabel'))('as nibabel reads it', () => {
  test('stored values stay where one slope and intercept serve, and are rescaled where not', async () => {
    const one = { slope: 2, intercept: -1024 };
    const other = { series: '1.2', seriesNumber: 2 };
    const color = {
      series: '1.3',
      seriesNumber: 3,
      image: { samplesPerPixel: 3, bitsAllocated: 8, photometric: 'RGB' },
    };
    const files = [
      ...slices(one, one),
      ...slices({ ...other, ...one }, other),
      sliceFile({ ...color, pixels: Uint8Array.from({ length: 18 }, (_, i) => i) }),
    ];
    expect(await converted(files)).toMatchObject([
      {
        name: 'series-1.nii',
        shape: [3, 2, 2],
        type: 'uint16',
        scale: [2, -1024],
        first: [10, 11],
        codes: [1, 1],
        units: ['mm', 'unknown'],
      },
      { name: 'series-2.nii', type: 'float32', scale: [1, 0], first: [-1004, 11] },
      { name: 'series-3.nii', type: 'RGB', first: [[0, 1, 2]] },
    ]);
  });

  test('qform and sform put each voxel where DICOM does, in any orientation', async () => {
    const random = seededRandom(1);
    const unit = (vector) => vector.map((value) => value / Math.hypot(...vector));
    const scans = Array.from({ length: 40 }, (_, i) => {
      const any = () => [0, 1, 2].map(() => random() - 0.5);
      // Half of them are turned about one axis, which gives the half turns that strain a quaternion.
      const row = i % 2 ? unit(any()) : [1, 0, 0];
      const column = unit(cross(row, any()));
      return { row, column, normal: cross(row, column) };
    });
    const files = scans.flatMap(({ row, column, normal }, i) =>
      [1, 0].map((z) =>
        sliceFile({
          series: `1.${i}`,
          orientation: [...row, ...column].map((value) => value.toFixed(8)),
          position: normal.map((value, axis) => (10 * axis + 3 * z * value).toFixed(8)),
        }),
      ),
    );
    const read = await converted(files);
    expect(read.length).toBe(scans.length);
    scans.forEach(({ row, column, normal }, i) => {
      const terms = [-1, -1, 1].flatMap((sign, axis) =>
        [0.25 * row[axis], 0.5 * column[axis], 3 * normal[axis], 10 * axis].map((term) => sign * term),
      );
      const near = terms.map((term) => expect.closeTo(term, 4));
      expect([read[i].sform, read[i].qform]).toEqual([near, near]);
    });
  });

  test('a tilted stack has its shear in the sform alone, and an unplaced one has no transform', async () => {
    const unplaced = { series: '1.2', position: null };
    const [tilted, lost] = await converted([...slices({}, { position: [0, 1, 2] }), ...slices(unplaced, unplaced)]);
    expect([tilted.codes, tilted.sform[6], tilted.sform[10], messages(tilted)]).toEqual([
      [0, 1],
      -1,
      2,
      expect.stringMatching(/tilted/),
    ]);
    expect([lost.codes, messages(lost)]).toEqual([[0, 0], expect.stringMatching(/not known/)]);
  });

  test('rows and columns that are not square have no qform, and volumes without a time step are 1 apart', async () => {
    const skewed = { orientation: [1, 0, 0, 0.01, 1, 0], image: { rows: 100 }, pixels: undefined };
    const [file] = await converted([...slices(skewed, skewed), ...slices(skewed, skewed)]);
    expect([file.codes, file.zooms[3], file.units]).toEqual([[0, 1], 1, ['mm', 'unknown']]);
  });

  test('gzip holds the same file, whose fourth step is the repetition time', async () => {
    const files = mrSeries({ vendor: 'mosaic' });
    const [[plain], [packed]] = [await all(toNifti(files)), await converted(files, { gzip: true })];
    expect([packed.name, packed.zooms, packed.units, gunzipSync(packed.bytes).equals(plain.bytes)]).toEqual([
      'series-1.nii.gz',
      [1.5, 2, 3, 3],
      ['mm', 'sec'],
      true,
    ]);
  });
});

test('uneven and gapped stacks get a warning, which strict refuses', async () => {
  for (const last of [3.5, 5]) {
    const files = slices({}, {}, {}, { z: last });
    expect((await all(toNifti(files)))[0].warnings).toMatchObject([{ code: 'series-geometry' }]);
    await expect(all(toNifti(files, { strict: true }))).rejects.toMatchObject({ code: 'series-geometry' });
  }
});

test('time goes into one file, and echoes into several', async () => {
  const files = [1, 2].flatMap((echo) =>
    [1, 2, 3].flatMap((timePoint) => slices({ echo, timePoint }, { echo, timePoint })),
  );
  expect(await summaries(files)).toEqual(['series-1-part1.nii 3x2x2x3', 'series-1-part2.nii 3x2x2x3']);
  expect(await summaries(slices({ z: 0 }, { z: 0 }, { z: 0 }))).toEqual(['series-1.nii 3x2x1x3']);
});

test('a volume that lacks a slice is set apart, with a warning', async () => {
  const files = [1, 2, 3].flatMap((timePoint) => slices({ timePoint }, { timePoint }, { timePoint })).slice(0, -1);
  expect(await summaries(files)).toEqual(['series-1-part1.nii 3x2x3x2', 'series-1-part2.nii 3x2x2']);
  expect(messages((await all(toNifti(files)))[0])).toMatch(/different sets of slices/);
});

test.each(Object.keys(PLANES).flatMap((plane) => [1, -1].map((sense) => ({ plane, sense }))))(
  "the table gives back the scanner's gradients with their signs, as FSL reads it: %o",
  async (scan) => {
    const [{ bytes, bvec }] = await all(toNifti(mrSeries({ ...scan, vendor: 'mosaic' })));
    const sform = new Float32Array(bytes.buffer, 280, 12);
    const axes = [1.5, 2, 3].map((step, i) => [-sform[i] / step, -sform[4 + i] / step, sform[8 + i] / step]);
    const isRightHanded = cross(axes[0], axes[1]).reduce((sum, value, i) => sum + value * axes[2][i], 0) > 0;
    const [x, y, z] = bvec.split('\n').map((line) => line.split(' ').map(Number));
    const gradientOf = (v) =>
      [0, 1, 2].map((i) => (isRightHanded ? -x[v] : x[v]) * axes[0][i] + y[v] * axes[1][i] + z[v] * axes[2][i]);
    expect([0, 1, 2, 3].map(gradientOf)).toEqual(
      WEIGHTINGS.map(({ gradient }) => gradient.map((value) => expect.closeTo(value, 4))),
    );
  },
);

test("GE's magnitude and phase images get a file each", async () => {
  const more = (volume) => [[0x0043102f, 'SS', volume % 2]];
  const files = await all(toNifti(mrSeries({ vendor: 'ge', weightings: Array(4).fill(WEIGHTINGS[0]), more })));
  expect(files.map(({ stacks, dimensions }) => [stacks[0].labels.ComplexImageComponent, dimensions[3]])).toEqual([
    ['MAGNITUDE', 2],
    ['PHASE', 2],
  ]);
});

test.each([
  [
    'ge',
    [
      [0x0019109c, 'LO', 'epi_pepolar'],
      [0x001910b3, 'DS', 2],
    ],
    /upside down/,
  ],
  [
    'ge',
    [
      [0x0019109c, 'LO', 'epi_pepolar'],
      [0x001910b3, 'DS', 0],
    ],
    /^$/,
  ],
  [
    'ge',
    [
      [0x0019109c, 'LO', 'epi2'],
      [0x001910b3, 'DS', 2],
    ],
    /^$/,
  ],
  ['siemens', [[0x0019100a, 'US', 4]], /no MOSAIC/],
  ['siemens', [[0x00102210, 'CS', 'QUADRUPED']], /quadruped/],
  ['canon', [], /polarity/],
])('a series by %s with %j warns %s', async (vendor, rows, warning) => {
  expect(messages((await all(toNifti(mrSeries({ vendor, more: () => rows }))))[0])).toMatch(warning);
});

test('a trace image is kept out of the diffusion table', async () => {
  const files = mrSeries({ vendor: 'standard', weightings: [...WEIGHTINGS, { b: 1000, gradient: [0, 0, 0] }] });
  expect((await all(toNifti(files))).map(({ bval }) => bval)).toEqual(['0 1000 1000 1000\n', '1000\n']);
});

test('a volume whose slices differ in weighting gets a warning', async () => {
  const datasets = mrSeries({ vendor: 'siemens' }).map((bytes) => parse(bytes));
  datasets[6].set(0x0019100e, [0, 0, 1], 'FD');
  expect(messages((await all(toNifti(datasets)))[0])).toMatch(/differ in diffusion weighting/);
});

test('neither a name nor a header holds text of the files', async () => {
  const files = [
    ...mrSeries({ vendor: 'ge' }),
    ...slices({ series: '1.9' }),
    ...slices({ series: '1.8', seriesNumber: null }),
  ];
  const made = await all(toNifti(files));
  expect(made.map(({ name }) => name)).toEqual(['series-1.nii', 'series-1_2.nii', 'series.nii']);
  // The fields for text: data_type and db_name, descrip and aux_file, and intent_name.
  for (const { bytes } of made)
    expect([...bytes.subarray(4, 32), ...bytes.subarray(148, 252), ...bytes.subarray(328, 344)].some(Boolean)).toBe(
      false,
    );
});

test('signed and unsigned slices become floats', async () => {
  const files = slices(
    { pixels: new Uint16Array(6).fill(65535) },
    { pixels: new Int16Array(6).fill(-5), image: { signed: true } },
  );
  const [{ bytes }] = await all(toNifti(files));
  expect([...new Float32Array(bytes.buffer, 352)]).toEqual([...Array(6).fill(65535), ...Array(6).fill(-5)]);
});

test('slices that are read ahead do not overwrite each other', async () => {
  const pixelsOf = (z) => new Uint16Array(40_000).fill(z);
  const depths = [...Array(20).keys()];
  const folder = folderOf({
    ...depths.map((z) => sliceFile({ z, image: { rows: 200, columns: 200 }, pixels: pixelsOf(z) })),
  });
  const [{ bytes }] = await all(fromPaths(folder, { gzip: true }));
  expect(
    gunzipSync(bytes)
      .subarray(352)
      .equals(concat(depths.map((z) => bytesOf(pixelsOf(z))))),
  ).toBe(true);
});

test.each([false, true])('a bad slice, the size limit and the signal each end a file, with gzip %s', async (gzip) => {
  const failure = (files, options = {}) => all(toNifti(files, { gzip, ...options })).catch(({ code }) => code);
  const controller = new AbortController();
  expect(await failure([...slices({}), sliceFile({ z: 1 }).slice(0, -4)].map((bytes) => parse(bytes)))).toBe(
    'truncated',
  );
  expect(await failure(slices({}, {}), { maxVolumeSize: 20 })).toBe('limit-exceeded');
  expect(await failure(slices({}, {}), { signal: controller.signal, onProgress: () => controller.abort() })).toBe(
    'aborted',
  );
});

test('what NIfTI-1 cannot hold is refused', async () => {
  const wide = sliceFile({ image: { rows: 1, columns: 40_000 } });
  const deepColor = sliceFile({ image: { samplesPerPixel: 3, photometric: 'RGB' }, pixels: new Uint16Array(18) });
  for (const file of [wide, deepColor]) await expect(all(toNifti(file))).rejects.toMatchObject({ code: 'unsupported' });
  await expect(all(toNifti([]))).rejects.toMatchObject({ code: 'no-pixel-data' });
});

describe('the command', () => {
  const study = (more = {}) =>
    folderOf({
      ...mrSeries({ vendor: 'mosaic', series: 7 }),
      ct: sliceFile({ series: '1.9' }),
      README: 'words',
      ...more,
    });

  test('writes each series with its tables, and replaces nothing unasked', () => {
    const [input, out] = [study(), join(temporaryFolder(), 'new')];
    const { status, stdout, stderr } = dicomet(['nifti', input, '--out', out]);
    expect([status, stderr, stdout.split('\n')[0]]).toEqual([
      0,
      '',
      `${join(out, 'series-7.nii')}\t8x6x5x4\t${join(input, '0')}`,
    ]);
    expect(readdirSync(out).sort()).toEqual(['series-1.nii', 'series-7.bval', 'series-7.bvec', 'series-7.nii']);
    expect(readFileSync(join(out, 'series-7.bval'), 'utf8')).toBe('0 1000 1000 1000\n');
    expect(dicomet(['nifti', input, '--out', out])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect(dicomet(['nifti', input, '--out', out, '--overwrite', '--gzip']).status).toBe(0);
  });

  test('names a DICOM file of each part of a series', () => {
    const input = folderOf({ a: sliceFile(), b: sliceFile({ image: { rows: 4 } }) });
    const { stdout } = dicomet(['nifti', input, '--out', temporaryFolder()]);
    expect(stdout).toContain(`\t3x2x1\t${join(input, 'a')}\n`);
    expect(stdout).toContain(`\t3x4x1\t${join(input, 'b')}\n`);
  });

  test('leaves no image beside the tables of another', () => {
    const [input, out] = [folderOf({ ct: sliceFile() }), folderOf({ 'series-1.bval': '0 1000' })];
    expect([dicomet(['nifti', input, '--out', out]).status, readdirSync(out)]).toEqual([1, ['series-1.bval']]);
    expect([dicomet(['nifti', input, '--out', out, '--overwrite']).status, readdirSync(out)]).toEqual([
      0,
      ['series-1.nii'],
    ]);
  });

  test('reports a series or a file that fails, and converts the rest', () => {
    const out = temporaryFolder();
    const input = study({
      '00': sliceFile({ series: '1.5', seriesNumber: 5 }).slice(0, -4),
      cut: sliceFile().slice(0, 350),
    });
    const { status, stderr } = dicomet(['nifti', input, '--out', out]);
    expect([status, stderr.match(/^dicomet: .*\[truncated\]$/gm)?.length, readdirSync(out).length]).toEqual([1, 2, 4]);
    expect(dicomet(['nifti', temporaryFolder(), '--out', out]).stderr).toContain('no-pixel-data');
  });
});
