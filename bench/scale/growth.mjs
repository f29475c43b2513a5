// Shows that time and memory grow in proportion: each shape at a size and at ten times it, in processes of their own.
// usage, after a build: node bench/scale/growth.mjs
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as dicomet from 'dicomet';
import {
  element,
  encapsulated,
  encode,
  hex,
  IMPLICIT,
  imageFile,
  item,
  part10,
  SECONDARY_CAPTURE,
  sequence,
} from '../../test/builders/file.mjs';
import { losslessJpeg } from '../../test/builders/jpeg.mjs';
import { peakMemory } from '../peak-memory.mjs';

const { parse, write } = dicomet;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const group = (tag, ...parts) => sequence(tag, [item(parts)]);
const IDENTITY = [element(0x00080016, 'UI', SECONDARY_CAPTURE), element(0x00080018, 'UI', '1.2.3')];

function check(condition) {
  if (!condition) throw new Error('The result is wrong');
}

function enhancedImage(frames) {
  const shared = group(
    0x52009229,
    group(0x00209116, element(0x00200037, 'DS', [1, 0, 0, 0, 1, 0])),
    group(0x00289110, element(0x00280030, 'DS', [1, 1])),
  );
  const perFrame = times(frames, (i) =>
    item([
      group(0x00209113, element(0x00200032, 'DS', [0, 0, i])),
      group(0x00289132, element(0x00281050, 'DS', 40), element(0x00281051, 'DS', 400)),
    ]),
  );
  return imageFile({ rows: 8, columns: 8, frames }, new Uint16Array(64 * frames), undefined, [
    shared,
    sequence(0x52009230, perFrame),
  ]);
}

function fragmentedImage(fragments) {
  const frame = losslessJpeg({ samples: new Uint16Array(64).fill(7), rows: 8, columns: 8, precision: 16 });
  const halves = [frame.subarray(0, 20), frame.subarray(20)];
  return imageFile(
    { rows: 8, columns: 8, frames: fragments / 2 },
    encapsulated(times(fragments, (i) => halves[i % 2])),
    { uid: dicomet.TransferSyntax['jpeg-lossless'] },
  );
}

function directory(records) {
  const dicomdir = new dicomet.Dicomdir();
  for (let i = 0; i < records; i++) {
    const series = `1.2.${Math.floor(i / 100)}`;
    const attributes = {
      SOPClassUID: SECONDARY_CAPTURE,
      SOPInstanceUID: `1.3.${i}`,
      PatientID: 'P',
      StudyInstanceUID: '1.4',
      SeriesInstanceUID: series,
      InstanceNumber: i,
    };
    dicomdir.add(`IMAGES/I${i}`, new dicomet.Dataset(attributes));
  }
  return dicomet.writeDicomdir(dicomdir);
}

const SHAPES = {
  'frames with per-frame groups: render each, load the volume, write': {
    size: 20_000,
    build: enhancedImage,
    async work(bytes, size) {
      const dataset = parse(bytes);
      for (let i = 0; i < size; i++) await dicomet.renderFrame(dataset, i);
      check((await dicomet.loadVolume(dataset)).data.length === 64 * size);
      await write(dataset, { transferSyntax: 'implicit' });
    },
  },
  'fragments without an offset table: decode each frame': {
    size: 100_000,
    build: fragmentedImage,
    async work(bytes) {
      for await (const { data } of dicomet.decodeFrames(parse(bytes))) check(data[63] === 7);
    },
  },
  'numbers in a structure set: convert to JSON, write as explicit': {
    size: 3_000_000,
    build(size) {
      const contour = encode(
        [
          item([
            element(
              0x30060050,
              'DS',
              times(3000, (i) => (i * 0.37).toFixed(2)),
            ),
          ]),
        ],
        IMPLICIT,
      );
      return part10(
        [
          ...IDENTITY,
          group(
            0x30060039,
            sequence(
              0x30060040,
              times(size / 3000, () => contour),
            ),
          ),
        ],
        IMPLICIT,
      );
    },
    async work(bytes, size) {
      const json = dicomet.toDicomJson(parse(await write(parse(bytes), { transferSyntax: 'explicit' })));
      check(
        json[30060039].Value[0][30060040].Value.flatMap((one) => one[30060050].Value.length).length === size / 3000,
      );
    },
  },
  'DICOMDIR records: read, list, write': {
    size: 100_000,
    build: directory,
    work(bytes, size) {
      const dicomdir = dicomet.parseDicomdir(bytes);
      check(dicomdir.files().length === size && dicomet.writeDicomdir(dicomdir).length === bytes.length);
    },
  },
  'elements that each need a repair: read, convert, write': {
    size: 500_000,
    build: (size) =>
      part10([
        ...IDENTITY,
        ...times(size, (i) =>
          element(0x00091000 + ((size - i) % 1000) + 0x20000 * Math.floor((size - i) / 1000), 'SH', hex('414243')),
        ),
      ]),
    async work(bytes, size) {
      const dataset = parse(bytes);
      check(Object.keys(dicomet.toDicomJson(dataset)).length === size + 2);
      await write(dataset);
    },
  },
};

async function measureInThisProcess(name, size, path) {
  const bytes = readFileSync(path);
  const before = process.memoryUsage.rss();
  const start = performance.now();
  await SHAPES[name].work(bytes, size);
  const megabytes = (peakMemory() - before) / 1e6;
  console.log(JSON.stringify({ milliseconds: performance.now() - start, megabytes }));
}

function measureAll() {
  const folder = mkdtempSync(join(tmpdir(), 'dicomet-growth-'));
  const script = fileURLToPath(import.meta.url);
  const inChild = (...args) => execFileSync(process.execPath, [script, ...args.map(String)]);
  try {
    for (const [name, shape] of Object.entries(SHAPES)) {
      const [small, large] = [shape.size / 10, shape.size].map((size) => {
        inChild('build', name, size, join(folder, 'input'));
        return JSON.parse(inChild('measure', name, size, join(folder, 'input')));
      });
      const change = (unit, label) =>
        `${small[unit].toFixed(0)} to ${large[unit].toFixed(0)} ${label} (${(large[unit] / small[unit]).toFixed(1)}×)`;
      console.log(
        `${shape.size / 10} to ${shape.size} ${name}\n  ${change('milliseconds', 'ms')}, ${change('megabytes', 'MB')}`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [role, name, size, path] = process.argv.slice(2);
if (role === 'build') writeFileSync(path, SHAPES[name].build(Number(size)));
else if (role === 'measure') await measureInThisProcess(name, Number(size), path);
else measureAll();
