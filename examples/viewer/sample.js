// Writes a small study of the phantom, so that the page can be tried without data.
import { Dataset, generateUid, write } from './dicomet/index.js';
import { phantomSlice } from './phantom.js';

const SIZE = 384;
/** The side of the phantom's cube, in mm. */
const FIELD = 240;

const CT = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', Modality: 'CT', RescaleIntercept: 0, RescaleSlope: 1 };
const MR = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.4', Modality: 'MR' };

const SERIES = [
  { name: 'Head, axial', slices: 24, transferSyntax: 'rle', ...CT, WindowCenter: 38, WindowWidth: 80 },
  { name: 'T2, axial', slices: 12, transferSyntax: 'jpeg-2000-lossless', ...MR, WindowCenter: 500, WindowWidth: 1000 },
  // The zeros after its last element give the page a warning to show.
  { name: 'Bone', slices: 1, padding: 16, ...CT, WindowCenter: 400, WindowWidth: 1800 },
];

const COMMON = {
  ImageType: ['DERIVED', 'SECONDARY', 'AXIAL'],
  StudyDate: '20240115',
  StudyTime: '093000',
  Manufacturer: 'dicomet',
  InstitutionName: 'Example Hospital',
  StudyDescription: 'Phantom',
  AnatomicRegionSequence: [{ CodeValue: '69536005', CodingSchemeDesignator: 'SCT', CodeMeaning: 'Head' }],
  PatientName: 'Doe^Jane',
  PatientID: 'PHANTOM-1',
  PatientBirthDate: '19700101',
  PatientSex: 'F',
  ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
  SamplesPerPixel: 1,
  PhotometricInterpretation: 'MONOCHROME2',
  Rows: SIZE,
  Columns: SIZE,
  PixelSpacing: [FIELD / SIZE, FIELD / SIZE],
  BitsAllocated: 16,
  BitsStored: 16,
  HighBit: 15,
  PixelRepresentation: 1,
};

async function sliceFile({ name, slices, transferSyntax, padding = 0, ...attributes }, index) {
  const thickness = 144 / Math.max(slices, 12);
  const height = (index - (slices >> 1)) * thickness;
  const dataset = new Dataset({
    ...COMMON,
    ...attributes,
    SOPInstanceUID: generateUid(),
    SeriesDescription: name,
    InstanceNumber: index + 1,
    SliceThickness: thickness,
    ImagePositionPatient: [-FIELD / 2, -FIELD / 2, height],
    PixelData: phantomSlice(attributes.Modality, SIZE, height / (FIELD / 2)),
  });
  const parts = [await write(dataset, { transferSyntax }), new Uint8Array(padding)];
  return new File(parts, `phantom-${attributes.SeriesNumber}-${index + 1}.dcm`);
}

export async function sampleFiles() {
  const study = { StudyInstanceUID: generateUid(), FrameOfReferenceUID: generateUid() };
  const files = [];
  for (const [i, settings] of SERIES.entries()) {
    const series = { ...settings, ...study, SeriesInstanceUID: generateUid(), SeriesNumber: i + 1 };
    for (let index = 0; index < series.slices; index++) files.push(await sliceFile(series, index));
  }
  return files;
}
