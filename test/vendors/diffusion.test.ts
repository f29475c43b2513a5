import { expect, test } from 'vitest';
import { parse } from '../../src/read/parse.js';
import { frameDiffusion } from '../../src/vendors/index.js';
import { BIG_ENDIAN, element, IMPLICIT, item, sequence } from '../builders/file.mjs';
import { mrSeries, PLANES, WEIGHTINGS } from '../builders/mr.mjs';

const [BASELINE, WEIGHTED] = WEIGHTINGS;
const datasetOf = (vendor, weighting = WEIGHTED, scan = {}) =>
  parse(mrSeries({ vendor, slices: 4, weightings: [weighting], ...scan })[0]);
const withRows = (vendor, rows, weighting = WEIGHTED) =>
  frameDiffusion(datasetOf(vendor, weighting, { more: () => rows }));
const near = (vector) => vector.map((value) => expect.closeTo(value, 3));

// Those that use the image's axes are compared with dcm2niix in test/nifti.
test.each(['standard', 'siemens', 'mosaic', 'philips'])('%s gives the gradient in patient coordinates', (vendor) => {
  expect(frameDiffusion(datasetOf(vendor))).toEqual({ bValue: 1000, direction: near(WEIGHTED.gradient) });
  expect(frameDiffusion(datasetOf(vendor, BASELINE))).toEqual({ bValue: 0 });
});

test.each(['siemens', 'mosaic', 'ge', 'philips', 'canon', 'uih'])(
  '%s needs no VRs, and either byte order',
  (vendor) => {
    const expected = frameDiffusion(datasetOf(vendor));
    expect(expected).toEqual({
      bValue: 1000,
      direction: expect.any(Array),
      doubt: vendor === 'canon' ? expect.any(String) : undefined,
    });
    for (const encoding of [IMPLICIT, BIG_ENDIAN])
      expect(frameDiffusion(datasetOf(vendor, WEIGHTED, { encoding }))).toEqual(expected);
  },
);

test.each(['siemens', 'ge', 'philips', 'uih'])('the standard attributes come before those of %s', (vendor) => {
  const rows = [
    [0x00189087, 'FD', 700],
    [0x00189089, 'FD', [0, 0, 2]],
  ];
  expect(withRows(vendor, rows)).toEqual({ bValue: 700, direction: [0, 0, 1] });
});

test("a short gradient of GE's is a lower shell", () => {
  const halved = { b: 2000, gradient: WEIGHTED.gradient.map((value) => value / 2) };
  expect(frameDiffusion(datasetOf('ge', halved))).toEqual({
    bValue: 500,
    direction: near(frameDiffusion(datasetOf('ge'))?.direction),
  });
});

test("GE's image without a gradient is a baseline in a tensor scan, and else a trace image", () => {
  const bValueOf = (...rows) => withRows('ge', rows, { b: 2000, gradient: [0, 0, 0] })?.bValue;
  const directions = (count) => [0x001910e0, 'DS', count];
  const derived = [0x00080008, 'CS', 'DERIVED\\SECONDARY'];
  expect([bValueOf(directions(30)), bValueOf(directions(0)), bValueOf(directions(30), derived)]).toEqual([
    0, 2000, 2000,
  ]);
});

// These signs are those of the correction that dcm2niix made in August 2025.
test("GE's coronal scan with the phase along the rows has the phase to the right and the frequency down", () => {
  const { row, column, normal } = PLANES.coronal;
  const directionOf = (gradient) =>
    frameDiffusion(datasetOf('ge', { b: 1000, gradient }, { plane: 'coronal', phase: 'ROW' }))?.direction;
  expect([directionOf([1, 0, 0]), directionOf([0, 1, 0]), directionOf([0, 0, 1])]).toEqual(
    [column, row, normal].map(near),
  );
});

test("GE's elements mean nothing in other sequences, and its unconfirmed cases say so", () => {
  expect(withRows('ge', [[0x00180020, 'CS', 'GR']])).toBeUndefined();
  expect(withRows('ge', [[0x00181312, 'CS', 'ROW']])?.doubt).toMatch(/confirmed only/);
  expect(withRows('ge', [[0x00185100, 'CS', 'FFS']])?.doubt).toMatch(/confirmed only/);
});

test('a b-matrix gives its main axis, and a trace image no direction', () => {
  const [x, y, z] = WEIGHTED.gradient;
  const ofMatrix = (terms) =>
    withRows(
      'siemens',
      [
        [0x0019100c, 'IS', 1000],
        [0x00191027, 'FD', terms],
      ],
      BASELINE,
    );
  expect(ofMatrix([x * x, x * y, x * z, y * y, y * z, z * z].map((term) => 1000 * term))?.direction).toEqual(
    near([x, y, z]),
  );
  expect(ofMatrix([333, 0, 0, 333, 0, 333])).toEqual({ bValue: 1000 });
  expect(frameDiffusion(datasetOf('siemens', { b: 1000, gradient: [-1.0001, -1.0001, -1.0001] }))).toEqual({
    bValue: 1000,
  });
  expect(withRows('philips', [[0x00189075, 'CS', 'ISOTROPIC']])).toEqual({ bValue: 1000 });
});

test('reads the functional groups of an enhanced file', () => {
  const direction = sequence(0x00189076, [item([element(0x00189089, 'FD', [0, 1, 0])])]);
  const groups = [item([sequence(0x00189117, [item([direction, element(0x00189087, 'FD', 800)])])])];
  expect(withRows('canon', [[0x52009230, 'SQ', groups]], BASELINE)).toEqual({ bValue: 800, direction: [0, 1, 0] });
});

test('a damaged CSA header is as none', () => {
  expect(withRows('mosaic', [[0x00291010, 'OB', new Uint8Array(40).fill(7)]])).toBeUndefined();
});
