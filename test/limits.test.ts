// Input past each documented limit is refused in a child process whose memory is watched and whose time is capped.
import { constants, deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { concat, element, encapsulated, encode, hex, imageFile, part10, UNDEFINED } from './builders/file.mjs';
import { losslessJpeg } from './builders/jpeg.mjs';
import { rleOfSegments } from './builders/rle.mjs';
import { runCapped } from './support/capped.js';

const ACTIONS = {
  parse: ({ dicomet, bytes }) => dicomet.parse(bytes),
  decode: ({ dicomet, bytes }) => dicomet.decodeFrame(dicomet.parse(bytes)),
  open: ({ dicomet, bytes }) => dicomet.open(bytes),
  json: ({ dicomet, bytes }) => dicomet.fromDicomJson(bytes),
  xml: ({ dicomet, bytes }) => dicomet.fromDicomXml(bytes),
};

const repeat = (bytes, count) => Buffer.alloc(bytes.length * count, bytes);
const opening = (tag, vr) => encode([element(tag, vr, [], { length: UNDEFINED })]);
const HUGE = { rows: 65535, columns: 65535 };
const compressed = (image, suffix, stream) =>
  imageFile(image, encapsulated([stream]), { uid: `1.2.840.10008.1.2.${suffix}` });

/** Deflate blocks that end on a byte can simply be repeated. */
function bomb(megabytes) {
  const blocks = deflateRawSync(new Uint8Array(2 ** 20), { finishFlush: constants.Z_FULL_FLUSH });
  return concat([repeat(blocks, megabytes), deflateRawSync(new Uint8Array(0))]);
}

function hugeJpeg() {
  const stream = Buffer.from(losslessJpeg({ samples: new Uint16Array(4), rows: 2, columns: 2, precision: 16 }));
  return stream.fill(0xff, stream.indexOf(hex('ffc3')) + 5, stream.indexOf(hex('ffc3')) + 9);
}

const CASES = [
  [
    'a million nested sequences',
    'parse',
    'limit-exceeded',
    150,
    () => part10([repeat(concat([opening(0x00081110, 'SQ'), opening(0xfffee000, 'UN')]), 1e6)]),
  ],
  [
    'eleven million items',
    'parse',
    'limit-exceeded',
    700,
    () => part10([opening(0x00081110, 'SQ'), repeat(hex('feff00e0 00000000'), 11e6)]),
  ],
  [
    'a data set that inflates to 8 GiB',
    'parse',
    'limit-exceeded',
    300,
    () => part10([bomb(8192)], { uid: '1.2.840.10008.1.2.1.99' }),
  ],
  [
    'a gzip file that inflates to 8 GiB',
    'open',
    'limit-exceeded',
    300,
    () => concat([hex('1f8b0800 00000000 0003'), bomb(8192)]),
  ],
  ['a multipart file with endless headers', 'open', 'malformed', 150, () => `--b\r\n${'Name: value\r\n'.repeat(1e6)}`],
  [
    'a frame that inflates to 8 GiB',
    'decode',
    'corrupt-frame',
    200,
    () => compressed({ rows: 8, columns: 8 }, '8.1', bomb(8192)),
  ],
  [
    'a value that claims 4 GiB',
    'decode',
    'truncated',
    150,
    () => imageFile(HUGE, element(0x7fe00010, 'OW', [1], { length: 0xfffffffe })),
  ],
  [
    'an RLE frame of 8 GiB',
    'decode',
    'limit-exceeded',
    150,
    () => compressed(HUGE, '5', rleOfSegments([hex('8100'), hex('8100')])),
  ],
  [
    'a JPEG frame of 8 GiB',
    'decode',
    'corrupt-frame',
    150,
    () => compressed({ rows: 2, columns: 2 }, '4.70', hugeJpeg()),
  ],
  [
    'JSON nested 100,000 deep',
    'json',
    'limit-exceeded',
    300,
    () => `${'{"00081110":{"vr":"SQ","Value":['.repeat(1e5)}{}${']}}'.repeat(1e5)}`,
  ],
  [
    'XML nested 100,000 deep',
    'xml',
    'limit-exceeded',
    300,
    () =>
      `<NativeDicomModel>${'<DicomAttribute tag="00081110" vr="SQ"><Item number="1">'.repeat(1e5)}${'</Item></DicomAttribute>'.repeat(1e5)}</NativeDicomModel>`,
  ],
];

test.each(CASES)('%s', (_, action, code, mostMegabytes, build) => {
  const result = runCapped(ACTIONS[action], build());
  expect(result).toMatchObject({ name: 'DicomError', code });
  expect(result.megabytes).toBeLessThan(mostMegabytes);
});
