import { expect, test } from 'vitest';
import { frameAttribute, frameGeometry } from '../../src/index.js';
import { element, item, sequence } from '../builders/file.mjs';
import { codesOf, datasetOf } from './support.js';

const macro = (tag, ...parts) => sequence(tag, [item(parts)]);
const position = (...values) => element(0x00200032, 'DS', values);
const AXIAL = element(0x00200037, 'DS', [1, 0, 0, 0, 1, 0]);
const measures = (...spacing) => macro(0x00289110, element(0x00180050, 'DS', 2), element(0x00280030, 'DS', spacing));
const threeFrames = (parts) => datasetOf(new Uint16Array(3), parts, { frames: 3 });

const enhanced = () =>
  threeFrames([
    element(0x00281050, 'DS', 40),
    sequence(0x52009229, [item([macro(0x00209116, AXIAL), measures(0.5, 0.25)])]),
    sequence(0x52009230, [
      item([macro(0x00209113, position(1, 2, 3)), macro(0x2005140f, element(0x00280030, 'DS', [9, 9]))]),
      item([macro(0x00209113, position(1, 2, 5)), measures(1, 1)]),
    ]),
  ]);

test("a frame's own groups come first, then the shared ones, then the top level; private ones never", () => {
  const dataset = enhanced();
  expect(frameGeometry(dataset)).toEqual({
    position: [1, 2, 3],
    orientation: [1, 0, 0, 0, 1, 0],
    spacing: [0.5, 0.25],
    thickness: 2,
  });
  expect(frameGeometry(dataset, 1)).toMatchObject({ position: [1, 2, 5], spacing: [1, 1] });
  expect(frameAttribute(dataset, 1, 'WindowCenter')).toEqual([40]);
  expect(frameAttribute(dataset, 1, 'PlanePositionSequence')).toHaveLength(1);
  expect(frameAttribute(dataset, 1, 'EchoTime')).toBeUndefined();
  expect(codesOf(dataset)).not.toContain('frame-count');
});

test('a frame without an item is warned about, and one past the last is refused', () => {
  const dataset = enhanced();
  expect(frameGeometry(dataset, 2)).toMatchObject({ position: undefined, spacing: [0.5, 0.25] });
  expect(codesOf(dataset)).toContain('frame-count');
  expect(() => frameGeometry(dataset, 3)).toThrow(expect.objectContaining({ code: 'frame-out-of-range' }));
});

test('a vector of the wrong length, and a spacing of zero, are left out', () => {
  const dataset = threeFrames([position(1, 2), element(0x00280030, 'DS', [0, 0])]);
  expect(frameGeometry(dataset)).toMatchObject({ position: undefined, spacing: undefined });
  expect(codesOf(dataset)).toContain('value-multiplicity');
});

test.each([[[0, 2, 5]], [[30, 32, 35]]])('the frames of a dose grid with offsets %j', (offsets) => {
  const dataset = threeFrames([position(1, 2, 30), AXIAL, element(0x3004000c, 'DS', offsets)]);
  expect(frameGeometry(dataset, 2).position).toEqual([1, 2, 35]);
});
