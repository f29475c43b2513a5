import { deflateRawSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { nativeZlib } from '../../src/base/zlib.js';
import { parse } from '../../src/node/reader.js';
import { element, encode, part10 } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';

const BODY = encode([element(0x00100020, 'LO', '42'), element(0x0040a160, 'UT', 'text '.repeat(5000))]);
const FILE = part10([deflateRawSync(BODY)], { uid: '1.2.840.10008.1.2.1.99' });

afterEach(() => vi.unstubAllGlobals());

const RUNTIMES = {
  'the zlib of this runtime': process,
  'the zlib of Node before 20.16': { __proto__: process, getBuiltinModule: undefined },
  'no zlib, as in a browser': { __proto__: process, getBuiltinModule: () => undefined },
};

test.each(Object.entries(RUNTIMES))('a deflated file reads the same with %s', (name, runtime) => {
  vi.stubGlobal('process', runtime);
  expect(nativeZlib() === undefined).toBe(name.startsWith('no'));
  const dataset = parse(FILE, { maxInflatedSize: BODY.length });
  expect([dataset.get('PatientID'), dataset.get('TextValue').length, dataset.warnings]).toEqual(['42', 24999, []]);
  expect(errorOf(() => parse(FILE, { maxInflatedSize: BODY.length - 1 })).option).toBe('maxInflatedSize');
  expect(codesOf(parse(FILE.subarray(0, -8)))).toContain('truncated');
});
