// DCMTK, GDCM and pydicom read what we write. A tool's reading is compared as the plain file that it converts to.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createImage, parse, write } from '../../src/index.js';
import { hasTools, python, run, temporaryFolder } from '../support/outside.js';
import { samplesOf, saved, slope } from './support.js';

const size = { rows: 33, columns: 35 };
const count = 33 * 35 * 2;
const IMAGES = {
  bytes: { ...size, data: slope(Uint8Array, count) },
  words: { ...size, data: slope(Uint16Array, count, 12), bitsStored: 12 },
  // One frame, since several would make a Parametric Map, a class that GDCM 3.0 does not know.
  signed: { ...size, data: slope(Int16Array, count / 2) },
  color: { ...size, data: slope(Uint8Array, 3 * count), samplesPerPixel: 3 },
};
const ATTRIBUTES = {
  SpecificCharacterSet: 'ISO_IR 100',
  PatientName: 'Doe^Zoé',
  PixelSpacing: [0.5, 1 / 3],
  DiffusionBValue: 1000.25,
  OtherPatientIDsSequence: [{ PatientID: 'Odd', ReferencedSegmentNumber: [1, 258] }],
};
const VALUES = ['Doe^Zoé', [0.5, expect.closeTo(1 / 3, 12)], 1000.25, 'Odd', [1, 258]];

const READ = `
import json, pydicom, sys
def read(path):
    ds = pydicom.dcmread(path, force=True)
    if 'TransferSyntaxUID' not in ds.file_meta: ds.file_meta.TransferSyntaxUID = '1.2.840.10008.1.2'
    item = ds.OtherPatientIDsSequence[0]
    values = [str(ds.PatientName), list(ds.PixelSpacing), ds.DiffusionBValue, item.PatientID, list(item.ReferencedSegmentNumber)]
    pixels = ds.pixel_array
    if ds.PhotometricInterpretation.startswith('YBR_FULL'):
        pixels = pydicom.pixel_data_handlers.convert_color_space(pixels, 'YBR_FULL', 'RGB')
    return [values, pixels.flatten().tolist()]
print(json.dumps([read(path) for path in sys.argv[1:]]))`;

// The options, and DCMTK's converter if it has one. GDCM and pydicom know them all.
const CASES = [
  [{ transferSyntax: 'implicit' }, 'dcmconv'],
  [{ transferSyntax: 'explicit' }, 'dcmconv'],
  [{ transferSyntax: 'big-endian' }, 'dcmconv'],
  [{ transferSyntax: 'deflated' }, 'dcmconv'],
  [{ format: 'acr-nema' }, 'dcmconv'],
  [{ transferSyntax: 'rle' }, 'dcmdrle'],
  [{ transferSyntax: 'rle', extendedOffsetTable: true }, 'dcmdrle'],
  [{ transferSyntax: 'jpeg-lossless' }, 'dcmdjpeg'],
  [{ transferSyntax: 'jpeg-baseline', lossy: true }, 'dcmdjpeg'],
  [{ transferSyntax: 'jpeg-ls-lossless' }, 'dcmdjpls'],
  [{ transferSyntax: 'jpeg-ls', lossy: true }, 'dcmdjpls'],
  [{ transferSyntax: 'jpeg-2000-lossless' }],
  [{ transferSyntax: 'jpeg-2000', lossy: true }],
];

describe.skipIf(!hasTools('pydicom', 'gdcmconv', 'dcmconv', 'dcmdrle', 'dcmdjpeg', 'dcmdjpls'))(
  'other toolkits',
  () => {
    it.each(CASES)('read %j', async (options, converter) => {
      const folder = temporaryFolder();
      const readings = [];
      for (const [name, pixels] of Object.entries(IMAGES)) {
        if (options.transferSyntax === 'jpeg-baseline' && pixels.data.BYTES_PER_ELEMENT > 1) continue;
        const file = await write(createImage(pixels, ATTRIBUTES), options);
        const samples = options.lossy ? await samplesOf(parse(file)) : pixels.data;
        const paths = [saved(file, folder, `${name}-pydicom`), join(folder, `${name}-gdcm`)];
        run('gdcmconv', '--raw', paths[0], paths[1]);
        if (converter) run(converter, '+te', paths[0], paths[paths.push(join(folder, `${name}-dcmtk`)) - 1]);
        readings.push(...paths.map((path) => ({ path, samples })));
      }
      // Decoders of lossy transforms may round differently.
      const tolerance = { 'jpeg-baseline': 3, 'jpeg-2000': 1 }[options.transferSyntax] ?? 0;
      python(READ, ...readings.map(({ path }) => path)).forEach(([values, found], i) => {
        const { path, samples } = readings[i];
        expect([values, found.length], path).toEqual([VALUES, samples.length]);
        expect(Math.max(...found.map((value, at) => Math.abs(value - samples[at]))), path).toBeLessThanOrEqual(
          tolerance,
        );
      });
    });

    it('pydicom finds the frames of encapsulated uncompressed pixels by their Extended Offset Table', async () => {
      const options = { transferSyntax: 'encapsulated-uncompressed', extendedOffsetTable: true };
      const script = `
import json, numpy, pydicom, sys
ds = pydicom.dcmread(sys.argv[1])
tables = [numpy.frombuffer(table, '<u8').tolist() for table in (ds.ExtendedOffsetTable, ds.ExtendedOffsetTableLengths)]
print(json.dumps([v for at, n in zip(*tables) for v in numpy.frombuffer(ds.PixelData[16 + at:16 + at + n], '<u2').tolist()]))`;
      expect(python(script, saved(await write(createImage(IMAGES.words), options)))).toEqual([...IMAGES.words.data]);
    });
  },
);
