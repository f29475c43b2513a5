import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Dataset, parse, privateBlock } from '../../src/index.js';
import { anyEncoding, anyTree, partsOf } from '../builders/arbitrary.js';
import { element, hex, IMPLICIT, item, part10, sequence } from '../builders/file.mjs';
import { CODE, ID, MODALITY, NAME, PROCEDURES, ROWS } from '../read/samples.js';
import { errorOf } from '../support/expect.js';

const sample = () => parse(part10([MODALITY, sequence(PROCEDURES, [item([CODE]), item([CODE])]), NAME, ID, ROWS]));
const keywordsOf = (elements) => [...elements].map(({ keyword }) => keyword);

describe('reading', () => {
  test('an element describes itself', () => {
    const bytes = part10([NAME, element(0x00280030, 'DS', '0.50\\2')]);
    const spacing = parse(bytes).element('PixelSpacing');
    const { tag, vr, vm, name, offset, length, values, text } = spacing;
    expect({ tag, vr, vm, name, offset, length, values, text }).toEqual({
      tag: 0x00280030,
      vr: 'DS',
      vm: 2,
      name: 'Pixel Spacing',
      offset: bytes.length - 6,
      length: 6,
      values: [0.5, 2],
      text: '0.50\\2',
    });
    expect(spacing.bytes).toEqual(bytes.subarray(-6));
  });

  test('iteration, one group and the walk', () => {
    const dataset = sample();
    expect(keywordsOf(dataset)).toEqual(['Modality', 'ProcedureCodeSequence', 'PatientName', 'PatientID', 'Rows']);
    expect(keywordsOf(dataset.group(0x0010))).toEqual(['PatientName', 'PatientID']);
    expect([...dataset.walk()].map(({ path }) => path).slice(1, 5)).toEqual([
      [PROCEDURES],
      [PROCEDURES, 0, 0x00080100],
      [PROCEDURES, 1, 0x00080100],
      [0x00100010],
    ]);
  });

  test.each(['get', 'has', 'delete', 'element', 'set'])('%s refuses a misspelled keyword and a bad tag', (method) => {
    expect(errorOf(() => sample()[method]('patientId', 'x'))).toMatchObject({
      code: 'unknown-keyword',
      message: expect.stringContaining('PatientID'),
    });
    expect(errorOf(() => sample()[method]('constructor', 'x')).code).toBe('unknown-keyword');
    expect(errorOf(() => sample()[method](-1, 'x')).code).toBe('invalid-argument');
  });
});

describe('editing', () => {
  test('lies over the file and leaves its bytes alone', () => {
    const bytes = part10([MODALITY, NAME, ID]);
    const before = bytes.slice();
    const dataset = parse(bytes).set('PatientName', 'Łukasz^Ż').set('StudyDate', '20240229').set('PatientSex', null);
    expect([dataset.delete('PatientID'), dataset.delete('PatientID'), dataset.has(0x00100020)]).toEqual([
      true,
      false,
      false,
    ]);
    expect(keywordsOf(dataset)).toEqual(['StudyDate', 'Modality', 'PatientName', 'PatientSex']);
    expect([dataset.get('PatientName'), dataset.get('PatientSex'), dataset.size]).toEqual(['Łukasz^Ż', undefined, 4]);
    expect(bytes).toEqual(before);
  });

  test('reaches into items', () => {
    const dataset = sample();
    dataset.get('ProcedureCodeSequence')[1].set('CodeValue', 'NEW');
    dataset.set('ReferencedStudySequence', [
      { ReferencedSOPInstanceUID: '1.2' },
      new Dataset({ ReferencedSOPInstanceUID: '1.3' }),
    ]);
    expect([...dataset.walk()].filter(({ path }) => path.length === 3).map(({ element }) => element.value)).toEqual([
      'T-D1100',
      'NEW',
      '1.2',
      '1.3',
    ]);
  });

  test('refuses a dataset inside itself', () => {
    const dataset = sample();
    expect(errorOf(() => dataset.get(PROCEDURES)[0].set('ContentSequence', [dataset])).code).toBe('invalid-value');
    const [a, b] = [sample(), sample()];
    a.set('ContentSequence', [b]);
    expect(errorOf(() => b.set('ContentSequence', [a])).code).toBe('invalid-value');
  });

  test.each([
    ['Rows', 65536],
    ['Rows', 1.5],
    ['Rows', '1'],
    ['PixelSpacing', [1]],
    ['PixelSpacing', [1, Number.NaN]],
    ['ContourData', [1, 2, 3, 4]],
    ['InstanceNumber', 2 ** 31],
    ['InstanceNumber', 1.5],
    ['StudyDate', '2024-02-29'],
    ['StudyTime', '25'],
    ['Modality', 'ct'],
    ['PatientAge', '45'],
    ['PatientID', 'x'.repeat(65)],
    ['PatientID', 'a\\b'],
    ['PatientID', 'a\nb'],
    ['PatientID', 7],
    ['PatientName', 'a^b^c^d^e^f'],
    ['SOPInstanceUID', '1.02'],
    ['PixelData', 'text'],
    ['FloatPixelData', new Uint8Array(3)],
    ['ContentSequence', ['text']],
    [0x00091001, 'no VR'],
    [0xfffee000, null],
  ])('refuses %s = %j', (key, value) => {
    const dataset = sample();
    expect(errorOf(() => dataset.set(key, value)).code).toBe('invalid-value');
    expect(dataset.equals(sample())).toBe(true);
  });

  test('fits any number into 16 characters', () => {
    expect(new Dataset({ SliceThickness: 7.1945578383e-5 }).element('SliceThickness').text).toBe('7.1945578383e-5');
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
        const { text } = new Dataset({ SliceThickness: value }).element('SliceThickness');
        expect(text.length).toBeLessThanOrEqual(16);
        expect(Math.abs(Number(text) - value)).toBeLessThanOrEqual(Math.abs(value) * 1e-8);
      }),
      { numRuns: 1000 },
    );
  });

  test('chooses between two VRs by the value and the image', () => {
    const vrOf = (attributes, key) => new Dataset(attributes).element(key).vr;
    expect(vrOf({ PixelPaddingValue: 5, PixelRepresentation: 1 }, 'PixelPaddingValue')).toBe('SS');
    expect(vrOf({ PixelPaddingValue: 40000 }, 'PixelPaddingValue')).toBe('US');
    expect(vrOf({ PixelData: new Uint8Array(2), BitsAllocated: 8 }, 'PixelData')).toBe('OB');
    expect(vrOf({ PixelData: new Uint8Array(2), BitsAllocated: 16 }, 'PixelData')).toBe('OW');
  });
});

describe('copies and equality', () => {
  test('a clone is edited on its own, at every depth', () => {
    const original = sample();
    original.get(PROCEDURES)[0].set('CodeValue', 'BEFORE');
    original.meta.set('SourceApplicationEntityTitle', 'BEFORE');
    const copy = original.clone();
    expect(copy.equals(original)).toBe(true);
    for (const one of copy.get(PROCEDURES)) one.set('CodeValue', 'AFTER');
    copy.meta.set('SourceApplicationEntityTitle', 'AFTER');
    expect(original.get(PROCEDURES).map((one) => one.get('CodeValue'))).toEqual(['BEFORE', 'T-D1100']);
    expect(original.meta.get('SourceApplicationEntityTitle')).toBe('BEFORE');
    expect(copy.equals(original)).toBe(false);
  });

  test('an element moved to another dataset keeps its character set', () => {
    const russian = parse(
      part10([
        element(0x00080005, 'CS', 'ISO_IR 144'),
        sequence(PROCEDURES, [item([element(0x00080104, 'LO', hex('b6b6'))])]),
      ]),
    );
    expect(new Dataset().setElement(russian.element(PROCEDURES)).get(PROCEDURES)[0].get('CodeMeaning')).toBe('ЖЖ');
  });

  test('equality ignores the encoding and nothing else', () => {
    fc.assert(
      fc.property(anyTree, anyEncoding, anyEncoding, (tree, first, second) => {
        const dataset = parse(part10(partsOf(tree), first));
        expect(dataset.equals(parse(part10(partsOf(tree), second)))).toBe(true);
        expect(dataset.equals(parse(part10(partsOf(tree.slice(1)), second)))).toBe(tree.length === 0);
      }),
    );
  });
});

describe('private elements', () => {
  const parts = [
    element(0x00290010, 'LO', 'OTHER'),
    element(0x00290011, 'LO', 'ACME 1.0'),
    element(0x00291001, 'SH', 'no'),
    element(0x00291101, 'DS', '2.5'),
  ];

  test('are found by creator', () => {
    const dataset = parse(part10(parts));
    const block = privateBlock(dataset, 0x0029, 'ACME 1.0');
    expect([block.get(1), block.has(2), block.tagOf(1), dataset.element(0x00291101).privateCreator]).toEqual([
      2.5,
      false,
      0x00291101,
      'ACME 1.0',
    ]);
    expect([block.delete(1), dataset.has(0x00291101)]).toEqual([true, false]);
  });

  test('get a free block when first set', () => {
    const dataset = parse(part10(parts));
    privateBlock(dataset, 0x0029, 'NEW').set(5, [1, 2], 'US');
    expect([dataset.get(0x00290012), dataset.get(0x00291205)]).toEqual(['NEW', [1, 2]]);
    expect(errorOf(() => privateBlock(dataset, 0x0028, 'NEW')).code).toBe('invalid-argument');
  });

  test("take their VR and name from a caller's dictionary", () => {
    const privateDictionary = { 'ACME 1.0': { [0x0029 * 0x10000 + 1]: { vr: 'DS', name: 'Gain' } } };
    const dataset = parse(part10(parts, IMPLICIT), { privateDictionary });
    expect([dataset.get(0x00291101), dataset.element(0x00291101).name, dataset.element(0x00291001).vr]).toEqual([
      2.5,
      'Gain',
      'UN',
    ]);
  });
});
