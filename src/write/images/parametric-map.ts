// What Parametric Map demands (PS3.3 section A.75). It is the general class for floating-point pixels.
import type { Attributes } from '../../dataset/value-types.js';
import { tagOfKey } from '../../standard/dictionary.js';
import { generateUid } from '../uid.js';
import type { CheckedPixels } from './pixels.js';

const IMAGE_TYPE = ['DERIVED', 'PRIMARY', 'VOLUME', 'QUANTITY'];
const NO_UNITS = { CodeValue: '1', CodingSchemeDesignator: 'UCUM', CodeMeaning: 'no units' };
const LARGEST_FLOAT = 3.4028234663852886e38;

const numbersOf = (value: Attributes['PixelSpacing'], fallback: number[]): number[] =>
  typeof value === 'string' ? value.split('\\').map(Number) : value ? Array.from(value as number[], Number) : fallback;

/** Frames are stacked along the normal, from the given position, a slice's spacing apart. */
function positionsOf(frames: number, orientation: number[], given: Attributes): number[][] {
  const [a, b, c, d, e, f] = orientation;
  const normal = [b * f - c * e, c * d - a * f, a * e - b * d];
  const first = numbersOf(given.ImagePositionPatient, [0, 0, 0]);
  const step = Number(given.SpacingBetweenSlices ?? given.SliceThickness ?? 1);
  return Array.from({ length: frames }, (_, frame) => first.map((start, i) => start + frame * step * normal[i]));
}

/** The class keeps these in its functional groups, and not at the top level. */
export const GROUPED_KEYWORDS = [
  'PixelSpacing',
  'SliceThickness',
  'SpacingBetweenSlices',
  'ImagePositionPatient',
  'ImageOrientationPatient',
] as const;

function sharedGroups(bitsAllocated: number, orientation: number[], given: Attributes): Attributes {
  const { PixelSpacing = [1, 1], SliceThickness = 1, SpacingBetweenSlices } = given;
  const largest = bitsAllocated === 32 ? LARGEST_FLOAT : Number.MAX_VALUE;
  return {
    PixelMeasuresSequence: [{ PixelSpacing, SliceThickness, SpacingBetweenSlices }],
    PlaneOrientationSequence: [{ ImageOrientationPatient: orientation }],
    PixelValueTransformationSequence: [{ RescaleIntercept: 0, RescaleSlope: 1, RescaleType: 'US' }],
    ParametricMapFrameTypeSequence: [{ FrameType: IMAGE_TYPE }],
    RealWorldValueMappingSequence: [
      {
        DoubleFloatRealWorldValueFirstValueMapped: -largest,
        DoubleFloatRealWorldValueLastValueMapped: largest,
        RealWorldValueIntercept: 0,
        RealWorldValueSlope: 1,
        LUTExplanation: 'Stored values',
        LUTLabel: 'IDENTITY',
        MeasurementUnitsCodeSequence: [NO_UNITS],
      },
    ],
  };
}

export function parametricMap({ format, frames }: CheckedPixels, given: Attributes): Attributes {
  const orientation = numbersOf(given.ImageOrientationPatient, [1, 0, 0, 0, 1, 0]);
  const DimensionOrganizationUID = generateUid();
  return {
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.30',
    ImageType: IMAGE_TYPE,
    NumberOfFrames: frames,
    FrameOfReferenceUID: generateUid(),
    PositionReferenceIndicator: null,
    Manufacturer: 'dicomet',
    ManufacturerModelName: 'dicomet',
    DeviceSerialNumber: '0',
    SoftwareVersions: 'dicomet',
    ContentLabel: 'MAP',
    ContentDescription: null,
    ContentCreatorName: null,
    ContentQualification: 'RESEARCH',
    PresentationLUTShape: 'IDENTITY',
    LossyImageCompression: '00',
    BurnedInAnnotation: 'NO',
    RecognizableVisualFeatures: 'NO',
    AcquisitionContextSequence: [],
    DimensionOrganizationSequence: [{ DimensionOrganizationUID }],
    DimensionIndexSequence: [
      {
        DimensionOrganizationUID,
        DimensionIndexPointer: tagOfKey('ImagePositionPatient'),
        FunctionalGroupPointer: tagOfKey('PlanePositionSequence'),
      },
    ],
    SharedFunctionalGroupsSequence: [sharedGroups(format.bitsAllocated, orientation, given)],
    PerFrameFunctionalGroupsSequence: positionsOf(frames, orientation, given).map((ImagePositionPatient, frame) => ({
      FrameContentSequence: [{ DimensionIndexValues: frame + 1 }],
      PlanePositionSequence: [{ ImagePositionPatient }],
    })),
  };
}
