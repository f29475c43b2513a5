import fc from 'fast-check';
import { expect, test } from 'vitest';
import { wrongArgument } from '../../src/base/arguments.js';
import { decodeBase64, encodeBase64, isBase64 } from '../../src/base/base64.js';
import { inContext, phraseOf, toDicomError } from '../../src/base/dicom-error.js';
import { phrase, quote } from '../../src/base/phrase.js';
import { parseJsonFile } from '../../src/base/text-file.js';
import { Dataset, DicomError, parse } from '../../src/index.js';
import { fromPlainError, toPlainError } from '../../src/node/workers/protocol.js';
import { element, part10 } from '../builders/file.mjs';
import { errorOf } from '../support/expect.js';

test('an error names the option that lifts a limit', () => {
  const file = part10([element(0x00100010, 'PN', 'A'), element(0x00100020, 'LO', 'B')]);
  expect(errorOf(() => parse(file, { maxElements: 1 }))).toMatchObject({
    option: 'maxElements',
    remedy: 'raise maxElements to read it',
    message: expect.stringMatching(/; raise maxElements to read it$/),
  });
});

test('an error lists the values that it quotes', () => {
  const error = errorOf(() => new Dataset().set('PatientBirthDate', 'Doe'));
  expect(error.values).toEqual(['Doe']);
  expect(phraseOf(error).redacted).toBe(error.message.replace('Doe', '…'));
});

test('a redacted message is the same whatever was quoted, in any context and across threads', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), fc.string(), (value, place) => {
      const inner = new DicomError('malformed', phrase`${quote(value)} is "odd"`, { remedy: 'mend it' });
      const sent = structuredClone(toPlainError(inContext(inner, phrase`In ${quote(place)}`)));
      expect(phraseOf(fromPlainError(sent)).redacted).toBe('In "…": "…" is "odd"; mend it');
    }),
  );
});

test("another library's words are redacted whole, and the system's are kept", () => {
  expect(phraseOf(errorOf(() => parseJsonFile('Doe^Jane'))).redacted).toBe('The file is not valid JSON: …');
  const full = Object.assign(new Error('ENOSPC'), { syscall: 'write' });
  expect(phraseOf(toDicomError(full, 'write-failed', 'Cannot write')).redacted).toBe('Cannot write: ENOSPC');
});

test('a wrong argument is named by its kind, and never shown', () => {
  expect(wrongArgument('bytes', 'Doe.dcm').message).toBe('Expected bytes, but got a String');
  expect(wrongArgument('bytes', Promise.resolve()).remedy).toBe('await it first');
});

test("base64 agrees with Node's", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const text = Buffer.from(bytes).toString('base64');
      expect([encodeBase64(bytes), isBase64(text), decodeBase64(text)]).toEqual([text, true, bytes]);
    }),
  );
  expect(['A', 'AA=A', 'AA-_'].filter(isBase64)).toEqual([]);
});
