// What the Secondary Capture classes demand (PS3.3 section A.8).
import type { Attributes } from '../../dataset/value-types.js';
import { tagOfKey } from '../../standard/dictionary.js';
import type { FrameFormat } from '../pixel-description.js';
import type { CheckedPixels } from './pixels.js';

const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

/** The multi-frame class for these samples, if there is one. */
function multiFrameClass({ photometric, signed, bitsAllocated, bitsStored }: FrameFormat): string | undefined {
  if (signed) return undefined;
  if (photometric === 'RGB') return bitsAllocated === 8 && bitsStored === 8 ? `${SECONDARY_CAPTURE}.4` : undefined;
  if (photometric !== 'MONOCHROME2') return undefined;
  if (bitsAllocated === 1) return `${SECONDARY_CAPTURE}.1`;
  if (bitsAllocated === 8) return bitsStored === 8 ? `${SECONDARY_CAPTURE}.2` : undefined;
  return bitsAllocated === 16 && bitsStored > 8 ? `${SECONDARY_CAPTURE}.3` : undefined;
}

/** Samples that no multi-frame class takes go in the plain one, extended by the Multi-frame module. */
export function secondaryCapture({ format, frames }: CheckedPixels, given: Attributes): Attributes {
  const ownClass = frames > 1 || format.bitsAllocated === 1 ? multiFrameClass(format) : undefined;
  const hasRescale = ownClass && format.photometric === 'MONOCHROME2' && format.bitsStored > 1;
  const needsPointer = frames > 1 && given.FrameIncrementPointer === undefined;
  return {
    SOPClassUID: ownClass ?? SECONDARY_CAPTURE,
    ConversionType: 'WSD',
    PatientOrientation: given.ImageOrientationPatient ? undefined : null,
    ...(ownClass && { NumberOfFrames: frames, BurnedInAnnotation: 'NO' }),
    ...(hasRescale && { PresentationLUTShape: 'IDENTITY', RescaleIntercept: 0, RescaleSlope: 1, RescaleType: 'US' }),
    ...(needsPointer && {
      FrameIncrementPointer: tagOfKey('PageNumberVector'),
      PageNumberVector: Array.from({ length: frames }, (_, i) => i + 1),
    }),
  };
}
