import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from '../../src/index.js';
import { bytesOf, EXPLICIT, element, imageFile, item, sequence } from '../builders/file.mjs';
import { python, temporaryFolder } from '../support/outside.js';

/** The file of an image, by default one row of these samples. */
export function fileOf(samples, more = [], image = {}, encoding = EXPLICIT) {
  const { samplesPerPixel = 1, rows = 1, frames } = image;
  const header = {
    rows,
    columns: samples.length / samplesPerPixel / rows / (frames ?? 1),
    bitsAllocated: samples.BYTES_PER_ELEMENT * 8,
    signed: samples.constructor.name.includes('Int'),
    ...image,
  };
  const float = { Float32Array: [0x7fe00008, 'OF'], Float64Array: [0x7fe00009, 'OD'] }[samples.constructor.name];
  return imageFile(header, float ? element(...float, samples) : samples, encoding, more);
}

export const datasetOf = (...args) => parse(fileOf(...args));
export const codesOf = (dataset) => dataset.warnings.map(({ code }) => code);
export const ramp = (Type, length, first = 0, step = 1) => Type.from({ length }, (_, i) => first + i * step);

export const windowOf = (center, width, shape?) => [
  element(0x00281050, 'DS', center),
  element(0x00281051, 'DS', width),
  ...(shape ? [element(0x00281056, 'CS', shape)] : []),
];
export const rescaleOf = (slope, intercept) => [element(0x00281052, 'DS', intercept), element(0x00281053, 'DS', slope)];

export const MODALITY_LUT = 0x00283000;
export const VOI_LUT = 0x00283010;
export const PRESENTATION_LUT = 0x20500010;
export const lutOf = (tag, descriptor, entries, vr = 'US') =>
  sequence(tag, [item([element(0x00283002, vr, descriptor), element(0x00283006, 'OW', entries)])]);

export const paletteOf = (descriptor, tables, { segmented = false, vr = 'US' } = {}) => [
  ...tables.map((_, i) => element(0x00281101 + i, vr, descriptor)),
  ...tables.map((table, i) => element((segmented ? 0x00281221 : 0x00281201) + i, 'OW', table)),
];

/** An overlay plane from one number for each pixel. Without `bits` it has no Overlay Data. */
export function overlayOf({ group = 0x6000, rows, columns, bits, origin = [1, 1], type = 'G', ...more }) {
  const packed = new Uint8Array(Math.ceil((bits?.length ?? 0) / 16) * 2);
  for (const [i, bit] of bits?.entries() ?? []) packed[i >> 3] |= bit << (i & 7);
  const attributes = [
    [0x0010, 'US', rows],
    [0x0011, 'US', columns],
    [0x0015, 'IS', more.frames],
    [0x0040, 'CS', type],
    [0x0050, 'SS', origin],
    [0x0051, 'US', more.firstFrame],
    [0x0100, 'US', more.allocated ?? 1],
    [0x0102, 'US', more.position ?? 0],
    [0x1500, 'LO', more.label],
    [0x3000, 'OW', bits && new Uint16Array(packed.buffer)],
  ];
  return attributes
    .filter(([, , value]) => value !== undefined)
    .map(([number, vr, value]) => element(group * 0x10000 + number, vr, value));
}

export function saved(bytes, name = 'image.dcm', folder = temporaryFolder()) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

export const base64Of = (array) => Buffer.from(bytesOf(array)).toString('base64');

/** The bytes, in base64, of the numpy array that an expression over `ds` gives. */
export const pydicomArray = (path, expression) =>
  python(
    `import sys, json, base64, numpy as np, pydicom
from pydicom.pixel_data_handlers.util import *
ds = pydicom.dcmread(sys.argv[1])
print(json.dumps(base64.b64encode(np.ascontiguousarray(${expression}).tobytes()).decode()))`,
    path,
  );

export function largestDifference(ours, theirs) {
  if (ours.length !== theirs.length) return Infinity;
  return ours.reduce((most, value, i) => Math.max(most, Math.abs(value - theirs[i])), 0);
}
