import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { BIG_ENDIAN, EXPLICIT, element, hex, IMPLICIT, item, part10, sequence } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';

function read(tag, vr, value, encoding = EXPLICIT) {
  const dataset = parse(part10([element(tag, vr, value)], encoding));
  return [dataset.get(tag), ...codesOf(dataset)];
}

const THICKNESS = 0x00180050;
const INSTANCE_NUMBER = 0x00200013;

describe.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('every VR in $uid', (encoding) => {
  // The Selector Value attributes of PS3.6 cover the VRs, each with a multiplicity of 1-n or 1.
  test.each([
    [0x0072005e, 'AE', ['ARCHIVE', 'VIEWER']],
    [0x0072005f, 'AS', ['045Y']],
    [0x00720060, 'AT', [0x00100020, 0xfffcfffc]],
    [0x00720061, 'DA', ['20240229']],
    [0x00720062, 'CS', ['A', 'B']],
    [0x00720063, 'DT', ['20240229120000.5+0100']],
    [0x00720064, 'IS', [-7, 2147483647]],
    [0x00720065, 'OB', Uint8Array.of(1, 2)],
    [0x00720066, 'LO', ['one', 'two']],
    [0x00720067, 'OF', Float32Array.of(1.5, -2)],
    [0x00720068, 'LT', 'a\\b\r\nc'],
    [0x00720069, 'OW', Uint16Array.of(1, 0x1234)],
    [0x0072006a, 'PN', ['Doe^Jane']],
    [0x0072006b, 'TM', ['235959.999999']],
    [0x0072006c, 'SH', ['short']],
    [0x0072006d, 'UN', Uint8Array.of(3, 4)],
    [0x0072006e, 'ST', 'a\\b'],
    [0x0072006f, 'UC', ['unlimited', 'characters']],
    [0x00720070, 'UT', 'a\\b'.repeat(100)],
    [0x00720071, 'UR', 'https://example.org/a?b'],
    [0x00720072, 'DS', [0.1, -1e-7]],
    [0x00720073, 'OD', Float64Array.of(0.1)],
    [0x00720074, 'FD', [Math.PI, -0]],
    [0x00720075, 'OL', Uint32Array.of(0xfffffffe)],
    [0x00720076, 'FL', [0.5]],
    [0x00720078, 'UL', [0xfffffffe]],
    [0x0072007a, 'US', [65535, 1]],
    [0x0072007c, 'SL', [-2147483648]],
    [0x0072007e, 'SS', [-32768]],
    [0x0072007f, 'UI', ['1.2.3', '4.5']],
    [0x00720081, 'OV', BigUint64Array.of(2n ** 64n - 1n)],
    [0x00720082, 'SV', [-(2n ** 63n)]],
    [0x00720083, 'UV', [2n ** 64n - 1n]],
  ])('%i %s', (tag, vr, value) => {
    expect(read(tag, vr, value, encoding)).toEqual([value]);
    expect(read(tag, vr, [], encoding)).toEqual([undefined]);
    expect(parse(part10([])).set(tag, value).get(tag)).toEqual(value);
  });
});

describe('decimal strings', () => {
  test.each([
    ['.03', 0.03],
    ['10.', 10],
    ['030', 30],
    ['5.e-002', 0.05],
    [' +1.5E3 ', 1500],
    ['0.12345678901234', 0.12345678901234],
  ])('%s', (text, value) => {
    expect(read(THICKNESS, 'DS', text)).toEqual([value]);
  });

  test('read as the language reads them', () => {
    const decimal = fc.stringMatching(/^[+-]?[0-9]{1,10}(\.[0-9]{0,10})?$/);
    fc.assert(
      fc.property(decimal, (text) => Object.is(read(THICKNESS, 'DS', text)[0], Number(text))),
      { numRuns: 1000 },
    );
  });

  test.each([
    ['DS', '0,143', 0.143, 'decimal-comma'],
    ['DS', '1.5mm', Number.NaN, 'invalid-number'],
    ['DS', '0x10', Number.NaN, 'invalid-number'],
    ['DS', '1,000.5', Number.NaN, 'invalid-number'],
    ['DS', '-', Number.NaN, 'invalid-number'],
    ['IS', '14.5', 14.5, 'invalid-number'],
    ['IS', '123456789012345678901', 1.2345678901234568e20, 'inexact-number'],
    ['IS', '1\\2', 1, 'value-multiplicity'],
  ])('%s %s warns when it is read, and keeps its text', (vr, text, value, code) => {
    const tag = vr === 'DS' ? THICKNESS : INSTANCE_NUMBER;
    expect(read(tag, vr, text)).toEqual([value, code]);
    const strict = parse(part10([element(tag, vr, text)]), { strict: true });
    expect(strict.element(tag).text).toBe(text);
    expect(errorOf(() => strict.get(tag))).toMatchObject({ code, path: [tag] });
  });

  test('keep the place of an empty value', () =>
    expect(read(0x00281050, 'DS', '1\\\\3')).toEqual([[1, Number.NaN, 3]]));

  test('warn once, however often they are read', () => {
    const dataset = parse(part10([element(THICKNESS, 'DS', '0,5')]));
    expect([dataset.get(THICKNESS), dataset.get(THICKNESS), dataset.warnings.length]).toEqual([0.5, 0.5, 1]);
  });
});

describe('US or SS in implicit VR', () => {
  const withSign = (sign, ...parts) => parse(part10([element(0x00280103, 'US', sign), ...parts], IMPLICIT));

  test('follows Pixel Representation', () => {
    const padding = element(0x00280120, 'US', hex('30f8'));
    expect([withSign(1, padding).get('PixelPaddingValue'), withSign(0, padding).get('PixelPaddingValue')]).toEqual([
      -2000, 63536,
    ]);
  });

  test("leaves a descriptor's count and depth unsigned, also inside an item", () => {
    const dataset = withSign(1, sequence(0x00283000, [item([element(0x00283002, 'US', [40000, 63536, 16])])]));
    expect(dataset.get('ModalityLUTSequence')[0].get('LUTDescriptor')).toEqual([40000, -2000, 16]);
  });
});

describe("a value has its keyword's type, whatever the file used", () => {
  test.each([
    ['UN', 0x00280010, hex('0002'), 512],
    ['IS', 0x00280010, '512', 512],
    ['LO', THICKNESS, '2.5', 2.5],
    ['OB', 0x00100020, hex('4142'), 'AB'],
    ['US', 0x00100020, 7, '7'],
    ['US', 0x00283006, [1, 2], Uint16Array.of(1, 2)],
    ['LO', 0x00081030, 'HEAD\\NECK', 'HEAD\\NECK'],
  ])('%s for %i', (vr, tag, stored, value) => expect(read(tag, vr, stored)).toEqual([value]));

  test('UN is little endian in a big-endian file', () =>
    expect(read(0x00280010, 'UN', hex('0002'), BIG_ENDIAN)).toEqual([512]));
  test('a length that fits no whole values warns', () =>
    expect(read(0x00081161, 'UL', hex('01000000 0200'))).toEqual([[1], 'value-length']));

  test('a typed array may lie at any offset', () => {
    const bytes = part10([element(0x00720073, 'OD', [1.5])]);
    for (let shift = 0; shift < 8; shift++) {
      const moved = Buffer.concat([new Uint8Array(shift), bytes]).subarray(shift);
      expect(parse(moved).get('SelectorODValue')).toEqual(Float64Array.of(1.5));
    }
  });
});
