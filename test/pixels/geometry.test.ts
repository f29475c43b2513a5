import { describe, expect, test } from 'vitest';
import { Dataset, frameGeometry, readDisplaySettings } from '../../src/index.js';

describe('a nuclear medicine reconstruction', () => {
  const positions = (orientation, more) => {
    const DetectorInformationSequence = [{ ImagePositionPatient: [10, 20, 30], ImageOrientationPatient: orientation }];
    const ImageType = ['ORIGINAL', 'PRIMARY', 'RECON TOMO', 'EMISSION'];
    const dataset = new Dataset({ ImageType, NumberOfFrames: 3, DetectorInformationSequence, ...more });
    return [0, 1, 2].map((index) => frameGeometry(dataset, index).position?.join());
  };
  const AXIAL = [1, 0, 0, 0, 1, 0];

  test.each([
    [AXIAL, 4, '10,20,38'],
    [AXIAL, -4, '10,20,22'],
    [[1, 0, 0, 0, 0, -1], 4, '10,28,30'],
    [[0, 1, 0, 0, 0, -1], -4, '18,20,30'],
  ])('in orientation %j stacks its slices by a spacing of %i along the normal', (orientation, spacing, third) => {
    expect(positions(orientation, { SpacingBetweenSlices: spacing })).toMatchObject({ 0: '10,20,30', 2: third });
  });

  test('follows Slice Vector, and does not guess a direction', () => {
    expect(positions(AXIAL, { SpacingBetweenSlices: -1, SliceVector: [1, 2, 1] })).toEqual([
      '10,20,30',
      '10,20,29',
      '10,20,30',
    ]);
    expect(positions(AXIAL, { SliceThickness: 4 })).toEqual(['10,20,30', undefined, undefined]);
  });

  test('is not mistaken for projections, whose detector turns', () => {
    const more = { ImageType: ['ORIGINAL', 'PRIMARY', 'TOMO', 'EMISSION'], SpacingBetweenSlices: 4 };
    expect(positions(AXIAL, more)).toEqual([undefined, undefined, undefined]);
  });
});

describe('spacing', () => {
  const region = (PhysicalDeltaX, PhysicalDeltaY, PhysicalUnitsXDirection = 3) => ({
    PhysicalUnitsXDirection,
    PhysicalUnitsYDirection: 3,
    PhysicalDeltaX,
    PhysicalDeltaY,
  });
  const SECONDS = 4;

  test.each([
    [{ SequenceOfUltrasoundRegions: [region(0.025, 0.05)] }, [0.5, 0.25]],
    [{ SequenceOfUltrasoundRegions: [region(9, 9, SECONDS), region(0.025, -0.05), region(0.025, 0.05)] }, [0.5, 0.25]],
    [{ SequenceOfUltrasoundRegions: [region(0.025, 0.05), region(0.05, 0.05)] }, undefined],
    [{ SequenceOfUltrasoundRegions: [region(0, 0)] }, undefined],
    [{ SequenceOfUltrasoundRegions: [region(0.025, 0.05)], PixelSpacing: [3, 1] }, [3, 1]],
    [{ ImagePlanePixelSpacing: [0.4, 0.8] }, [0.4, 0.8]],
  ])('comes from an ultrasound region or an RT image plane (case %#)', async (attributes, spacing) => {
    const dataset = new Dataset(attributes);
    expect(frameGeometry(dataset).spacing).toEqual(spacing);
    expect((await readDisplaySettings(dataset)).pixelAspect).toBe(spacing ? spacing[0] / spacing[1] : 1);
  });
});
