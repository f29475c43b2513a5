// Pillow makes the pictures and reads what comes out; dciodvfy and DCMTK read the DICOM files between.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createImage, parse, write } from '../../../src/index.js';
import { exportMedia, importMedia, mediaFormatOf, mediaFormatOfName } from '../../../src/node/media/index.js';
import { pngFile } from '../../builders/png.mjs';
import { hasTools, python, run, temporaryFolder } from '../../support/outside.js';
import { failure, samplesOf, saved } from '../../write/support.js';

const imported = async (bytes) => parse(await write(await importMedia(bytes)), { strict: true });

function expectConformant(file) {
  const { stderr } = spawnSync('dciodvfy', [saved(file)], { encoding: 'utf8' });
  expect(stderr).toMatch(/^(SCImage|EncapsulatedPDF)$/m);
  expect(stderr.split('\n').filter((line) => line.startsWith('Error'))).toEqual([]);
}

const PILLOW = `
import json, numpy, sys
from PIL import Image, ImageOps
print(json.dumps([numpy.array(ImageOps.exif_transpose(Image.open(path))).flatten().tolist() for path in sys.argv[1:]]))`;
const largestError = (a, b) =>
  a.length === b.length ? Math.max(...a.map((one, i) => Math.abs(one - b[i]))) : Infinity;

describe('PNG', () => {
  const [width, height] = [11, 9];
  const ramp = (count, depth) => Array.from({ length: width * height * count }, (_, i) => (i * 7919) % 2 ** depth);
  const KINDS = [
    [0, 1],
    [0, 2],
    [0, 4],
    [0, 8],
    [0, 16],
    [2, 8],
    [2, 16],
  ];

  describe.each([false, true])('interlaced: %s', (interlaced) => {
    it.each(KINDS)('of color type %i and %i bits goes in and comes out', async (colorType, depth) => {
      const samples = ramp(colorType ? 3 : 1, depth);
      const dataset = await imported(pngFile({ width, height, colorType, depth, interlaced, samples }));
      const expected = samples.map((sample) => (depth < 8 ? (sample * 255) / (2 ** depth - 1) : sample));
      expect([dataset.get('Rows'), await samplesOf(dataset)]).toEqual([height, expected]);
      expect(await samplesOf(await imported(await exportMedia(dataset, 'png')))).toEqual(expected);
    });

    it('with a palette becomes its colors, with transparency over white', async () => {
      const chunks = { PLTE: [255, 0, 0, 0, 0, 200, 9, 9, 9], tRNS: [255, 51, 0] };
      const file = pngFile({ width: 3, height: 1, colorType: 3, depth: 2, interlaced, samples: [0, 1, 2], chunks });
      expect(await samplesOf(await imported(file))).toEqual([255, 0, 0, 204, 204, 244, 255, 255, 255]);
    });
  });

  it.each([
    [{ colorType: 4, depth: 8, samples: [10, 255, 10, 0] }, [10, 255]],
    [{ colorType: 6, depth: 16, samples: [1, 2, 3, 65535, 0, 0, 65535, 13107] }, [1, 2, 3, 52428, 52428, 65535]],
    [{ colorType: 0, depth: 4, samples: [1, 2], chunks: { tRNS: [0, 2] } }, [17, 255]],
    [{ colorType: 3, depth: 8, samples: [1, 0], chunks: { PLTE: [5, 5, 5, 6, 6, 6] } }, [6, 5]],
  ])('%j has no transparency left', async (png, expected) => {
    expect(await samplesOf(await imported(pngFile({ width: 2, height: 1, ...png })))).toEqual(expected);
  });

  it.each([
    [{ height: 2 }, 'malformed'],
    [{ width: 1 }, 'malformed'],
    [{ width: 60000, height: 60000 }, 'limit-exceeded'],
    [{ width: 70000 }, 'unsupported'],
    [{ depth: 3 }, 'malformed'],
    [{ colorType: 3 }, 'malformed'],
  ])('whose header is changed to %j is refused', async (stated, code) => {
    const file = pngFile({ width: 2, height: 1, colorType: 0, depth: 8, samples: [1, 2], stated });
    await expect(importMedia(file)).rejects.toMatchObject(failure(code));
  });

  it('is refused if it is cut off or damaged, and leaves its text behind', async () => {
    const chunks = { tEXt: [...Buffer.from('Author\0Quilla')] };
    const file = pngFile({ width: 2, height: 1, colorType: 0, depth: 8, samples: [1, 2], chunks });
    await expect(importMedia(file.subarray(0, -20))).rejects.toMatchObject(failure('truncated'));
    await expect(importMedia(file.with(19, 1).with(23, 2))).rejects.toThrow(/checksum/);
    expect(Buffer.from(await write(await importMedia(file))).includes('Quilla')).toBe(false);
  });

  it.skipIf(!hasTools('pydicom', 'dciodvfy'))('is read by Pillow as we read it, and conforms', async () => {
    const kinds = [
      [0, 4],
      [0, 16],
      [2, 8],
    ];
    const files = kinds.map(([colorType, depth]) =>
      pngFile({ width, height, colorType, depth, interlaced: true, samples: ramp(colorType ? 3 : 1, depth) }),
    );
    const datasets = await Promise.all(files.map(imported));
    const exported = await Promise.all(datasets.map((one) => exportMedia(one, 'png')));
    const samples = await Promise.all(datasets.map((one) => samplesOf(one)));
    expect(python(PILLOW, ...[...files, ...exported].map((file) => saved(file)))).toEqual([...samples, ...samples]);
    for (const dataset of datasets) expectConformant(await write(dataset));
  });

  it('shows any other image as it is displayed, and refuses several frames', async () => {
    const pixels = { data: Int16Array.of(-500, 0, 500), rows: 1, columns: 3 };
    const image = createImage(pixels, { WindowCenter: 0, WindowWidth: 100 });
    expect(await samplesOf(await imported(await exportMedia(image, 'png')))).toEqual([0, 129, 255]);
    const cine = createImage({ data: new Uint8Array(2), rows: 1, columns: 1 });
    await expect(exportMedia(cine, 'png')).rejects.toThrow(/2 frames.*dicomet frames/);
  });
});

describe.skipIf(!hasTools('pydicom', 'dciodvfy', 'dcmdjpeg'))('JPEG', () => {
  const MAKE = `
import json, numpy, sys
from PIL import Image
y, x = numpy.mgrid[:21, :35]
picture = Image.fromarray(numpy.dstack([x * 7, y * 11, x * 3 + y * 4]).astype('uint8'))
for i, (mode, orientation, options) in enumerate(json.loads(sys.argv[2])):
    exif = Image.Exif()
    exif.update({0x013b: 'Quilla', 0x0112: orientation})
    picture.convert(mode).save(f'{sys.argv[1]}/{i}.jpg', exif=exif, comment=b'Quilla', quality=95, **options)
print(0)`;
  function makeJpegs(kinds) {
    const folder = temporaryFolder();
    python(MAKE, folder, JSON.stringify(kinds));
    return kinds.map((_, i) => join(folder, `${i}.jpg`));
  }

  it('keeps a baseline stream, less all that is not the picture', async () => {
    const paths = makeJpegs([
      ['L', 1, {}],
      ['RGB', 1, { subsampling: 0 }],
      ['RGB', 1, { subsampling: 2 }],
    ]);
    const expected = python(PILLOW, ...paths);
    const outputs = [];
    for (const [i, path] of paths.entries()) {
      const original = readFileSync(path);
      const file = await write(await importMedia(Buffer.concat([original, Buffer.from('Quilla')])));
      const dataset = parse(file);
      const exported = Buffer.from(await exportMedia(dataset, 'jpeg'));
      const fromTables = (jpeg) => jpeg.subarray(jpeg.indexOf(Buffer.of(0xff, 0xdb)));
      expect(fromTables(exported).equals(fromTables(original))).toBe(true);
      expect([Buffer.from(file).includes('Quilla'), dataset.get('LossyImageCompression')]).toEqual([false, '01']);
      expectConformant(file);
      run('dcmdjpeg', saved(file), `${path}.dcm`);
      expect(largestError(await samplesOf(parse(readFileSync(`${path}.dcm`))), expected[i])).toBeLessThan(3);
      outputs.push(saved(exported));
    }
    expect(python(PILLOW, ...outputs)).toEqual(expected);
  });

  it('decodes a progressive one, and turns a photograph upright', async () => {
    const turned = [2, 3, 4, 5, 6, 7, 8].map((orientation) => ['RGB', orientation, { subsampling: 0 }]);
    const paths = makeJpegs([['RGB', 1, { progressive: true }], ...turned]);
    for (const [i, expected] of python(PILLOW, ...paths).entries()) {
      const dataset = await imported(readFileSync(paths[i]));
      expect([dataset.transferSyntax, dataset.get('LossyImageCompression')]).toEqual(['1.2.840.10008.1.2.1', '01']);
      expect(largestError(await samplesOf(dataset), expected), paths[i]).toBeLessThan(4);
      if (i > 0) continue;
      expectConformant(await write(dataset));
      expect(largestError(python(PILLOW, saved(await exportMedia(dataset, 'jpeg')))[0], expected)).toBeLessThan(12);
    }
  });

  it('refuses CMYK, and a file that is cut off', async () => {
    const [cmyk, whole] = makeJpegs([
      ['CMYK', 1, {}],
      ['RGB', 1, {}],
    ]).map((path) => readFileSync(path));
    await expect(importMedia(cmyk)).rejects.toThrow(/CMYK/);
    await expect(importMedia(whole.subarray(0, -100))).rejects.toMatchObject(failure('malformed'));
  });
});

describe('PDF', () => {
  const documents = ['%PDF-1.4\n%%EOF', '%PDF-1.4\n%%EOF\n', '%PDF-1.4\n%%EOF\n\0'].map((text) => Buffer.from(text));

  it.each(documents)('comes out as it went in, whatever its length', async (pdf) => {
    expect(Buffer.from(await exportMedia(await imported(pdf), 'pdf'))).toEqual(pdf);
  });

  it.skipIf(!hasTools('dciodvfy', 'dcm2pdf', 'pdf2dcm'))('passes to and from DCMTK, and conforms', async () => {
    const pdf = documents[1];
    const path = saved(await write(await importMedia(pdf)));
    expectConformant(readFileSync(path));
    run('dcm2pdf', path, `${path}.pdf`);
    run('pdf2dcm', `${path}.pdf`, `${path}.dcm`);
    expect(Buffer.from(await exportMedia(parse(readFileSync(`${path}.dcm`)), 'pdf'))).toEqual(pdf);
  });

  it('is not made of an image', async () => {
    const image = createImage({ data: new Uint8Array(2), rows: 1, columns: 2 });
    await expect(exportMedia(image, 'pdf')).rejects.toMatchObject(failure('unsupported'));
  });
});

it('formats are told by name and by signature, and a DICOM file is none of them', async () => {
  expect(['a.JPG', 'a.jpeg', 'a.png', 'a.pdf', 'png', 'a.dcm'].map(mediaFormatOfName)).toEqual([
    'jpeg',
    'jpeg',
    'png',
    'pdf',
    undefined,
    undefined,
  ]);
  expect(mediaFormatOf(await write(await importMedia(Buffer.from('%PDF-1.4'))))).toBe(undefined);
  await expect(importMedia(new Uint8Array(0))).rejects.toMatchObject(failure('malformed'));
});
