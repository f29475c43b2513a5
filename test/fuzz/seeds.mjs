// The valid inputs that the fuzzer damages. They are small, so that most mutations hit structure.
import { deflateRawSync } from 'node:zlib';
import { Dicomdir, parse, toDicomJson, toDicomXml, write, writeDicomdir } from 'dicomet';
import {
  BIG_ENDIAN,
  bytesOf,
  concat,
  EXPLICIT,
  element,
  encapsulated,
  encode,
  hex,
  IMPLICIT,
  imageHeader,
  item,
  latin1,
  offsetsOf,
  part10,
  pixelData,
  SECONDARY_CAPTURE,
  sequence,
  UNDEFINED,
} from '../builders/file.mjs';
import { dctJpeg, losslessJpeg } from '../builders/jpeg.mjs';
import { rleFrame } from '../builders/rle.mjs';

const OPEN = { length: UNDEFINED };
const SIZE = { rows: 9, columns: 14 };
const COLOR = { ...SIZE, samplesPerPixel: 3, bitsAllocated: 8 };
const syntax = (suffix) => ({ uid: `1.2.840.10008.1.2.${suffix}` });

/** Flat stretches and slopes, all below the fuzzer's marker bytes. */
const picture = (Type, length, most) => new Type(length).map((_, i) => (i % 31 < 9 ? 3 : (i * 7) % most));

const identity = (instance = 1) => [
  element(0x00080016, 'UI', SECONDARY_CAPTURE),
  element(0x00080018, 'UI', `1.2.3.${instance}`),
  element(0x00080020, 'DA', '20240229'),
  element(0x00080060, 'CS', 'OT'),
  element(0x00100010, 'PN', 'Doe^Jane'),
  element(0x00100020, 'LO', `P${instance % 2}`),
  element(0x0020000d, 'UI', `1.2.4.${instance % 2}`),
  element(0x0020000e, 'UI', `1.2.5.${instance}`),
  element(0x00200032, 'DS', [0, -1.5, 2e-3]),
  element(0x00200037, 'DS', [1, 0, 0, 0, 1, 0]),
];

function structure() {
  const code = [element(0x00080100, 'SH', 'T-1'), element(0x00080104, 'LO', hex('1b2442 3b334544 1b2842'))];
  const nested = [item([...code, sequence(0x00080121, [item(code, OPEN), item([])])]), item(code, OPEN)];
  return [
    element(0x00080000, 'UL', 0),
    element(0x00080005, 'CS', ['ISO 2022 IR 100', 'ISO 2022 IR 87', 'ISO 2022 IR 149']),
    element(0x00080008, 'CS', ['ORIGINAL', '', 'AXIAL']),
    sequence(0x00081032, nested),
    sequence(0x00081110, nested, OPEN),
    element(0x00090010, 'LO', 'ACME'),
    sequence(0x00091001, nested, { vr: 'UN' }),
    sequence(0x00091002, nested, { vr: 'UN', ...OPEN }),
    element(0x00091113, 'UL', 7),
    element(0x00100010, 'PN', concat([latin1('Böhm='), hex('1b242943 c8ab 20')])),
    element(0x00104000, 'LT', 'a\\b\r\nc'),
    element(0x00186020, 'SL', -5),
    element(0x00189087, 'FD', 0.1),
    element(0x00200013, 'IS', 12),
    element(0x00280009, 'AT', [0x00181063]),
    element(0x00280106, 'US', 3),
    element(0x00420011, 'OB', [1, 2, 3, 4]),
    element(0x00720082, 'SV', -1n),
  ];
}

const lookupTable = (tag) =>
  sequence(tag, [item([element(0x00283002, 'US', [4, 0, 16]), element(0x00283006, 'OW', [0, 9, 99, 999])])]);
const DISPLAY = [
  element(0x00281050, 'DS', 40),
  element(0x00281051, 'DS', 80),
  element(0x00281052, 'DS', -10),
  element(0x00281053, 'DS', 2),
];
const OVERLAY = [
  [0x10, 'US', 4],
  [0x11, 'US', 4],
  [0x40, 'CS', 'G'],
  [0x50, 'SS', [1, 1]],
  [0x100, 'US', 1],
  [0x102, 'US', 0],
  [0x3000, 'OW', [0x1234]],
].map(([low, vr, value]) => element(0x60000000 + low, vr, value));
const palette = (first, data) => [
  ...[0, 1, 2].map((i) => element(0x00281101 + i, 'US', [6, 0, 16])),
  ...[0, 1, 2].map((i) => element(first + i, 'OW', data)),
];
const WAVEFORM = sequence(0x54000100, [
  item([
    element(0x003a0005, 'US', 2),
    element(0x003a0010, 'UL', 2),
    element(0x003a001a, 'DS', 500),
    sequence(0x003a0200, [item([element(0x003a0210, 'DS', 1.5)]), item([])]),
    element(0x54001004, 'US', 16),
    element(0x54001006, 'CS', 'SS'),
    element(0x54001010, 'OW', [1, 2, 3, 4]),
  ]),
]);

const image = (format, pixels, more = []) => [
  ...identity(),
  ...imageHeader(format),
  ...more,
  ArrayBuffer.isView(pixels) ? pixelData(pixels) : pixels,
];

function nativeBodies() {
  const icon = sequence(0x00880200, [
    item([...imageHeader({ rows: 1, columns: 2, bitsAllocated: 8 }), pixelData(Uint8Array.of(1, 2))]),
  ]);
  return [
    structure(),
    image({ ...SIZE, frames: 2, bitsStored: 12, signed: true }, picture(Int16Array, 252, 99), [
      ...DISPLAY,
      icon,
      WAVEFORM,
      ...OVERLAY,
    ]),
    image(SIZE, picture(Uint16Array, 126, 4), [lookupTable(0x00283000), lookupTable(0x00283010)]),
    image({ ...COLOR, planar: 1 }, picture(Uint8Array, 378, 99)),
    image({ ...COLOR, photometric: 'YBR_FULL_422' }, picture(Uint8Array, 252, 99)),
    image({ ...SIZE, frames: 3, bitsAllocated: 1 }, picture(Uint8Array, 48, 99)),
    image({ ...SIZE, bitsAllocated: 12 }, picture(Uint16Array, 95, 99)),
    image({ ...SIZE, bitsAllocated: 32, bitsStored: null }, element(0x7fe00008, 'OF', picture(Float32Array, 126, 99))),
    image(
      { ...SIZE, bitsAllocated: 8, photometric: 'PALETTE COLOR' },
      picture(Uint8Array, 126, 6),
      palette(0x00281201, [0, 1, 2, 3, 4, 5]),
    ),
    image(
      { ...SIZE, bitsAllocated: 8, photometric: 'PALETTE COLOR' },
      picture(Uint8Array, 126, 6),
      palette(0x00281221, [0, 2, 0, 9, 1, 2, 99, 2, 1, 0, 0]),
    ),
  ];
}

function compressedFiles() {
  const gray = picture(Uint16Array, 126, 99);
  const color = picture(Uint8Array, 378, 99);
  const file = (suffix, format, frame, table = true, more = []) => {
    const fragments = table ? [frame, frame] : [frame.subarray(0, 20), frame.subarray(20), frame];
    return part10(
      [
        ...image({ ...format, frames: 2 }, encapsulated(fragments, table ? offsetsOf(fragments) : []), more),
        element(0xfffcfffc, 'OB', [0, 0]),
      ],
      syntax(suffix),
    );
  };
  const rle = rleFrame(gray);
  const twelve = { ...SIZE, samples: gray, precision: 12 };
  const eight = { ...COLOR, samples: color, precision: 8 };
  return [
    file('5', SIZE, rle),
    file('5', SIZE, rle, false, [element(0x7fe00001, 'OV', [0n, BigInt(rle.length + 16)])]),
    file('5', { ...COLOR, photometric: 'YBR_FULL' }, rleFrame(color, 3), false),
    file('5', { ...SIZE, bitsAllocated: 1 }, rleFrame(picture(Uint8Array, 16, 99))),
    file('8.1', SIZE, deflateRawSync(bytesOf(gray))),
    file('1.98', SIZE, bytesOf(gray)),
    file('4.70', { ...SIZE, bitsStored: 12 }, losslessJpeg(twelve), false),
    file('4.57', COLOR, losslessJpeg(eight, { predictor: 6, restartRows: 2 })),
    file('4.51', { ...SIZE, bitsStored: 12 }, dctJpeg(twelve, { restartInterval: 1 })),
    file('4.55', { ...SIZE, bitsStored: 12 }, dctJpeg(twelve, { progressive: true })),
    file(
      '4.50',
      { ...COLOR, photometric: 'YBR_FULL_422' },
      dctJpeg(eight, {
        sampling: [
          [2, 2],
          [1, 1],
          [1, 1],
        ],
      }),
    ),
  ];
}

function directory() {
  const dicomdir = new Dicomdir();
  for (const instance of [1, 2, 3]) dicomdir.add(`IMAGES/IM${instance}`, parse(part10(identity(instance))));
  return writeDicomdir(dicomdir);
}

/** A list of `{ kind, bytes }`, where the kind is file, dicomdir, json or xml. */
export async function makeSeeds() {
  const bodies = nativeBodies();
  const plain = parse(part10(image(SIZE, picture(Uint16Array, 126, 99))));
  const packaged = ['jpeg-ls-lossless', 'jpeg-2000-lossless', 'htj2k-lossless', 'jpeg-xl-lossless'];
  const compressed = compressedFiles();
  const own = [
    ...bodies.map((body, i) => part10(body, [EXPLICIT, IMPLICIT, BIG_ENDIAN][i % 3])),
    ...[EXPLICIT, IMPLICIT, BIG_ENDIAN].flatMap((encoding) => [
      part10(bodies[0], encoding),
      encode(bodies[0], encoding),
    ]),
    encode([element(0x00080000, 'UL', 0), element(0x00080010, 'SH', 'ACRNEMA_LIBIDO_1'), ...bodies[6]], {
      ...IMPLICIT,
      exchangedHalves: true,
    }),
    part10([deflateRawSync(encode(bodies[0]))], syntax('1.99')),
    ...compressed,
  ];
  // A packaged codec is started anew after each failure, which is slow, so its seeds come up less often.
  const files = [
    ...own,
    ...own,
    ...own,
    ...(await Promise.all(packaged.map((transferSyntax) => write(plain, { transferSyntax })))),
  ];
  const models = [part10(bodies[0]), part10(bodies[0]), compressed[0], own[1]].map((bytes) => parse(bytes));
  const utf8 = (text) => new TextEncoder().encode(text);
  return [
    ...files.map((bytes) => ({ kind: 'file', bytes })),
    ...Array(6).fill({ kind: 'dicomdir', bytes: directory() }),
    ...models.map((dataset) => ({ kind: 'json', bytes: utf8(JSON.stringify(toDicomJson(dataset))) })),
    ...models.map((dataset) => ({ kind: 'xml', bytes: utf8(toDicomXml(dataset)) })),
  ];
}
