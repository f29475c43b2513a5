import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  bytesOf,
  concat,
  EXPLICIT,
  element,
  encapsulated,
  imageHeader,
  metaElements,
  part10,
  pixelData,
} from '../builders/file.mjs';
import { temporaryFolder } from '../support/outside.js';

export const CT = '1.2.840.10008.5.1.4.1.1.2';
export const AXIAL = [1, 0, 0, 0, 1, 0];

const ATTRIBUTES = {
  characterSet: [0x00080005, 'CS'],
  imageType: [0x00080008, 'CS'],
  sopClass: [0x00080016, 'UI'],
  uid: [0x00080018, 'UI'],
  date: [0x00080020, 'DA'],
  time: [0x00080030, 'TM'],
  modality: [0x00080060, 'CS'],
  description: [0x0008103e, 'LO'],
  name: [0x00100010, 'PN'],
  patient: [0x00100020, 'LO'],
  thickness: [0x00180050, 'DS'],
  echoTime: [0x00180081, 'DS'],
  echo: [0x00180086, 'IS'],
  study: [0x0020000d, 'UI'],
  series: [0x0020000e, 'UI'],
  studyId: [0x00200010, 'SH'],
  seriesNumber: [0x00200011, 'IS'],
  acquisition: [0x00200012, 'IS'],
  number: [0x00200013, 'IS'],
  position: [0x00200032, 'DS'],
  orientation: [0x00200037, 'DS'],
  timePoint: [0x00200100, 'IS'],
  spacing: [0x00280030, 'DS'],
  intercept: [0x00281052, 'DS'],
  slope: [0x00281053, 'DS'],
};

let serial = 0;

/** A 3x2 CT file. Pass `null` to leave an attribute out; `more` holds further elements. */
export function sliceFile({ z = 0, image = {}, pixels = undefined, more = [], encoding = EXPLICIT, ...given } = {}) {
  const values = {
    ...{ sopClass: CT, uid: `1.2.3.9.${++serial}`, date: '20240102', time: '0304', modality: 'CT', name: 'Doe^Jane' },
    ...{ patient: '007', study: '1.2.3', series: '1.2.3.1', studyId: 'S', seriesNumber: 1, number: 1 },
    ...{ position: [0, 0, z], orientation: AXIAL, spacing: [0.5, 0.25] },
    ...given,
  };
  const format = { rows: 2, columns: 3, ...image };
  const parts = Object.entries(values)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => [ATTRIBUTES[key][0], element(...ATTRIBUTES[key], value)]);
  const tagOf = (part) => {
    const [group, number] = new Uint16Array(part(EXPLICIT).buffer, 0, 2);
    return group * 0x10000 + number;
  };
  const samples = pixels ?? new Uint16Array(format.rows * format.columns * (format.frames ?? 1));
  const rest = [...imageHeader(format), ...more, ArrayBuffer.isView(samples) ? pixelData(samples) : samples];
  const sorted = [...parts, ...rest.map((part) => [tagOf(part), part])].sort(([a], [b]) => a - b);
  return part10(
    sorted.map(([, part]) => part),
    encoding,
    metaElements(encoding.uid, values.sopClass ?? '', values.uid ?? ''),
  );
}

/** One RLE segment that repeats a value (PS3.5 Annex G). */
export const rleFrame = (value, run = 6) =>
  concat([bytesOf(Uint32Array.from({ length: 16 }, (_, i) => [1, 64][i] ?? 0)), [257 - run, value]]);

export function rleFile(frames, given = {}) {
  const image = { frames: frames.length, bitsAllocated: 8 };
  return sliceFile({ image, encoding: { uid: '1.2.840.10008.1.2.5' }, pixels: encapsulated(frames), ...given });
}

/** A temporary folder with these files. */
export function folderOf(files) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}
