import { deflateRawSync, deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decodeFrameSync, frameCount, isDicom, parse } from '../../src/index.js';
import {
  BIG_ENDIAN,
  concat,
  EXPLICIT,
  element,
  encode,
  hex,
  IMPLICIT,
  imageFile,
  imageHeader,
  item,
  latin1,
  metaElements,
  PREAMBLE,
  part10,
  pixelData,
  sequence,
  UNDEFINED,
  withGroupLength,
} from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';
import { CODE, expectTail, ID, MODALITY, NAME, PROCEDURES, ROWS, repaired, valid } from './samples.js';

const BODY = [MODALITY, NAME, ID, ROWS];
const DEFLATED = '1.2.840.10008.1.2.1.99';
const withBody = (uid, body) => part10([body], { uid });

describe('the start of a file', () => {
  test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('reads Part 10 in $uid', (encoding) => {
    const dataset = valid(part10(BODY, encoding));
    expectTail(dataset);
    expect(dataset.get('Rows')).toBe(512);
    expect([dataset.transferSyntax, dataset.fileKind]).toEqual([encoding.uid, 'part10']);
    expect(dataset.meta.get('MediaStorageSOPInstanceUID')).toBe('1.2.3.4');
    expect(dataset.group(2)).toEqual([]);
  });

  test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('finds $uid with no preamble or meta group', (encoding) => {
    const dataset = repaired(encode(BODY, encoding), 'no-preamble', 'no-meta-group');
    expect([dataset.transferSyntax, dataset.fileKind, dataset.get('Rows')]).toEqual([encoding.uid, 'raw', 512]);
    expect(dataset.preamble).toBeUndefined();
  });

  test.each([132, 128])('reads a meta group that lacks the first %i bytes', (missing) => {
    expectTail(repaired(part10(BODY, IMPLICIT).subarray(missing), 'no-preamble'));
  });

  test('takes any preamble', () => {
    const bytes = part10(BODY);
    bytes.set(encode([MODALITY, ROWS]));
    expectTail(valid(bytes));
    expect(parse(bytes).preamble).toEqual(bytes.subarray(0, 128));
  });

  test('reads a data set straight behind DICM', () => {
    expectTail(repaired(concat([PREAMBLE, encode(BODY, IMPLICIT)]), 'no-meta-group'));
  });

  test('reads a file that is only a meta group', () => {
    expect(valid(part10([])).size).toBe(0);
  });

  test.each([
    ['nothing', new Uint8Array(0), 'empty-input'],
    ['text', latin1('Dear colleague, this is no image. '.repeat(9)), 'not-dicom'],
    ['zeros', new Uint8Array(4096), 'not-dicom'],
    ['a PNG', concat([hex('89504e470d0a1a0a0000000d49484452'), new Uint8Array(200)]), 'not-dicom'],
    ['an MP4', concat([hex('0000001866747970'), latin1('mp42'.repeat(50))]), 'not-dicom'],
    ['an icon', concat([hex('00000100010010100000010020006804000016000000'), new Uint8Array(1200)]), 'not-dicom'],
    ['three bytes', hex('080005'), 'not-dicom'],
  ])('refuses %s', (_, bytes, code) => {
    expect(errorOf(() => parse(bytes)).code).toBe(code);
    expect(isDicom(bytes)).toBe(false);
    expectTail(parse(part10(BODY)));
  });

  test('isDicom needs only the start of a file', () => {
    expect(isDicom(part10(BODY).subarray(0, 132))).toBe(true);
    expect(isDicom(encode(BODY, IMPLICIT))).toBe(true);
  });

  test('takes any view of the bytes, and refuses anything else', () => {
    const bytes = part10(BODY);
    const padded = concat([[1, 2, 3], bytes, [4]]);
    for (const input of [
      bytes.buffer,
      Buffer.from(padded.buffer, 3, bytes.length),
      new DataView(padded.buffer, 3, bytes.length),
    ]) {
      expectTail(valid(input));
    }
    expect(errorOf(() => parse('image.dcm')).code).toBe('invalid-argument');
  });
});

describe('the meta group', () => {
  const meta = metaElements(IMPLICIT.uid);
  const file = (metaParts, body = BODY) => concat([PREAMBLE, encode(metaParts), encode(body, IMPLICIT)]);

  test('may lack its length', () => expectTail(repaired(file(meta), 'meta-group-length')));

  test('is read past a length that leaves out its private elements', () => {
    const dataset = repaired(file([withGroupLength(2, meta), element(0x00020100, 'UI', '1.2.9')]), 'meta-group-length');
    expect(dataset.meta.get('PrivateInformationCreatorUID')).toBe('1.2.9');
    expectTail(dataset);
  });

  test('ends where the group does, even if its length says more', () => {
    expectTail(repaired(file([element(0x00020000, 'UL', 400), ...meta]), 'meta-group-length'));
  });

  test('may have an empty version', () => {
    expectTail(repaired(part10(BODY, IMPLICIT, [element(0x00020001, 'OB'), ...meta.slice(1)]), 'meta-encoding'));
  });

  test.each([IMPLICIT, BIG_ENDIAN])('may be encoded in $uid', (encoding) => {
    const dataset = repaired(file([encode([withGroupLength(2, meta)], encoding)]), 'meta-encoding');
    expect(dataset.transferSyntax).toBe(IMPLICIT.uid);
    expectTail(dataset);
  });

  test('does not take in a meta element that opens the data set', () => {
    const dataset = repaired(part10([element(0x00020003, 'UI', '9.9'), ...BODY], IMPLICIT), 'meta-in-dataset');
    expect(dataset.meta.get('MediaStorageSOPInstanceUID')).toBe('1.2.3.4');
    expectTail(dataset);
  });

  test('leaves out a sequence of group 0002 inside the data set', () => {
    const stray = sequence(0x00021110, [item([CODE])], { length: UNDEFINED });
    expect(repaired(part10([MODALITY, stray, NAME, ID]), 'meta-in-dataset').size).toBe(3);
  });

  test('keeps the first of two transfer syntaxes', () => {
    const second = [
      element(0x00020010, 'UI', IMPLICIT.uid),
      element(0x00020012, 'UI', '1.2'),
      element(0x00020013, 'SH', 'X'),
    ];
    const dataset = repaired(part10([...second, ...BODY]), 'meta-in-dataset');
    expect(dataset.transferSyntax).toBe(EXPLICIT.uid);
    expectTail(dataset);
  });
});

describe('the transfer syntax', () => {
  test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('is found to be $uid when none is declared', (encoding) => {
    const dataset = repaired(part10(BODY, encoding, metaElements(undefined)), 'no-transfer-syntax');
    expect([dataset.transferSyntax, dataset.get('Rows')]).toEqual([encoding.uid, 512]);
  });

  test.each([
    [IMPLICIT, EXPLICIT],
    [EXPLICIT, IMPLICIT],
    [EXPLICIT, BIG_ENDIAN],
    [BIG_ENDIAN, EXPLICIT],
  ])('is corrected from %o to %o', (declared, actual) => {
    const dataset = repaired(part10(BODY, { ...actual, uid: declared.uid }), 'wrong-transfer-syntax');
    expect([dataset.transferSyntax, dataset.get('Rows')]).toEqual([actual.uid, 512]);
  });

  test('stays compressed over an implicit body', () => {
    const dataset = repaired(part10(BODY, { uid: '1.2.840.10008.1.2.5', implicit: true }), 'wrong-transfer-syntax');
    expect([dataset.transferSyntax, dataset.get('Rows')]).toEqual(['1.2.840.10008.1.2.5', 512]);
  });

  test('may be unknown', () => {
    const dataset = repaired(part10(BODY, { uid: '1.3.6.1.4.1.99' }), 'unknown-transfer-syntax');
    expect([dataset.transferSyntax, dataset.get('Rows')]).toEqual(['1.3.6.1.4.1.99', 512]);
  });

  test('ends at its padding', () => {
    const dataset = parse(part10(BODY, { ...BIG_ENDIAN, uid: '1.2.840.10008.1.2.2\0\0\0\0\0junk' }));
    expect([dataset.transferSyntax, dataset.get('Rows')]).toEqual(['1.2.840.10008.1.2.2', 512]);
  });

  test('of GE has big-endian pixels among little-endian elements', () => {
    const pixels = element(0x7fe00010, 'OW', hex('0102 0304'));
    const dataset = valid(imageFile({ rows: 1, columns: 2 }, pixels, { uid: '1.2.840.113619.5.2', implicit: true }));
    expect([...decodeFrameSync(dataset, 0).data]).toEqual([0x0102, 0x0304]);
  });
});

describe('a deflated file', () => {
  const body = encode([
    MODALITY,
    sequence(PROCEDURES, [item([CODE], { length: UNDEFINED })], { length: UNDEFINED }),
    NAME,
    ID,
  ]);

  test.each([DEFLATED, '1.2.840.10008.1.2.4.95', '1.2.840.10008.1.2.4.205'])('opens under %s, padded or not', (uid) => {
    for (const pad of [[], [0]]) {
      const dataset = valid(withBody(uid, concat([deflateRawSync(body), pad])));
      expect(dataset.get('ProcedureCodeSequence')[0].get('CodeValue')).toBe('T-D1100');
      expect(dataset.transferSyntax).toBe(uid);
    }
  });

  test('may not be deflated at all', () => expectTail(repaired(withBody(DEFLATED, body), 'not-deflated')));
  test('may have a zlib header', () => expectTail(repaired(withBody(DEFLATED, deflateSync(body)), 'zlib-header')));

  test('that is cut off gives what inflated', () => {
    const filler = Array.from({ length: 4000 }, (_, i) => element(0x00111000 + i, 'LO', `value ${i * 7919}`));
    const bytes = withBody(DEFLATED, deflateRawSync(encode([NAME, ID, ...filler])));
    expectTail(repaired(bytes.subarray(0, bytes.length - 500), 'truncated'));
  });

  test('that is damaged is refused', () => {
    expect(errorOf(() => parse(withBody(DEFLATED, hex('ff ff ff ff ff ff ff ff')))).code).toBe('malformed');
  });

  test('is inflated up to the limit, and no further', () => {
    const bytes = withBody(
      DEFLATED,
      deflateRawSync(encode([NAME, ID, element(0x00420011, 'OB', new Uint8Array(40e6).fill(7))])),
    );
    expect(errorOf(() => parse(bytes, { maxInflatedSize: 1e6 })).code).toBe('limit-exceeded');
    expect(parse(bytes).get('EncapsulatedDocument').at(-1)).toBe(7);
  });
});

describe('ACR-NEMA and its relatives', () => {
  const identification = (code) => withGroupLength(8, [element(0x00080010, 'SH', code)]);
  const geometry = (more = {}) =>
    imageHeader({ rows: 2, columns: 3, samplesPerPixel: null, photometric: null, ...more });
  const pixels = Uint16Array.of(1, 2, 3, 0x100, 0x200, 0x300);

  test.each([
    ['04 00 00 00', {}],
    ['00 00 00 04', { bigEndian: true }],
    ['00 00 04 00', { exchangedHalves: true }],
    ['00 04 00 00', { bigEndian: true, exchangedHalves: true }],
  ])('reads the byte order whose first length is %s', (firstLength, order) => {
    const parts = [identification('ACR-NEMA 2.0'), element(0x00186020, 'SL', -70000), ...geometry(), pixelData(pixels)];
    const bytes = encode(parts, { implicit: true, ...order });
    expect(bytes.subarray(4, 8)).toEqual(hex(firstLength));
    const dataset = repaired(
      bytes,
      'no-preamble',
      'no-meta-group',
      ...(order.exchangedHalves ? ['exchanged-halves'] : []),
    );
    expect([dataset.fileKind, dataset.get('ReferencePixelX0')]).toEqual(['acr-nema', -70000]);
    expect(decodeFrameSync(dataset, 0)).toMatchObject({ data: pixels, photometric: 'MONOCHROME2', samplesPerPixel: 1 });
    expect(codesOf(dataset)).toContain('assumed-attribute');
  });

  test.each([{}, { bigEndian: true }])('reads a file that starts with group 0000, in %o', (order) => {
    const parts = [
      withGroupLength(0, [element(0x00000010, 'SH', 'ACR-NEMA 1.0')]),
      identification('ACR-NEMA 1.0'),
      ROWS,
    ];
    expect(parse(encode(parts, { implicit: true, ...order })).get('Rows')).toBe(512);
  });

  test('follows Image Location to the pixels', () => {
    const parts = [
      identification('ACR-NEMA 1.0'),
      ...geometry(),
      element(0x00280200, 'US', 0x7fe2),
      element(0x7fe20010, 'OW', pixels),
    ];
    expect(decodeFrameSync(parse(encode(parts, IMPLICIT)), 0).data).toEqual(pixels);
  });

  test('reads 24 bits allocated as RGB', () => {
    const rgb = Uint8Array.from({ length: 18 }, (_, i) => i);
    const parts = [identification('ACR-NEMA 2.0'), ...geometry({ bitsAllocated: 24 }), pixelData(rgb)];
    expect(decodeFrameSync(parse(encode(parts, IMPLICIT)), 0)).toMatchObject({
      data: rgb,
      samplesPerPixel: 3,
      photometric: 'RGB',
    });
  });

  test.each(['ACRNEMA_LIBIDO_1.1', 'CANRME_AILIBOD1_1.'])('exchanges Rows and Columns of %s', (code) => {
    const bytes = encode([identification(code), ...geometry(), pixelData(pixels)], IMPLICIT);
    const dataset = repaired(bytes, 'no-preamble', 'no-meta-group', 'exchanged-rows-columns');
    expect([dataset.fileKind, dataset.get('Rows'), dataset.get('Columns')]).toEqual(['libido', 3, 2]);
  });

  test('gives the images of a Papyrus file as frames', () => {
    const image = (value) => item([...imageHeader({ rows: 1, columns: 1 }), pixelData(Uint16Array.of(value))]);
    const parts = [NAME, element(0x00410010, 'LO', 'PAPYRUS 3.0'), sequence(0x00411050, [image(7), image(8)])];
    const dataset = valid(part10(parts, IMPLICIT));
    expect([dataset.fileKind, frameCount(dataset), decodeFrameSync(dataset, 1).data[0]]).toEqual(['papyrus', 2, 8]);
  });
});
