// Every encoder, over depth, Bits Stored, sign and color, read by DCMTK, GDCM, pydicom and libjxl.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createImage, encodedFrame, parse, write } from '../../src/index.js';
import { hasTools, python, run, temporaryFolder } from '../support/outside.js';
import { samplesOf, saved, slope } from './support.js';

const [rows, columns] = [33, 36];

function kindOf(Type, bitsStored, photometric = 'MONOCHROME2') {
  const samplesPerPixel = photometric.startsWith('MONO') ? 1 : 3;
  const data = slope(Type, rows * columns * samplesPerPixel, bitsStored);
  return {
    name: `${Type.name}-${bitsStored}-${photometric}`,
    data,
    rows,
    columns,
    samplesPerPixel,
    bitsStored,
    photometric,
  };
}

const KINDS = [
  ...[Uint8Array, Int8Array].flatMap((Type) => [6, 8].map((bits) => kindOf(Type, bits))),
  ...[Uint16Array, Int16Array].flatMap((Type) => [6, 8, 14, 16].map((bits) => kindOf(Type, bits))),
  kindOf(Uint8Array, 8, 'RGB'),
  kindOf(Uint8Array, 8, 'YBR_FULL'),
  ...[8, 12, 16].map((bits) => kindOf(Uint16Array, bits, 'RGB')),
];

// pydicom 2.3 neither masks samples nor extends their sign, so a reading is right only if its whole words are.
const READ = `
import json, pydicom, sys, warnings
warnings.simplefilter('ignore')
def read(path):
    try:
        ds = pydicom.dcmread(path)
        pixels = ds.pixel_array
        if ds.PhotometricInterpretation.startswith('YBR_FULL') and sys.argv[1] == 'rgb':
            pixels = pydicom.pixel_data_handlers.convert_color_space(pixels, 'YBR_FULL', 'RGB')
        return pixels.flatten().tolist()
    except Exception as error:
        return repr(error)
print(json.dumps([read(path) for path in sys.argv[2:]]))`;

const GDCM = ['gdcmconv', '--raw'];
const isBytes = ({ data, bitsStored }) => data[Symbol.toStringTag].startsWith('U') && bitsStored === 8;
/** GDCM 3.0 stops at an assertion on RLE and JPEG of less than a byte, and mixes up the planes of 16-bit RGB in RLE. */
function failsInGdcm({ data, bitsStored, samplesPerPixel }, { transferSyntax }) {
  const isBelowByte = data.BYTES_PER_ELEMENT === 1 && bitsStored < 8;
  if (transferSyntax === 'rle') return isBelowByte || data.BYTES_PER_ELEMENT * samplesPerPixel === 6;
  return isBelowByte && transferSyntax === 'jpeg-lossless';
}
const CASES = [
  { transferSyntax: 'rle', converters: [['dcmdrle'], GDCM] },
  { transferSyntax: 'jpeg-lossless', converters: [['dcmdjpeg', '+cn'], GDCM] },
  { transferSyntax: 'jpeg-ls-lossless', converters: [['dcmdjpls'], GDCM] },
  { transferSyntax: 'jpeg-ls', lossy: true, maxError: 1, converters: [['dcmdjpls'], GDCM] },
  { transferSyntax: 'jpeg-2000-lossless', converters: [GDCM] },
  { transferSyntax: 'jpeg-2000', lossy: true, tolerance: 1, converters: [GDCM] },
  { transferSyntax: 'jpeg-baseline', lossy: true, tolerance: 3, converters: [['dcmdjpeg'], GDCM], takes: isBytes },
];

describe.skipIf(!hasTools('pydicom', 'gdcmconv', 'dcmdrle', 'dcmdjpeg', 'dcmdjpls'))('other toolkits', () => {
  it.each(CASES)('read every kind of sample in $transferSyntax', async (given) => {
    const { converters, tolerance = 0, takes = () => true, ...options } = given;
    const folder = temporaryFolder();
    const readings = [];
    for (const kind of KINDS.filter(takes)) {
      const file = await write(createImage(kind), options);
      const ours = parse(file);
      const samples = await samplesOf(ours, { raw: !options.lossy });
      expect(ours.warnings, kind.name).toEqual([]);
      if (!options.lossy) expect(samples, kind.name).toEqual([...kind.data]);
      const path = saved(file, folder, kind.name);
      const readers = converters.filter((converter) => converter !== GDCM || !failsInGdcm(kind, options));
      for (const [command, ...flags] of readers) spawnSync(command, [...flags, path, `${path}-${command}`]);
      readings.push(
        ...[...(readers.includes(GDCM) ? [path] : []), ...readers.map(([command]) => `${path}-${command}`)].map(
          (one) => ({ path: one, samples }),
        ),
      );
    }
    const found = python(READ, options.lossy ? 'rgb' : 'raw', ...readings.map(({ path }) => path));
    const faults = readings.flatMap(({ path, samples }, i) => {
      const values = found[i];
      const error =
        values.length === samples.length && Math.max(...samples.map((one, at) => Math.abs(one - values[at])));
      return error !== false && error <= tolerance
        ? []
        : [`${path.slice(folder.length)}: ${error || String(values).slice(0, 99)}`];
    });
    expect(faults).toEqual([]);
    expect(readings.length).toBeGreaterThan(10);
  });
});

describe.skipIf(!hasTools('djxl'))("libjxl's djxl", () => {
  /** The samples of a stream, which has no sign. Versions of djxl scale integers differently, so floats are read. */
  function readStream(stream, { data, bitsStored }) {
    const path = saved(stream);
    run('djxl', path, `${path}.npy`);
    const floats = new Float32Array(new Uint8Array(readFileSync(`${path}.npy`).subarray(-4 * data.length)).buffer);
    return Array.from(floats, (share) => Math.round(Math.min(Math.max(share, 0), 1) * (2 ** bitsStored - 1)));
  }

  it.each([
    ['jpeg-xl-lossless', false, 0],
    ['jpeg-xl', true, 0.02],
  ])('reads every kind of sample in %s', async (transferSyntax, lossy, mostMeanError) => {
    for (const kind of KINDS.filter(({ photometric }) => photometric !== 'YBR_FULL')) {
      const dataset = parse(await write(createImage(kind), { transferSyntax, lossy }));
      const unused = 32 - kind.bitsStored;
      const found = readStream(await encodedFrame(dataset), kind).map((sample) =>
        kind.name.startsWith('Int') ? (sample << unused) >> unused : sample,
      );
      const error = found.reduce((sum, sample, i) => sum + Math.abs(sample - kind.data[i]), 0) / found.length;
      expect(error / 2 ** kind.bitsStored, kind.name).toBeLessThanOrEqual(mostMeanError);
    }
  });
});
