// One image in three compressions, none of them made by dicomet, and what app/check.js must make of them.
import createOpenJpeg from '@cornerstonejs/codec-openjpeg/wasmjs';
import { bytesOf, element, encapsulated, imageHeader, part10, SECONDARY_CAPTURE } from '../builders/file.mjs';
import { losslessJpeg } from '../builders/jpeg.mjs';
import { rleFrame } from '../builders/rle.mjs';

export const IMAGE = { rows: 64, columns: 80, bitsStored: 12 };
/** Flat bands, for runs, between ramps. */
export const PIXELS = Uint16Array.from({ length: IMAGE.rows * IMAGE.columns }, (_, i) =>
  i % 400 < 150 ? 1000 : (i * 37) % 4096,
);

async function jpeg2000() {
  const encoder = new (await createOpenJpeg({ print() {} })).J2KEncoder();
  const frame = { width: IMAGE.columns, height: IMAGE.rows, bitsPerSample: 12, componentCount: 1, isSigned: false };
  encoder.getDecodedBuffer(frame).set(bytesOf(PIXELS));
  encoder.encode();
  return encoder.getEncodedBuffer().slice();
}

const fileOf = (uid, stream) =>
  part10(
    [
      element(0x00080005, 'CS', 'ISO_IR 144'),
      element(0x00080016, 'UI', SECONDARY_CAPTURE),
      element(0x00080018, 'UI', '1.2.3.4'),
      // "Иван" in ISO 8859-5.
      element(0x00100010, 'PN', Uint8Array.of(0xb8, 0xd2, 0xd0, 0xdd)),
      ...imageHeader(IMAGE),
      element(0x00281050, 'DS', '2048'),
      element(0x00281051, 'DS', '4096'),
      encapsulated([stream]),
    ],
    { uid },
  );

export async function sampleFiles() {
  return {
    rle: fileOf('1.2.840.10008.1.2.5', rleFrame(PIXELS)),
    'jpeg-lossless': fileOf('1.2.840.10008.1.2.4.70', losslessJpeg({ ...IMAGE, samples: PIXELS, precision: 12 })),
    'jpeg-2000': fileOf('1.2.840.10008.1.2.4.90', await jpeg2000()),
  };
}

export const DECODED = { name: 'Иван', pixels: PIXELS.join() };

export const EXPECTED = {
  rle: DECODED,
  'jpeg-lossless': DECODED,
  'jpeg-2000': DECODED,
  'to deflated': DECODED,
  'to jpeg-ls-lossless': DECODED,
  'to jpeg-2000-lossless': DECODED,
  'to htj2k-lossless': DECODED,
  'to jpeg-xl-lossless': DECODED,
  xml: DECODED,
  deidentified: { pixels: DECODED.pixels, hasName: false },
  // 1000 of 4095 is 62 of 255.
  rendered: [62, 62, 62, 255],
  workbook: 'PK',
  zipped: { instances: 0, dicomdirs: 0, notDicom: 8, unreadable: 0 },
  burned: ['R'],
  dropIn: IMAGE.columns,
};
