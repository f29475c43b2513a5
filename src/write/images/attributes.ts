import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { Attributes, Input } from '../../dataset/values/value-types.js';
import { type Keyword, tagOfKey } from '../../standard/dictionary.js';

/** These follow from the pixels; any other value would misdescribe them. */
const PIXEL_KEYWORDS: readonly string[] = [
  'SamplesPerPixel',
  'PhotometricInterpretation',
  'PlanarConfiguration',
  'NumberOfFrames',
  'Rows',
  'Columns',
  'BitsAllocated',
  'BitsStored',
  'HighBit',
  'PixelRepresentation',
  'PixelData',
  'FloatPixelData',
  'DoubleFloatPixelData',
] satisfies Keyword[];

export function assignAttributes(image: Dataset, attributes: Attributes): void {
  for (const [keyword, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    const tag = tagOfKey(keyword as Keyword);
    if (PIXEL_KEYWORDS.includes(keyword)) {
      throw new DicomError('invalid-argument', `${keyword} follows from the pixels, and cannot be given`, {
        path: [tag],
      });
    }
    image.set(tag, value as Input);
  }
}

/** An item of Source Image Sequence. */
export function referenceTo(source: Dataset): Attributes {
  const ReferencedSOPClassUID = source.get('SOPClassUID');
  const ReferencedSOPInstanceUID = source.get('SOPInstanceUID');
  if (ReferencedSOPClassUID && ReferencedSOPInstanceUID) return { ReferencedSOPClassUID, ReferencedSOPInstanceUID };
  throw new DicomError(
    'missing-attribute',
    'A source image needs a SOPClassUID and a SOPInstanceUID to be referred to',
  );
}
