import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { concat, element, hex, item, latin1, part10, sequence } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';
import { hasTools, python } from '../support/outside.js';

const declare = (terms) => (terms === undefined ? [] : [element(0x00080005, 'CS', terms)]);
const padded = (bytes) => (bytes.length % 2 ? concat([bytes, [0x20]]) : bytes);
const fileWith = (terms, tag, vr, bytes) => part10([...declare(terms), element(tag, vr, padded(bytes))]);

function read(terms, bytes, { tag = 0x00100010, vr = 'PN', options = undefined } = {}) {
  const dataset = parse(fileWith(terms, tag, vr, bytes), options);
  return [dataset.get(tag), ...codesOf(dataset)];
}

describe('the examples of PS3.5 Annexes H to K', () => {
  test.each([
    [
      '\\ISO 2022 IR 87',
      '59616d6164615e5461726f753d1b24423b3345441b28425e1b244242404f3a1b28423d1b24422464245e24401b28425e1b2442243f246d24261b2842',
      'Yamada^Tarou=山田^太郎=やまだ^たろう',
    ],
    [
      'ISO 2022 IR 13\\ISO 2022 IR 87',
      'd4cfc0de5ec0dbb33d1b24423b3345441b284a5e1b244242404f3a1b284a',
      'ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎',
    ],
    [
      '\\ISO 2022 IR 149',
      '486f6e675e47696c646f6e673d1b242943fbf35e1b242943d1ced4d73d1b242943c8ab5e1b242943b1e6b5bf',
      'Hong^Gildong=洪^吉洞=홍^길동',
    ],
    ['ISO_IR 192', '57616e675e5869616f446f6e673de78e8b5ee5b08fe69db13d', 'Wang^XiaoDong=王^小東='],
    ['GB18030', '57616e675e5869616f446f6e673dcdf55ed0a1b6ab3d', 'Wang^XiaoDong=王^小东='],
    ['\\ISO 2022 IR 58', '5a68616e675e5869616f446f6e673d1b242941d5c55e1b242941d0a1b6ab3d', 'Zhang^XiaoDong=张^小东='],
  ])('%s', (terms, bytes, name) => expect(read(terms, hex(bytes))).toEqual([name]));
});

test.skipIf(!hasTools('pydicom'))("every single-byte set agrees with Python's codec, alone and by escape", () => {
  const sets = {
    100: ['latin_1', '-A'],
    101: ['iso8859_2', '-B'],
    109: ['iso8859_3', '-C'],
    110: ['iso8859_4', '-D'],
    144: ['iso8859_5', '-L'],
    127: ['iso8859_6', '-G'],
    126: ['iso8859_7', '-F'],
    138: ['iso8859_8', '-H'],
    148: ['iso8859_9', '-M'],
    203: ['iso8859_15', '-b'],
    166: ['tis_620', '-T'],
  };
  const source = `
import json, sys
texts = [bytes(range(0xa1, 0x100)).decode(codec, 'ignore') for codec in sys.argv[1:]]
print(json.dumps([[text, text.encode(codec).hex()] for text, codec in zip(texts, sys.argv[1:])]))`;
  const answers = python(source, ...Object.values(sets).map(([codec]) => codec));
  Object.entries(sets).forEach(([number, [, selector]], i) => {
    const [text, bytes] = answers[i];
    const comment = { tag: 0x00104000, vr: 'LT' };
    expect(read(`ISO_IR ${number}`, hex(bytes), comment)).toEqual([text]);
    expect(
      read(`ISO 2022 IR 100\\ISO 2022 IR ${number}`, concat([latin1(`é\x1b${selector}`), hex(bytes)]), comment),
    ).toEqual([`é${text}`]);
  });
});

describe('switching', () => {
  test('to JIS X 0212', () =>
    expect(read('\\ISO 2022 IR 87\\ISO 2022 IR 159', hex('1b2428446c3f 1b2842'))).toEqual(['鷗']));
  test('ends at a delimiter', () =>
    expect(read('ISO 2022 IR 100\\ISO 2022 IR 149', hex('1b242943c8ab 5e e9'))).toEqual(['홍^é']));
  test('may last to the pad', () => expect(read('\\ISO 2022 IR 87', hex('1b 24 42 40 62 20'))).toEqual(['説']));
  test('may be left out in Korean', () => expect(read('\\ISO 2022 IR 149', hex('c8ab5eb1e6'))).toEqual(['홍^길']));
});

describe('byte 5C', () => {
  const versions = { tag: 0x00181020, vr: 'LO' };
  test('inside a JIS character separates nothing', () =>
    expect(read('\\ISO 2022 IR 87', hex('1b2442 4b5c 1b2842 5c 41'), versions)).toEqual([['本', 'A']]));
  test('inside a GBK character separates nothing', () =>
    expect(read('GBK', hex('815c 5c 41'), versions)).toEqual([['乗', 'A']]));
  test('separates values under JIS X 0201', () =>
    expect(read('ISO_IR 13', hex('b1 5c 41'), versions)).toEqual([['ｱ', 'A']]));
  test('is a yen sign only in free text under JIS X 0201', () => {
    expect(read('ISO_IR 13', latin1('\\100'), { tag: 0x00104000, vr: 'LT' })).toEqual(['¥100']);
    expect(read('ISO_IR 100', latin1('\\100'), { tag: 0x00104000, vr: 'LT' })).toEqual(['\\100']);
  });
});

describe('a faulty declaration', () => {
  test.each([
    ['ISO IR 192', 'c3a9', 'é', 'character-set-spelling'],
    ['ISO_IR 149', 'c8ab', '홍', 'character-set-spelling'],
    ['ISO_IR 192', 'e941', '\ufffdA', 'invalid-text'],
    [undefined, 'e941', 'éA', 'undeclared-character-set'],
    [undefined, 'c3a9', 'é', 'undeclared-character-set'],
  ])('%s with bytes %s', (terms, bytes, text, code) => {
    expect(read(terms, hex(bytes))).toEqual([text, code]);
    expect(errorOf(() => read(terms, hex(bytes), { options: { strict: true } })).code).toBe(code);
  });

  test('never fails the file', () => {
    expect(read('KLINGON', hex('e941'))).toEqual(['éA', 'undeclared-character-set', 'unknown-character-set']);
  });

  test('can be overridden, and the bytes are kept', () => {
    const dataset = parse(fileWith('ISO_IR 100', 0x00100010, 'PN', hex('cdf5')), { characterSet: 'GBK' });
    expect([dataset.get('PatientName'), dataset.element('PatientName').bytes]).toEqual(['王', hex('cdf5')]);
    expect(errorOf(() => parse(part10([]), { characterSet: 'KLINGON' })).code).toBe('invalid-argument');
  });
});

test('items inherit the set unless they declare their own', () => {
  const text = (bytes) => element(0x0040a160, 'UT', hex(bytes));
  const inner = sequence(0x0040a730, [item([text('b6b6')])]);
  const dataset = parse(
    part10([
      ...declare('ISO_IR 192'),
      sequence(0x0040a730, [item([text('c3a9')]), item([...declare('ISO_IR 144'), inner])]),
    ]),
  );
  const [first, second] = dataset.get('ContentSequence');
  expect([first.get('TextValue'), second.get('ContentSequence')[0].get('TextValue')]).toEqual(['é', 'ЖЖ']);
});

test('stored text keeps its meaning when the declaration is changed', () => {
  const dataset = parse(fileWith('ISO_IR 144', 0x00100010, 'PN', hex('b6b6'))).set(
    'SpecificCharacterSet',
    'ISO_IR 192',
  );
  expect(dataset.get('PatientName')).toBe('ЖЖ');
});

test('padding is dropped, and leading spaces stay only where they count', () => {
  expect(read(undefined, latin1('Doe\0'))).toEqual(['Doe']);
  expect(read(undefined, latin1(' A \\\\B\0\0'), { tag: 0x00080008, vr: 'CS' })).toEqual([['A', '', 'B']]);
  expect(read(undefined, latin1('  note  '), { tag: 0x00104000, vr: 'LT' })).toEqual(['  note']);
});
