import { expect, test } from 'vitest';
import { syntaxOf, TransferSyntax } from '../../src/standard/transfer-syntax.js';
import { hasTools, python } from '../support/outside.js';

test('every named syntax has a record, and those named lossless never lose', () => {
  for (const [name, uid] of Object.entries(TransferSyntax)) {
    expect(syntaxOf(uid).family, name).not.toBe('unknown');
    if (name.includes('lossless')) expect(syntaxOf(uid), name).toMatchObject({ loss: 'never', wholeWords: true });
  }
});

test.runIf(hasTools('pydicom'))('the records agree with the syntaxes that pydicom knows', () => {
  const known = python(`import json, pydicom.uid as u
print(json.dumps([[s, s.is_implicit_VR, not s.is_little_endian, s.is_deflated, s.is_compressed, s in u.MPEGTransferSyntaxes]
  for s in u.AllTransferSyntaxes]))`);
  expect(known.length).toBeGreaterThan(20);
  for (const [uid, ...facts] of known) {
    const { implicit, bigEndian, deflated, encapsulated, video } = syntaxOf(uid);
    expect([implicit, bigEndian, deflated, encapsulated, video].map(Boolean), uid).toEqual(facts);
  }
});
