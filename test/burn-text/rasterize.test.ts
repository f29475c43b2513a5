import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rasterize } from '../../src/burn-text/rasterize.js';

const square = (x, y, side) => [
  [x, y],
  [x + side, y],
  [x + side, y + side],
  [x, y + side],
];

test('coverage is the share of each pixel that lies inside', () => {
  expect(rasterize([square(-0.5, 0.25, 1)], true)).toEqual({
    width: 2,
    height: 2,
    coverage: Uint8Array.of(96, 96, 32, 32),
  });
});

test('a reversed contour makes a hole, and an overlapping one does not', () => {
  const center = (inner) => rasterize([square(0, 0, 3), inner], true).coverage[4];
  expect([center(square(1, 1, 1).reverse()), center(square(1, 1, 1))]).toEqual([0, 255]);
});

test("a triangle's ink is its area", () => {
  const coordinate = fc.integer({ min: -300, max: 300 }).map((tenths) => tenths / 10);
  const point = fc.tuple(coordinate, coordinate);
  fc.assert(
    fc.property(point, point, point, (a, b, c) => {
      const area = Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
      const ink = rasterize([[a, b, c]], true)?.coverage.reduce((sum, share) => sum + share / 255, 0) ?? 0;
      // A level edge can be a sixteenth of a pixel off along all its length.
      expect(Math.abs(ink - area)).toBeLessThan(4);
    }),
  );
});
