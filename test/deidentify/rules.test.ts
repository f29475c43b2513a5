import { describe, expect, test } from 'vitest';
import { createDeidentifier, deidentify, parse, parseDeidentifyRules, reidentify } from '../../src/index.js';
import { element, item, sequence } from '../builders/file.mjs';
import { clean, fileOf, holds } from './support.js';

const file = fileOf([
  [0x00080000, 'UL', 0],
  [0x00080010, 'SH', 'ACR-NEMA 2.0'],
  [0x00080018, 'UI', '1.2.3.4'],
  [0x00080070, 'LO', 'ACME'],
  [0x00082218, sequence(0x00082218, [item([element(0x00080070, 'LO', 'ACME'), element(0x00090010, 'LO', 'X')])])],
  [0x00090010, 'LO', 'VENDOR'],
  [0x00091001, 'LO', 'private'],
  [0x00100010, 'PN', 'Doe^Jane'],
  [0x001021c0, 'US', 4],
]);
const tagsOf = (dataset) => [...dataset.walk()].map(({ element }) => element.tag);
const alone = async (rules) => (await clean(file, { profile: 'none', ...rules })).output;

describe('single operations', () => {
  test.each([
    [{ remove: ['Manufacturer'] }, [0x00080070]],
    [{ remove: ['(0009,1001)'] }, [0x00091001]],
    [{ removePrivate: true }, [0x00090010, 0x00091001]],
    [{ removeRetired: true }, [0x00080010]],
    [{ removeGroupLengths: true }, [0x00080000]],
  ])('%j removes just that, at every depth, and claims nothing', async (rules, gone) => {
    const all = tagsOf(await alone({}));
    expect(all).toHaveLength(12);
    expect(tagsOf(await alone(rules))).toEqual(all.filter((tag) => !gone.includes(tag)));
  });

  test('empty and replace', async () => {
    const replace = { PatientName: 'Müller^Jürgen', '0010,21C0': '1', SOPInstanceUID: '1.9', StudyID: 'absent' };
    const output = await alone({ empty: [0x00080070], replace });
    expect(output.get('AnatomicRegionSequence')[0].element('Manufacturer').length).toBe(0);
    expect([output.get('PatientName'), output.get('PregnancyStatus')]).toEqual(['Müller^Jürgen', 1]);
    expect(output.meta.get('MediaStorageSOPInstanceUID')).toBe('1.9');
    expect(output.has('StudyID')).toBe(false);
  });

  test('outrank the profile', async () => {
    const { bytes, output } = await clean(file, { replace: { PatientName: 'Case^12' }, remove: ['Manufacturer'] });
    expect([output.get('PatientName'), output.get('PatientIdentityRemoved')]).toEqual(['Case^12', 'YES']);
    expect(holds(bytes, 'ACME')).toBe(false);
  });
});

describe('additions and private elements by creator', () => {
  test('are set whether or not they were there, and reported', async () => {
    const add = { ClinicalTrialSponsorName: 'Fund', PatientName: 'Case^1', '0013,xx10,CTP': 'Project' };
    const { output, report } = await clean(file, { add });
    const values = [output.get('ClinicalTrialSponsorName'), output.get('PatientName'), output.get(0x00130010)];
    expect([...values, output.get(0x00131010)]).toEqual(['Fund', 'Case^1', 'CTP', 'Project']);
    expect(report.changes).toContainEqual({ path: [0x00120010], action: 'added' });
  });

  test('a rule reaches the block of its creator alone', async () => {
    expect((await alone({ remove: ['0009,xx01,VENDOR'] })).has(0x00091001)).toBe(false);
    expect((await alone({ remove: ['0009,xx01,OTHER'] })).has(0x00091001)).toBe(true);
    expect((await clean(file, { replace: { '0009,xx01,VENDOR': 'new' } })).output.get(0x00091001)).toBe('new');
    const kept = await clean(file, { keep: ['0009,xx01,VENDOR'] });
    expect([kept.output.get(0x00091001), kept.flags]).toEqual(['private', ['profile-exceptions']]);
  });
});

describe('conditional rules', () => {
  test.each([
    [{ Manufacturer: 'acme' }, true],
    [{ Manufacturer: 'A?M*', PregnancyStatus: 4 }, true],
    [{ Manufacturer: ['Other', '*ME'] }, true],
    [{ '0009,xx01,VENDOR': 'private', Modality: '' }, true],
    [{ Manufacturer: 'AC' }, false],
    [{ Manufacturer: 'ACME', PregnancyStatus: 1 }, false],
    [{ Manufacturer: `${'*a'.repeat(40)}b` }, false],
  ])('%j', async (match, applies) => {
    const { output } = await clean(file, { add: { StudyID: 'all' }, when: [{ match, add: { StudyID: 'these' } }] });
    expect(output.get('StudyID')).toBe(applies ? 'these' : 'all');
  });

  test('can leave a file out', async () => {
    const when = [{ match: { Manufacturer: 'ACME' }, exclude: true }];
    await expect(clean(file, { when })).rejects.toMatchObject({ code: 'excluded' });
  });
});

test('a wrong argument is a DicomError', async () => {
  const dataset = parse(file);
  const calls = [
    () => createDeidentifier(null),
    () => createDeidentifier({ key: 5 }),
    () => createDeidentifier()(dataset, null),
    () => deidentify(dataset, Promise.resolve({})),
    () => deidentify(dataset, { certificate: 5 }),
    () => parseDeidentifyRules({ version: 1 }),
    () => parseDeidentifyRules(),
    () => reidentify(dataset),
    () => reidentify(dataset, {}),
  ];
  for (const call of calls) await expect((async () => call())()).rejects.toMatchObject({ code: 'invalid-argument' });
});

describe('mistakes', () => {
  const parseRules = (fields) => parseDeidentifyRules(JSON.stringify({ version: 2, ...fields }));

  test.each([
    [{ remove: ['OperatorName'] }, /"OperatorName" is not a DICOM keyword/],
    [{ empty: ["Patient's Name"] }, /did you mean PatientName/],
    [{ replace: { PatientsName: 'x' } }, /not a DICOM keyword/],
    [{ remov: ['PatientName'] }, /unknown key "remov"/],
    [{ remove: 'PatientName' }, /must be a list/],
    [{ removePrivate: 'false' }, /true or false/],
    [{ retain: ['dates'] }, /a list from uids/],
    [{ retain: ['full-dates', 'shifted-dates'] }, /not both/],
    [{ profile: 'none', retain: ['uids'] }, /without the profile/],
    [{ keep: ['PatientID'], remove: ['00100020'] }, /two rules/],
    [{ keep: ['0009,1001'] }, /safePrivate/],
    [{ remove: ['TransferSyntaxUID'] }, /meta group/],
    [{ safePrivate: [{ creator: 'A', tag: '0010,xx10' }] }, /not a private tag/],
    [{ safePrivate: [{ creator: 'A', tag: '0009,xx10', rv: 'DA' }] }, /creator, tag/],
    [{ clean: ['pixels'] }, /a list from descriptors/],
    [{ profile: 'none', clean: ['graphics'] }, /without the profile/],
    [{ add: { StudyDate: 'soon' } }, /YYYYMMDD/],
    [{ add: { '0009,1001': 'x' } }, /with its creator/],
    [{ add: { StudyID: 'a' }, remove: ['StudyID'] }, /two rules/],
    [{ when: [{ exclude: true }] }, /needs "match"/],
    [{ when: [{ match: { Modalty: 'CT' } }] }, /not a DICOM keyword/],
    [{ when: [{ match: { TransferSyntaxUID: '1.2' } }] }, /cannot match/],
    [{ when: [{ match: { Rows: 1 }, retain: ['uids'] }] }, /unknown key "retain"/],
    [{ blank: [{ x: 0, y: 0, width: 0, height: 5 }] }, /whole pixels/],
  ])('%j is an error in options and in a file', (rules, message) => {
    expect(() => createDeidentifier(rules)).toThrow(message);
    expect(() => parseRules(rules)).toThrow(message);
  });

  test('a value that does not fit its VR is refused before any file', () => {
    expect(() => createDeidentifier({ replace: { StudyDate: 'soon' } })).toThrow(/YYYYMMDD/);
  });

  test.each([
    ['{}', /"version": 1/],
    ['{"version":3}', /"version": 1 or 2/],
    ['{"version":1,"clean":["graphics"]}', /"clean" needs "version": 2/],
    ['{"version":1,"remove":["0009,xx01,VENDOR"]}', /needs "version": 2/],
    ['{"version":2,"when":[{"match":{"Rows":1},"remove":[100020]}]}', /as text/],
    ['[]', /one JSON object/],
    ['{"version":1,"key":"secret"}', /unknown key "key"/],
    ['{"version":1,"remove":["PatientID"],"remove":["StudyID"]}', /"remove" twice/],
    ['{"version":1,"remove":[100020]}', /as text/],
  ])('the file %s is refused', (text, message) => {
    expect(() => parseDeidentifyRules(text)).toThrow(message);
  });

  test('a file may have a byte-order mark and decomposed accents, and be in UTF-16', () => {
    const rules = { retain: ['uids'], replace: { PatientName: 'Müller {"a":' } };
    const text = `\ufeff${JSON.stringify({ version: 1, ...rules })}\r\n`;
    for (const encoding of ['utf8', 'utf16le'])
      expect(parseDeidentifyRules(Buffer.from(text.normalize('NFD'), encoding))).toEqual(rules);
  });
});
