import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decodeFrame, fromDicomJson, parse, toDicomJson, write } from '../../src/index.js';
import { BIG_ENDIAN, element, part10 } from '../builders/file.mjs';
import { codesOf, errorOf } from '../support/expect.js';
import { hasTools, python, run, temporaryFolder } from '../support/outside.js';
import { AWKWARD, RLE, RLE_FILE, VALID, VALID_FILE } from './support.js';

function saved(content) {
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

describe('toDicomJson', () => {
  it('follows PS3.18 section F.2', () => {
    expect(toDicomJson(parse(part10([element(0x00080000, 'UL', 0), ...VALID], BIG_ENDIAN)))).toMatchObject({
      '00080008': { vr: 'CS', Value: ['DERIVED', null, 'AXIAL'] },
      '00081032': { vr: 'SQ', Value: [{ '00080104': { vr: 'LO', Value: ['a<b> & "c"'] } }, {}] },
      '00100010': { Value: [{ Alphabetic: 'Yamada^Tarou', Ideographic: '山田^太郎', Phonetic: 'やまだ^たろう' }] },
      '00104000': { Value: ['  two\\lines\nof text'] },
      '00200032': { Value: [-1.5, 2000, 0.1] },
      '00280009': { Value: ['00181063', '300A00B0'] },
      '00420011': { vr: 'OB', InlineBinary: 'AQID/w==' },
    });
  });

  it('leaves out group lengths, the meta group and empty values', () => {
    const parts = [element(0x00080000, 'UL', 8), element(0x00080050, 'SH'), element(0x00081110, 'SQ')];
    expect(toDicomJson(parse(part10(parts)))).toStrictEqual({ '00080050': { vr: 'SH' }, '00081110': { vr: 'SQ' } });
  });

  it('gives as strings what a JSON number cannot hold', () => {
    expect(toDicomJson(parse(part10(AWKWARD)))).toMatchObject({
      '00081160': { Value: [1.5, 'x', null, '99999999999999999999'] },
      '00409212': { Value: ['NaN', '-Infinity', 5e-324] },
      '00720082': { Value: ['-9223372036854775808', 1] },
    });
  });
});

describe.skipIf(!hasTools('dcm2json', 'pydicom'))('other toolkits', () => {
  it('dcm2json writes the same, and its text is read', () => {
    const text = run('dcm2json', saved(VALID_FILE));
    expect(toDicomJson(parse(VALID_FILE))).toEqual(JSON.parse(text));
    expect(fromDicomJson(text).equals(parse(VALID_FILE))).toBe(true);
    expect(fromDicomJson(run('dcm2json', '+m', saved(VALID_FILE))).meta.get('MediaStorageSOPInstanceUID')).toBe(
      '1.2.3.4',
    );
  });

  it("pydicom's JSON is read, compressed pixels too", async () => {
    const toJson = 'import sys, pydicom; print(pydicom.dcmread(sys.argv[1]).to_json())';
    expect(fromDicomJson(python(toJson, saved(VALID_FILE))).equals(parse(VALID_FILE))).toBe(true);
    const compressed = fromDicomJson(python(toJson, saved(RLE_FILE)), { transferSyntax: 'rle' });
    expect([...(await decodeFrame(compressed, 1)).data]).toEqual([5, 6, 7, 8]);
  });

  it('pydicom finds the same values in the file, in our JSON, and in the file made from it', async () => {
    const json = toDicomJson(parse(VALID_FILE));
    const compare = `import sys, json, pydicom
stored, made = [pydicom.dcmread(path).to_json_dict() for path in sys.argv[1:3]]
print(json.dumps([stored, made, pydicom.Dataset.from_json(open(sys.argv[3], encoding='utf8').read()).to_json_dict()]))`;
    const paths = [VALID_FILE, await write(fromDicomJson(json)), JSON.stringify(json)].map(saved);
    const [stored, ...others] = python(compare, ...paths);
    expect(others).toEqual([stored, stored]);
  });
});

describe('fromDicomJson', () => {
  const one = (tag, attribute, options) =>
    fromDicomJson({ [tag]: attribute }, options).element(Number.parseInt(tag, 16));

  it('reads the loose forms that servers send', () => {
    expect(one('00100010', { vr: 'PN', Value: ['Doe^Jane'] }).text).toBe('Doe^Jane');
    expect(one('00100010', { vr: 'PN', Value: [{ Phonetic: 'x' }, null] }).text).toBe('==x\\');
    expect(one('00280010', { Value: ['512'] })).toMatchObject({ vr: 'US', value: 512 });
    expect(one('0020000d', { vr: 'UI', Value: ['1.2.3'], keyword: 'StudyInstanceUID' }).bytes).toHaveLength(6);
    expect(one('00280030', { vr: 'DS', Value: ['0.50', 1e21] }).text).toBe('0.50\\1e+21');
    expect(one('00280010', { vr: 'US', Value: [null] }).length).toBe(0);
    expect([...one('00420011', { vr: 'OB', InlineBinary: ['AQ\nID/w'] }).bytes]).toEqual([1, 2, 3, 255]);
    expect(fromDicomJson('[{"00100020": {"vr": "LO", "Value": [12]}}]').get('PatientID')).toBe('12');
  });

  it("gives UN the dictionary's VR, with text in the declared character set", () => {
    const dataset = fromDicomJson({
      '00100010': { vr: 'UN', InlineBinary: Buffer.from('Müller', 'latin1').toString('base64') },
      '00080005': { vr: 'CS', Value: ['ISO_IR 100'] },
      '00280010': { vr: 'UN', InlineBinary: 'AAI=' },
    });
    expect([dataset.get('PatientName'), dataset.get('Rows'), codesOf(dataset)]).toEqual(['Müller', 512, []]);
    expect(errorOf(() => one('00100010', { vr: 'UN', InlineBinary: '/A==' }, { strict: true })).code).toBe(
      'invalid-text',
    );
  });

  it('keeps every digit of a 64-bit number in text', () => {
    const text =
      '{"00720083": {"vr": "UV", "Value": [18446744073709551615]}, "00104000": {"Value": ["\\"[12345678901234567890]"]}}';
    expect([...fromDicomJson(text)].map((found) => found.text)).toEqual([
      '"[12345678901234567890]',
      '18446744073709551615',
    ]);
    expect(errorOf(() => fromDicomJson(JSON.parse(text))).message).toMatch(/give it as a string/);
  });

  it('warns of a backslash inside a value', () => {
    expect(codesOf(fromDicomJson({ '00081030': { vr: 'LO', Value: ['C:\\scan'] } }))).toEqual(['value-multiplicity']);
    expect(codesOf(fromDicomJson({ '00104000': { vr: 'LT', Value: ['C:\\scan'] } }))).toEqual([]);
  });

  it('refuses compressed pixels of no known syntax, or cut off', () => {
    const { '00020010': meta, ...json } = toDicomJson(parse(RLE_FILE));
    expect(errorOf(() => fromDicomJson(json))).toMatchObject({ code: 'missing-attribute', path: [0x7fe00010] });
    expect(fromDicomJson({ ...json, '00083002': meta }).transferSyntax).toBe(RLE.uid);
    json['7FE00010'].InlineBinary = json['7FE00010'].InlineBinary.slice(0, -8);
    expect(errorOf(() => fromDicomJson(json, { transferSyntax: 'rle' })).message).toMatch(/do not add up/);
  });

  it.each([
    ['Doe', /is an object with a "vr", not a string/],
    [{ vr: 'XX' }, /"XX" is not a VR/],
    [{ vr: 'US', value: [5] }, /"value" is none of/],
    [{ vr: 'US', Value: [65536] }, /65536 does not fit US/],
    [{ vr: 'US', Value: [1, null] }, /is not a number/],
    [{ vr: 'US', Value: [true] }, /cannot be a boolean/],
    [{ vr: 'AT', Value: [5] }, /eight hex digits/],
    [{ vr: 'LO', Value: ['\ud800'] }, /surrogate/],
    [{ vr: 'PN', Value: [{ Family: 'Doe' }] }, /not "Family"/],
    [{ vr: 'OB', Value: [1] }, /takes InlineBinary/],
    [{ vr: 'OB', InlineBinary: 'AQ*D' }, /not base64/],
    [{ vr: 'OB', InlineBinary: '', BulkDataURI: 'x' }, /has both/],
    [{ vr: 'SQ', Value: [5] }, /keyed by tags, not a number/],
  ])('names the place of %j', (attribute, message) => {
    const error = errorOf(() => fromDicomJson({ '00081032': { vr: 'SQ', Value: [{}, { '00091001': attribute }] } }));
    expect(error.message).toMatch(/^DICOM JSON, ProcedureCodeSequence \(0008,1032\) > item 1 > \(0009,1001\)/);
    expect(error.message).toMatch(message);
    expect(error.path.slice(0, 3)).toEqual([0x00081032, 1, 0x00091001]);
  });

  it.each([
    ['{"PatientName": {}}', /not a tag/],
    ['{"__proto__": {}}', /not a tag/],
    ['{"0020000d": {}, "0020000D": {}}', /twice/],
    ['[{}, {}]', /array of 2 datasets/],
    ['null', /not null/],
    ['{"00100020": ', /not valid JSON/],
  ])('refuses %s', (text, message) => {
    expect(errorOf(() => fromDicomJson(text)).message).toMatch(message);
  });

  it('refuses nesting past the limit, and cycles', () => {
    const nested = (depth) => `${'{"0040A730":{"vr":"SQ","Value":['.repeat(depth)}{}${']}}'.repeat(depth)}`;
    expect([...fromDicomJson(nested(128)).walk()]).toHaveLength(128);
    expect(errorOf(() => fromDicomJson(nested(129))).message).toMatch(/ContentSequence.*more than 128 deep/);
    expect(errorOf(() => fromDicomJson(nested(50000), { maxDepth: Infinity })).code).toBe('limit-exceeded');
    const cycle = { '0040A730': { vr: 'SQ', Value: [] } };
    cycle['0040A730'].Value.push(cycle);
    expect(errorOf(() => fromDicomJson(cycle)).code).toBe('limit-exceeded');
  });
});
