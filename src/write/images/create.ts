// Images that start from pixels: on their own, or computed from other images.

import { DicomError } from '../../base/dicom-error.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import { Dataset } from '../../dataset/dataset.js';
import { formatDate, formatTime } from '../../dataset/values/date-time.js';
import type { Attributes } from '../../dataset/values/value-types.js';
import type { Keyword } from '../../standard/dictionary.js';
import { isGroupLength } from '../../standard/tag.js';
import { hasLostDetail } from '../stream-loss.js';
import { generateUid } from '../uid.js';
import { parametricMap } from './parametric-map.js';
import {
  assignAttributes,
  type CheckedPixels,
  checkAttributes,
  checkPixels,
  type ImageClass,
  type ImagePixels,
  referenceTo,
  setPixels,
} from './pixels.js';
import { secondaryCapture } from './secondary-capture.js';

/** The groups of the patient and the clinical trial. */
const PATIENT_GROUPS = [0x0010, 0x0012];
/** What else a derived image shares with its source: the study, the body part, and the history of its pixels. */
const INHERITED: readonly Keyword[] = [
  'SpecificCharacterSet',
  'StudyInstanceUID',
  'StudyDate',
  'StudyTime',
  'StudyID',
  'StudyDescription',
  'AccessionNumber',
  'IssuerOfAccessionNumberSequence',
  'ReferringPhysicianName',
  'ProcedureCodeSequence',
  'Modality',
  'BodyPartExamined',
  'Laterality',
  'LongitudinalTemporalInformationModified',
];

/** The attributes of types 1 and 2 in the modules that every image has. */
export function commonAttributes(frames = 1): Attributes {
  const now = new Date();
  const [date, time] = [formatDate(now), formatTime(now)];
  return {
    SOPInstanceUID: generateUid(),
    InstanceCreationDate: date,
    InstanceCreationTime: time,
    PatientName: null,
    PatientID: null,
    PatientBirthDate: null,
    PatientSex: null,
    StudyInstanceUID: generateUid(),
    StudyDate: date,
    StudyTime: time,
    StudyID: null,
    AccessionNumber: null,
    ReferringPhysicianName: null,
    SeriesInstanceUID: generateUid(),
    SeriesNumber: 1,
    Modality: 'OT',
    Laterality: null,
    Manufacturer: null,
    InstanceNumber: 1,
    ContentDate: date,
    ContentTime: time,
    NumberOfFrames: frames > 1 ? frames : undefined,
  };
}

/** The class that fits the pixels. A caller who names another class must supply the attributes that it demands. */
function classFor(pixels: CheckedPixels, given: Attributes): ImageClass {
  const fitting = secondaryCapture(pixels, given) ?? parametricMap(pixels, given);
  if (fitting && (given.SOPClassUID ?? fitting.attributes.SOPClassUID) === fitting.attributes.SOPClassUID)
    return fitting;
  const { bitsAllocated, bitsStored, photometric, signed } = pixels.format;
  if (given.SOPClassUID) return { attributes: {}, bitsStored };
  const kind = `${signed ? 'signed' : 'unsigned'} ${bitsAllocated}-bit ${photometric}`;
  const remedy = 'give a SOPClassUID';
  throw new DicomError('missing-attribute', `No general class takes several frames of ${kind} samples`, { remedy });
}

function buildImage(given: ImagePixels, attributes: Attributes, inherit?: (image: Dataset) => void): Dataset {
  checkAttributes(attributes);
  const pixels = checkPixels(given);
  const { attributes: ofClass, bitsStored, grouped = [] } = classFor(pixels, attributes);
  const image = new Dataset({ ...commonAttributes(pixels.frames), ...ofClass });
  // First, since the VR of some attributes follows from Pixel Representation.
  image.set('PixelRepresentation', Number(pixels.format.signed));
  inherit?.(image);
  assignAttributes(image, attributes);
  // An empty Laterality says "unknown", which is allowed only while the body part is unknown too.
  const knowsBodyPart = image.has('BodyPartExamined') || image.has('ImageLaterality');
  if (knowsBodyPart && attributes.Laterality === undefined && !image.get('Laterality')) image.delete('Laterality');
  for (const keyword of grouped) image.delete(keyword);
  setPixels(image, { ...pixels, format: { ...pixels.format, bitsStored } });
  return image;
}

/**
 * A new image in a new study, with every mandatory attribute: a Secondary Capture, or for floats and several frames
 * of signed words a Parametric Map. `attributes` are set over these.
 *
 * @example
 * ```ts
 * const image = createImage({ data: new Uint8Array(64 * 64), rows: 64, columns: 64 }, { PatientID: '42' });
 * const file = await write(image);
 * ```
 * @throws A `DicomError`: `invalid-argument` if the data does not have the size that is given, and `invalid-value` if
 * a sample does not fit `bitsStored` or an attribute does not fit its VR.
 */
export function createImage(pixels: ImagePixels, attributes: Attributes = {}): Dataset {
  return buildImage(pixels, attributes);
}

function inheritFrom(image: Dataset, sources: readonly Dataset[]): void {
  const [first] = sources;
  const patient = PATIENT_GROUPS.flatMap((group) => first.group(group));
  image.set('StudyDate', null).set('StudyTime', null);
  for (const element of [...patient, ...INHERITED.map((key) => first.element(key))]) {
    const isUseful = element && (element.length > 0 || element.items?.length) && !isGroupLength(element.tag);
    if (isUseful) image.setElement(element);
  }
  if (!image.has('ImageType')) image.set('ImageType', ['DERIVED', 'SECONDARY']);
  image.set('SourceImageSequence', sources.map(referenceTo));
  // What is true of any source is true of what is made from it.
  if (sources.some((one) => one.get('LossyImageCompression') === '01' || hasLostDetail(one))) {
    image.set('LossyImageCompression', '01');
  }
  for (const keyword of ['BurnedInAnnotation', 'RecognizableVisualFeatures'] as const) {
    if (sources.some((one) => one.get(keyword) === 'YES')) image.set(keyword, 'YES');
  }
}

/**
 * A new image computed from others, such as a projection: as `createImage`, in a new series of the first source's
 * patient and study, with a reference to each source.
 *
 * @example
 * ```ts
 * const projection = deriveImage(slices, { data: brightest, rows: 512, columns: 512 });
 * ```
 * @throws A `DicomError` as `createImage` does, and `invalid-argument` if the sources are of different patients.
 */
export function deriveImage(
  sources: Dataset | readonly Dataset[],
  pixels: ImagePixels,
  attributes: Attributes = {},
): Dataset {
  const list = [sources].flat();
  for (const source of list) checkDataset(source);
  checkAttributes(attributes);
  if (list.length === 0) throw new DicomError('invalid-argument', 'A derived image needs at least one source');
  if (attributes.PatientID === undefined && new Set(list.map((source) => source.get('PatientID'))).size > 1) {
    const remedy = 'give the PatientID of the new image';
    throw new DicomError('invalid-argument', 'The sources are of different patients', { remedy });
  }
  return buildImage(pixels, attributes, (image) => inheritFrom(image, list));
}
