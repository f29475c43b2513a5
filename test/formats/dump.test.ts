import { expect, it } from 'vitest';
import { dump, fromDicomJson, parse } from '../../src/index.js';
import { element, part10 } from '../builders/file.mjs';
import { RLE_FILE, VALID_FILE } from './support.js';

const linesOf = (...args) =>
  dump(...args)
    .split('\n')
    .map((line) => line.replace(/(\S) {2,}/, '$1 '));

it('gives each element a line, and indents items', () => {
  expect(linesOf(parse(VALID_FILE))).toEqual(
    expect.arrayContaining([
      '(0008,0008) CS ImageType DERIVED\\\\AXIAL',
      '(0008,0016) UI SOPClassUID 1.2.840.10008.5.1.4.1.1.7 (Secondary Capture Image Storage)',
      '(0008,0050) SH AccessionNumber',
      '(0008,1032) SQ ProcedureCodeSequence <2 items>',
      '  item 0',
      '    (0008,0104) LO CodeMeaning a<b> & "c"',
      '(0009,1105) SL [ACME] -7\\8',
      '(0028,0009) AT FrameIncrementPointer (0018,1063)\\(300A,00B0)',
      '(0042,0011) OB EncapsulatedDocument <4 bytes> 01 02 03 ff',
    ]),
  );
});

it('describes fragments and bulk data', () => {
  expect(dump(parse(RLE_FILE))).toMatch(/PixelData +<encapsulated, 2 fragments>$/);
  expect(dump(fromDicomJson({ '7FE00010': { vr: 'OW', BulkDataURI: 'pixels.raw' } }))).toMatch(/<at pixels\.raw>$/);
});

it('shortens long values, and spells out control characters', () => {
  const dataset = parse(part10([element(0x00104000, 'LT', `a\nb\x07${'c'.repeat(200)}`)]));
  expect(linesOf(dataset, { maxValueLength: 6 })).toEqual(['(0010,4000) LT PatientComments a\\x0ab\\x07cc…']);
});
