// Small files that ask for much are read in a process whose memory is watched. test/limits.test.ts has the others.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { element, encode, item, part10, sequence, UNDEFINED } from '../builders/file.mjs';
import { runCapped } from '../support/capped.js';

test('a fault in each of 100,000 items gives 1,000 warnings, and one that says so', () => {
  const faulty = encode([item([element(0x00281050, 'DS', 'no')])]);
  const file = part10([sequence(0x00081110, [Buffer.alloc(faulty.length * 1e5, faulty)], { length: UNDEFINED })]);
  const result = runCapped(({ dicomet, bytes }) => {
    const dataset = dicomet.parse(bytes);
    for (const one of dataset.get('ReferencedStudySequence')) one.get('WindowCenter');
    return { code: dataset.warnings.at(-1).code, message: dataset.warnings.length };
  }, file);
  expect(result).toMatchObject({ code: 'too-many-warnings', message: 1001 });
  expect(result.megabytes).toBeLessThan(250);
});

test.each([
  [
    'XML whose one value is number 4,000,000,000',
    'malformed',
    ({ dicomet, bytes }) => dicomet.fromDicomXml(bytes),
    '<NativeDicomModel><DicomAttribute tag="00080008" vr="CS"><Value number="4000000000"/></DicomAttribute></NativeDicomModel>',
  ],
  [
    'a file in four wrappers',
    'not-dicom',
    ({ dicomet, bytes }) => dicomet.open(bytes),
    [1, 2, 3, 4].reduce((bytes) => gzipSync(bytes), part10([element(0x00100020, 'LO', '42')])),
  ],
])('%s is refused', (_, code, action, content) => {
  const result = runCapped(action, content);
  expect(result).toMatchObject({ name: 'DicomError', code });
  expect(result.megabytes).toBeLessThan(200);
});
