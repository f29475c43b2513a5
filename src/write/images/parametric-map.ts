// What Parametric Map demands (PS3.3 section A.75). It is the general class for floats and for signed volumes.

import { normalOf } from '../../base/vector.js';
import { Dataset } from '../../dataset/dataset.js';
import type { Attributes } from '../../dataset/values/value-types.js';
import { edgesOf } from '../../pixels/tables/window.js';
import { tagOfKey } from '../../standard/dictionary.js';
import type { FrameFormat } from '../pixel-description.js';
import { generateUid } from '../uid.js';
import type { CheckedPixels, ImageClass } from './pixels.js';

const IMAGE_TYPE = ['DERIVED', 'PRIMARY', 'VOLUME', 'QUANTITY'];
const NO_UNITS = { CodeValue: '1', CodingSchemeDesignator: 'UCUM', CodeMeaning: 'no units' };
const LARGEST_FLOAT = 3.4028234663852886e38;

function numbersOf(value: unknown, fallback: number[]): number[] {
  if (value === undefined || value === null) return fallback;
  return typeof value === 'object' ? Array.from(value as number[], Number) : String(value).split('\\').map(Number);
}

/** Frames are stacked along the normal, from the given position, a slice's spacing apart. */
function positionsOf(frames: number, orientation: number[], given: Attributes): number[][] {
  const normal = normalOf(orientation);
  const first = numbersOf(given.ImagePositionPatient, [0, 0, 0]);
  const step = Number(given.SpacingBetweenSlices ?? given.SliceThickness ?? 1);
  return Array.from({ length: frames }, (_, frame) => first.map((start, i) => start + frame * step * normal[i]));
}

const GROUPED_KEYWORDS = [
  'PixelSpacing',
  'SliceThickness',
  'SpacingBetweenSlices',
  'ImagePositionPatient',
  'ImageOrientationPatient',
  'RescaleIntercept',
  'RescaleSlope',
  'RescaleType',
  'WindowCenter',
  'WindowWidth',
] as const;

/** The class allows no rescale, so the caller's becomes an item of Real World Value Mapping Sequence. */
function mappingOf(format: FrameFormat, { RescaleIntercept, RescaleSlope }: Attributes): Dataset {
  const mapping = new Dataset({
    RealWorldValueIntercept: Number(RescaleIntercept ?? 0),
    RealWorldValueSlope: Number(RescaleSlope ?? 1),
    LUTExplanation: 'Pixel values',
    LUTLabel: 'VALUES',
    MeasurementUnitsCodeSequence: [NO_UNITS],
  });
  const largest = format.bitsAllocated === 32 ? LARGEST_FLOAT : Number.MAX_VALUE;
  if (format.float) {
    mapping.set('DoubleFloatRealWorldValueFirstValueMapped', -largest);
    return mapping.set('DoubleFloatRealWorldValueLastValueMapped', largest);
  }
  mapping.set('RealWorldValueFirstValueMapped', -0x8000, 'SS');
  return mapping.set('RealWorldValueLastValueMapped', 0x7fff, 'SS');
}

/** The caller's windows are in rescaled values. The image has no rescale, so they are restated in stored values. */
function storedWindows({ WindowCenter, WindowWidth, RescaleIntercept, RescaleSlope }: Attributes): Attributes {
  const [intercept, slope] = [Number(RescaleIntercept ?? 0), Number(RescaleSlope ?? 1)];
  if (intercept === 0 && slope === 1) return { WindowCenter, WindowWidth };
  const widths = numbersOf(WindowWidth, []);
  const edges = numbersOf(WindowCenter, []).map((center, i) =>
    edgesOf({ center, width: widths[i] }).map((edge) => (edge - intercept) / slope),
  );
  // A window runs for its width less one, around its center less a half (PS3.3 section C.11.2.1.2.1).
  return {
    WindowCenter: edges.map(([low, high]) => (low + high + 1) / 2),
    WindowWidth: edges.map(([low, high]) => Math.abs(high - low) + 1),
  };
}

function sharedGroups(format: FrameFormat, orientation: number[], given: Attributes): Attributes {
  const { PixelSpacing = [1, 1], SliceThickness = 1, SpacingBetweenSlices } = given;
  return {
    PixelMeasuresSequence: [{ PixelSpacing, SliceThickness, SpacingBetweenSlices }],
    PlaneOrientationSequence: [{ ImageOrientationPatient: orientation }],
    PixelValueTransformationSequence: [{ RescaleIntercept: 0, RescaleSlope: 1, RescaleType: 'US' }],
    FrameVOILUTSequence: given.WindowWidth ? [storedWindows(given)] : undefined,
    ParametricMapFrameTypeSequence: [{ FrameType: IMAGE_TYPE }],
    RealWorldValueMappingSequence: [mappingOf(format, given)],
  };
}

export function parametricMap({ format, frames }: CheckedPixels, given: Attributes): ImageClass | undefined {
  const isSignedWords = format.signed && format.bitsAllocated === 16 && format.photometric === 'MONOCHROME2';
  if (!format.float && !isSignedWords) return undefined;
  const orientation = numbersOf(given.ImageOrientationPatient, [1, 0, 0, 0, 1, 0]);
  const DimensionOrganizationUID = generateUid();
  const attributes: Attributes = {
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
    SharedFunctionalGroupsSequence: [sharedGroups(format, orientation, given)],
    PerFrameFunctionalGroupsSequence: positionsOf(frames, orientation, given).map((ImagePositionPatient, frame) => ({
      FrameContentSequence: [{ DimensionIndexValues: frame + 1 }],
      PlanePositionSequence: [{ ImagePositionPatient }],
    })),
  };
  return { attributes, bitsStored: format.bitsAllocated, grouped: GROUPED_KEYWORDS };
}
