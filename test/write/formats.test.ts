import { describe, expect, it } from 'vitest';
import { Dataset, generateUid, parse, write } from '../../src/index.js';
import { element, encode, IMPLICIT, item, part10, sequence, withGroupLength } from '../builders/file.mjs';
import { failure, samplesOf, slope } from './support.js';

const name = (value) => element(0x00100010, 'PN', value);

describe('ACR-NEMA and LibIDO', () => {
  const samples = slope(Uint16Array, 6);
  const acr = (code, rows, columns) => [
    withGroupLength(8, [element(0x00080010, 'SH', code)]),
    withGroupLength(0x28, [
      element(0x00280010, 'US', rows),
      element(0x00280011, 'US', columns),
      element(0x00280100, 'US', 16),
    ]),
    withGroupLength(0x7fe0, [element(0x7fe00010, 'OW', samples)]),
  ];
  const plain = () => new Dataset({ Rows: 2, Columns: 3, BitsAllocated: 16, PixelData: samples });
  const libido = encode(acr('ACRNEMA_LIBIDO_1.1', 3, 2), IMPLICIT);

  it('has a recognition code, group lengths and no VRs, in either byte order', async () => {
    expect(await write(plain(), { format: 'acr-nema' })).toEqual(encode(acr('ACR-NEMA 2.0', 2, 3), IMPLICIT));
    const big = await write(plain(), { format: 'acr-nema', transferSyntax: 'big-endian' });
    expect(big).toEqual(encode(acr('ACR-NEMA 2.0', 2, 3), { implicit: true, bigEndian: true }));
    expect(await write(parse(big), { format: 'acr-nema' })).toEqual(big);
  });

  it('exchanges Rows and Columns for LibIDO, once', async () => {
    expect(await write(plain(), { format: 'libido' })).toEqual(libido);
    expect(await write(parse(libido), { format: 'libido' })).toEqual(libido);
  });

  it.each(['part10', 'raw', 'acr-nema'])(
    'leaves LibIDO for %s with Rows and Columns in their places',
    async (format) => {
      const copy = parse(await write(parse(libido), { format }));
      expect([copy.get('Rows'), copy.get('Columns'), copy.get('RecognitionCode')]).toEqual([2, 3, 'ACR-NEMA 2.0']);
    },
  );

  it.each([false, true])('puts the halves of 32-bit pixels in order too (big endian: %s)', async (bigEndian) => {
    const deep = Uint32Array.of(0x01020304, 0x05060708);
    const size = [element(0x00280010, 'US', 1), element(0x00280011, 'US', 2), element(0x00280100, 'US', 32)];
    const groups = [
      withGroupLength(8, [element(0x00080010, 'SH', 'ACR-NEMA 2.0')]),
      withGroupLength(0x28, size),
      withGroupLength(0x7fe0, [element(0x7fe00010, 'OW', deep)]),
    ];
    const exchanged = parse(encode(groups, { implicit: true, bigEndian, exchangedHalves: true }));
    expect(await samplesOf(exchanged)).toEqual([...deep]);
    expect(await samplesOf(parse(await write(exchanged)))).toEqual([...deep]);
  });

  it('puts exchanged halves in order', async () => {
    const exchanged = parse(encode(acr('ACR-NEMA 2.0', 2, 3), { implicit: true, exchangedHalves: true }));
    const file = await write(exchanged, { format: 'acr-nema' });
    expect(file).toEqual(encode(acr('ACR-NEMA 2.0', 2, 3), IMPLICIT));
    expect(await samplesOf(parse(file))).toEqual([...samples]);
  });
});

describe('DICOMDIR', () => {
  function directory(title, firstName) {
    const record = (next, text) => item([element(0x00041400, 'UL', next), element(0x00041420, 'UL', 0), name(text)]);
    const head = (first, last) => [
      element(0x00041130, 'CS', title),
      element(0x00041200, 'UL', first),
      element(0x00041202, 'UL', last),
    ];
    const first = part10(head(0, 0)).length + 12;
    const second = first + encode([record(0, firstName)]).length;
    return part10([...head(first, second), sequence(0x00041220, [record(second, firstName), record(0, 'B')])]);
  }

  it('moves its offsets with its records', async () => {
    const dataset = parse(directory('CD', 'A'));
    expect(await write(dataset)).toEqual(directory('CD', 'A'));
    dataset.set('FileSetID', 'A LONGER ONE').get('DirectoryRecordSequence')[0].set('PatientName', 'Doe^Jane');
    expect(await write(dataset)).toEqual(directory('A LONGER ONE', 'Doe^Jane'));
  });

  it('refuses an offset that would lead to no record', async () => {
    const shortened = parse(directory('CD', 'A'));
    shortened.get('DirectoryRecordSequence').pop();
    await expect(write(shortened)).rejects.toMatchObject(failure('record-offset'));
    await expect(write(parse(directory('CD', 'A')).set(0x00041200, 10))).rejects.toMatchObject(
      failure('record-offset'),
    );
  });
});

describe('generateUid', () => {
  it('gives version 4 UUIDs under 2.25', () => {
    const uids = Array.from({ length: 500 }, () => generateUid());
    expect(new Set(uids).size).toBe(500);
    for (const uid of uids) {
      expect(uid).toMatch(/^2\.25\.[1-9]\d*$/);
      expect(BigInt(uid.slice(5)).toString(16).padStart(32, '0')).toMatch(/^.{12}4.{3}[89ab].{15}$/);
    }
  });

  it('takes a root that leaves room', () => {
    const root = `1.2.${'3'.repeat(35)}`;
    expect(generateUid(root)).toMatch(/^1\.2\.3{35}\.[1-9]\d{0,23}$/);
    for (const wrong of [`${root}3`, '1.02', '1.2.', '']) {
      expect(() => generateUid(wrong)).toThrow(expect.objectContaining(failure('invalid-argument')));
    }
  });
});
