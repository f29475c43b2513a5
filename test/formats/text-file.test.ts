import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeTextFile, parseJsonFile } from '../../src/base/text-file.js';
import { hex, latin1 } from '../builders/file.mjs';

const littleEndian = (text) => Buffer.from(text, 'utf16le');
const SAVED = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': littleEndian,
  'UTF-16LE with a mark': (text) => littleEndian(`\ufeff${text}`),
  'UTF-16BE': (text) => littleEndian(text).swap16(),
  'UTF-16BE with a mark': (text) => littleEndian(`\ufeff${text}`).swap16(),
  'a string with a mark': (text) => `\ufeff${text}`,
};
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('decodeTextFile', () => {
  it.each(Object.keys(SAVED))('reads %s', (form) => {
    for (const text of ['', 'a', '{}', '山田^太郎\r\n一\r\n', 'Müller 𠮷\n']) {
      expect(decodeTextFile(SAVED[form](text))).toBe(text);
    }
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (name) => {
        expect(parseJsonFile(SAVED[form](JSON.stringify({ name })))).toEqual({ name });
      }),
    );
  });

  it('names the place of a byte that is not UTF-8', () => {
    expect(() => decodeTextFile(latin1('a\nMüller'), 'The list')).toThrow(
      failure('malformed', /^The list is not valid UTF-8 at line 2, column 2/),
    );
    expect(() => decodeTextFile(hex('61 c3'))).toThrow(failure('malformed', /line 1, column 2/));
  });

  it('refuses UTF-32, broken UTF-16 and binary data', () => {
    for (const bytes of ['fffe0000 61000000', '0000feff 00000061', '61000000 62000000']) {
      expect(() => decodeTextFile(hex(bytes))).toThrow(failure('unsupported', /utf-32/));
    }
    expect(() => decodeTextFile(hex('fffe 6100 00d8 6100'))).toThrow(failure('malformed', /UTF-16LE/));
    expect(() => decodeTextFile(latin1(`${'text'.repeat(9)}\0`))).toThrow(failure('malformed', /zero byte/));
  });

  it('follows a declared encoding unless a mark contradicts it', () => {
    expect(decodeTextFile(hex('80 fc'), 'The file', 'windows-1252')).toBe('€ü');
    expect(decodeTextFile(Buffer.from('\ufeffü'), 'The file', 'windows-1252')).toBe('ü');
  });
});

describe('parseJsonFile', () => {
  it('says where the syntax breaks', () => {
    expect(() => parseJsonFile('{\n"a": 1,\n}')).toThrow(failure('malformed', /line 3, column 1/));
    expect(() => parseJsonFile(' \n')).toThrow(failure('empty-input', /empty/));
  });
});
