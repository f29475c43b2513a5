// What the Secondary Capture classes demand (PS3.3 section A.8).
import type { Attributes } from '../../dataset/values/value-types.js';
import { tagOfKey } from '../../standard/dictionary.js';
import type { FrameFormat } from '../pixel-description.js';
import type { CheckedPixels, ImageClass } from './pixels.js';

const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

/** The multi-frame class for these samples, if there is one. */
function multiFrameClass({ photometric, signed, bitsAllocated }: FrameFormat): string | undefined {
  if (signed) return undefined;
  if (photometric === 'RGB') return bitsAllocated === 8 ? `${SECONDARY_CAPTURE}.4` : undefined;
  const number = [1, 8, 16].indexOf(bitsAllocated) + 1;
  return photometric === 'MONOCHROME2' && number > 0 ? `${SECONDARY_CAPTURE}.${number}` : undefined;
}

/** The class and attributes for these pixels, or undefined if no class of the family takes them. */
export function secondaryCapture({ format, frames }: CheckedPixels, given: Attributes): ImageClass | undefined {
  const ownClass = frames > 1 || format.bitsAllocated === 1 ? multiFrameClass(format) : undefined;
  if (format.float || (frames > 1 && !ownClass)) return undefined;
  const hasRescale = ownClass && format.photometric === 'MONOCHROME2' && format.bitsAllocated > 1;
  const needsPointer = frames > 1 && given.FrameIncrementPointer === undefined;
  const attributes: Attributes = {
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
  // The multi-frame classes allow Bits Stored of 8 in a byte, and of 9 to 16 in a word.
  return { attributes, bitsStored: ownClass && format.bitsStored <= 8 ? format.bitsAllocated : format.bitsStored };
}
