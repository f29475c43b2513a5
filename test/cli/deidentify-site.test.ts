// A site's workflow: subjects, crosswalk, quarantine, rules for devices, zips, and runs that are resumed.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createImage, parse, write } from '../../src/index.js';
import { deidentifyFolder } from '../../src/node/index.js';
import { zipOf } from '../builders/zip.mjs';
import { KEY } from '../deidentify/support.js';
import { contentsOf, folderOf, instance } from '../node/deidentify/support.js';
import { dicomet } from '../support/outside.js';

const env = { ...process.env, DICOMET_KEY: KEY };
const CT = { SOPClassUID: '1.2.840.10008.5.1.4.1.1.2', Modality: 'CT', ConversionType: '' };

function image(attributes) {
  const dataset = createImage(
    { data: Uint8Array.of(1, 2, 3, 4), rows: 2, columns: 2 },
    { PatientName: 'Doe^Jane', PatientID: '0042' },
  );
  for (const [keyword, value] of Object.entries(attributes)) dataset.set(keyword, value);
  return write(dataset);
}
const linesOf = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('dicomet deidentify at a site', () => {
  test('maps subjects, sorts out risks and unwanted series, and tells of the whole run', async () => {
    const { root } = folderOf({
      a: await image(CT),
      b: await image({ ...CT, PatientID: '0043', PatientName: 'Roe^Richard' }),
      b2: await image({ ...CT, PatientID: '0043' }),
      c: await image({ Modality: 'US', ManufacturerModelName: 'Known' }),
      d: await image({ Modality: 'US', ManufacturerModelName: 'Unknown' }),
      e: await image({ ...CT, SeriesDescription: 'Dose Report' }),
      f: await image({ ...CT, PatientID: '00770077' }),
    });
    writeFileSync(join(root, 'subjects.csv'), 'Patient ID;Subject ID\n0042;S/1\n0043;S3\n770077;S2\n');
    const when = [
      { match: { ManufacturerModelName: 'known' }, blank: [{ x: 0, y: 0, width: 2, height: 1 }] },
      { match: { SeriesDescription: '*dose*' }, exclude: true },
      { match: { Modality: 'MG' }, remove: ['Rows'] },
    ];
    writeFileSync(join(root, 'rules.json'), JSON.stringify({ version: 2, when, remove: ['Occupation'] }));
    const flags =
      '--subjects subjects.csv --rules rules.json --quarantine review --crosswalk ids.csv --report report --workers 1';
    const { status, stderr } = dicomet(['anonymize', 'in', 'out', ...flags.split(' ')], { cwd: root, env });
    const report = linesOf(join(root, 'report'));
    expect(report.map(({ kind, reason, code, quarantined }) => reason ?? code ?? quarantined ?? kind)).toEqual([
      ...['written', 'written', true, 'written', true, 'excluded', 'unlisted-patient', 'run'],
    ]);
    expect(report[2].flags.map(({ code }) => code)).toEqual(['shared-patient-id']);
    expect(report[7].flags.map(({ message }) => message.split(': ').at(-1))).toEqual([
      'S3',
      'entry 3 of when',
      'remove Occupation (0010,2180)',
    ]);
    const shared = contentsOf(join(root, 'out'));
    expect(Object.keys(shared).map((name) => name.split('/')[0])).toEqual(['S_1', 'S_1']);
    expect(Object.values(shared).map((bytes) => parse(bytes).get('PatientID'))).toEqual(['S/1', 'S/1']);
    expect(Object.keys(contentsOf(join(root, 'review')))).toHaveLength(3);
    expect(report[7].moved).toEqual([{ from: report[1].output, to: report[1].output.replace('out', 'review') }]);
    expect(existsSync(join(root, report[2].output)) && report[2].output.startsWith('review')).toBe(true);
    expect(readFileSync(join(root, 'ids.csv'), 'utf8')).toBe(
      '"Patient ID","Subject ID"\r\n"0042","S/1"\r\n"0043","S3"\r\n',
    );
    expect([status, stderr]).toEqual([1, expect.stringMatching(/without its leading zeros/)]);
    expect(stderr + JSON.stringify(report).replace(/"(output|from|to)":"[^"]*"|\(\w{4},\w{4}\)/g, '')).not.toMatch(
      /0042|770077|Doe|Roe/,
    );
  });

  test('names its own flags, on threads and for one file', async () => {
    const { root, input } = folderOf({ a: await image({ SeriesDescription: 'T2' }) });
    for (const more of [
      [input, join(root, 'out'), '--workers', '1'],
      [join(input, 'a'), join(root, 'one.dcm')],
    ]) {
      expect(dicomet(['deidentify', ...more], { env }).stderr).toMatch(
        /; --clean descriptors avoids that \[lost-descriptors/,
      );
      expect(dicomet(['deidentify', ...more], { env }).stderr).toMatch(/pass --overwrite/);
    }
  });

  test.each([
    [['--crosswalk', 'out/ids.csv'], /crosswalk undoes the pseudonyms/],
    [['--quarantine', 'out/review'], /quarantine must not/],
    [['--quarantine', 'in/review'], /must not be, hold or lie in the input/],
  ])('refuses %j and writes nothing', (flags, message) => {
    const { root, output } = folderOf({ a: instance(1) });
    const { status, stderr } = dicomet(['deidentify', 'in', 'out', ...flags], { cwd: root, env });
    expect([status, stderr, existsSync(output)]).toEqual([1, expect.stringMatching(message), false]);
  });

  test('warns of a key in the output, and of no key beside earlier output', () => {
    const { input, output } = folderOf({ a: instance(1) });
    mkdirSync(output);
    writeFileSync(join(output, 'key'), KEY);
    const first = dicomet(['deidentify', input, output, '--keep-names', '--key-file', join(output, 'key')]);
    expect(first.stderr).toMatch(/the key file is inside the output/);
    expect(dicomet(['deidentify', input, output, '--overwrite']).stderr).toMatch(/split in two \[no-key\]/);
    expect(dicomet(['deidentify', join(input, 'a'), join(output, 'b')]).stderr).toMatch(/\[no-key\]/);
  });

  test('warns that an earlier run put in the output what this one sets apart or leaves out', async () => {
    const { root } = folderOf({
      a: await image(CT),
      b: await image({ Modality: 'US' }),
      c: await image({ ...CT, Modality: 'MR' }),
    });
    writeFileSync(join(root, 'rules.json'), '{"version":2,"when":[{"match":{"Modality":"MR"},"exclude":true}]}');
    const warningsOf = (line) => dicomet(['deidentify', ...line.split(' ')], { cwd: root, env }).stderr;
    const stricter = '--quarantine review --rules rules.json --overwrite';
    expect(warningsOf(`in fresh ${stricter}`)).not.toMatch(/earlier-copy/);
    warningsOf('in out');
    expect(warningsOf(`in out ${stricter}`)).toMatch(/: out\S+\.dcm and 1 more \[earlier-copy\]/);
    warningsOf('in/b one.dcm');
    expect(warningsOf(`in/b one.dcm ${stricter}`)).toMatch(/: one\.dcm \[earlier-copy\]/);
  });

  test('warns of earlier files that have other names now, or whose patient is no longer listed', async () => {
    const { input, output, root } = folderOf({
      a: await image(CT),
      b: await image({ Modality: 'US', PatientID: '0043' }),
    });
    const flagsOf = async (options) =>
      (await deidentifyFolder(input, output, { key: KEY, overwrite: true, workers: 0, ...options })).flags;
    const earlier = [{ code: 'earlier-copy', message: expect.stringContaining(`: 1 in ${output}`) }];
    const subjects = { '0042': 'S1' };
    expect(await flagsOf({ subjects })).toBeUndefined();
    expect(await flagsOf({ subjects: { ...subjects, '0043': 'S2' } })).toBeUndefined();
    expect(await flagsOf({ subjects })).toEqual(earlier);
    expect(await flagsOf({ subjects: { ...subjects, '0043': 'S3' }, quarantine: join(root, 'q') })).toEqual(earlier);
  });

  test.each([
    ['in out --subjects ids.csv --crosswalk ./ids.csv --overwrite', /--crosswalk would replace/],
    ['in out --key-file ids.csv --report ids.csv --overwrite', /--report would replace/],
    ['in out --crosswalk ids.csv --resume', /ids.csv exists/],
    ['in/a a --quarantine in --overwrite', /quarantine holds the input/],
    ['in disc --dicomdir', /DICOMDIR exists/],
  ])('changes nothing for %s', (line, message) => {
    const { root } = folderOf({ a: instance(1), '../disc/DICOMDIR': 'old' });
    writeFileSync(join(root, 'ids.csv'), 'Patient ID,Subject ID\nMRN-0042,S1\nMRN-0043,S2\n');
    const before = contentsOf(root);
    expect(dicomet(['deidentify', ...line.split(' ')], { cwd: root, env }).stderr).toMatch(message);
    expect(contentsOf(root)).toEqual(before);
  });

  test('warns of one output that is named after the patient', () => {
    const { root } = folderOf({ a: instance(1) });
    const isFlagged = (name) =>
      dicomet(['deidentify', 'in/a', name], { cwd: root, env }).stderr.includes('identifier-in-path');
    expect(['DOE_JANE.dcm', 'case1.dcm'].map(isFlagged)).toEqual([true, false]);
  });

  test('lists what the options do', () => {
    const { stdout } = dicomet([
      'deidentify',
      '--list-actions',
      '--retain',
      'shifted-dates',
      '--clean',
      'descriptors',
      '--keep',
      'StudyID',
    ]);
    const actions = Object.fromEntries(stdout.split('\n').map((line) => line.split('\t').slice(1)));
    expect(actions).toMatchObject({
      StudyDate: 'shift',
      SeriesDescription: 'keep, cleaned',
      PatientID: 'pseudonym',
      PatientAge: 'remove',
      StudyID: 'keep, unsearched (rule)',
    });
  });
});

describe('on the runner', () => {
  test('a zip gives the files that its folder gives', async () => {
    const files = { 'Doe/1': instance(1), 'Doe/2': instance(2) };
    const { root, input, output } = folderOf(files);
    writeFileSync(join(root, 'exam.zip'), zipOf(Object.entries(files).map(([name, content]) => ({ name, content }))));
    await deidentifyFolder(input, output, { key: KEY });
    expect(await deidentifyFolder(join(root, 'exam.zip'), join(root, 'zipped'), { key: KEY })).toMatchObject({
      written: 2,
    });
    expect(contentsOf(join(root, 'zipped'))).toEqual(contentsOf(output));
  });

  test('a kept name that holds an identifier is flagged', async () => {
    const { input, output } = folderOf({ 'DOE_JANE/1': instance(1), 'other/2': instance(2) });
    const flagged = [];
    const onFile = ({ flags }) => void flagged.push(flags.some(({ code }) => code === 'identifier-in-path'));
    await deidentifyFolder(input, output, { keepNames: true, onFile });
    expect(flagged).toEqual([true, false]);
  });

  test('a resumed run ends as an unbroken one, and its record shows no identity meanwhile', async () => {
    const people = Array.from({ length: 40 }, (_, n) => ({
      PatientID: `PAT-${n % 20}x`,
      PatientName: n === 39 ? 'Other^One' : 'Quillfeather',
    }));
    const { root, input } = folderOf(
      Object.fromEntries(await Promise.all(people.map(async (one, n) => [`f${100 + n}`, await image(one)]))),
    );
    const runIn = (name, more) =>
      deidentifyFolder(input, join(root, name), {
        ...{ key: KEY, workers: 0, remove: ['Occupation'], resume: false },
        ...{ crosswalk: join(root, `${name}.csv`), report: join(root, `${name}.jsonl`), ...more },
      });
    const whole = await runIn('whole');
    const onFile = ({ path }) => {
      if (path.endsWith('f122')) throw new Error('stop');
    };
    await expect(runIn('parts', { onFile })).rejects.toThrow('stop');
    const meanwhile = Object.entries(contentsOf(join(root, 'parts')));
    expect(meanwhile.some(([name]) => name.startsWith('.dicomet-run'))).toBe(true);
    for (const [, bytes] of meanwhile)
      expect(bytes.toString('latin1')).not.toMatch(/PAT-|Quillf|f1\d\d"|correct horse/);
    await expect(runIn('parts', { resume: true, key: 'another key altogether' })).rejects.toThrow(/key/);
    await expect(runIn('parts', { resume: true, key: undefined })).rejects.toThrow(/without a key cannot be resumed/);
    await expect(runIn('parts', { resume: true, retain: ['uids'] })).rejects.toThrow(/options/);
    expect(await runIn('parts', { resume: true })).toEqual(whole);
    expect(whole.flags.map(({ code }) => code)).toEqual(['shared-patient-id', 'unmatched-rule']);
    expect(contentsOf(join(root, 'parts'))).toEqual(contentsOf(join(root, 'whole')));
    const textOf = (name) => readFileSync(join(root, name), 'utf8').replaceAll('parts', 'whole');
    expect([textOf('parts.csv'), textOf('parts.jsonl')]).toEqual([textOf('whole.csv'), textOf('whole.jsonl')]);
  });
});

test('both people under one ID go to quarantine, in a resumed run too, and leave no empty folder', async () => {
  const { root, input } = folderOf({
    a: await image(CT),
    b: await image({ ...CT, PatientName: 'Roe^Richard' }),
    c: await image(CT),
    d: await image({ ...CT, PatientID: '0043' }),
  });
  const [output, quarantine] = [join(root, 'out'), join(root, 'review')];
  const options = { key: KEY, workers: 0, quarantine };
  expect(await deidentifyFolder(input, output, { ...options, dryRun: true })).toMatchObject({ quarantined: 3 });
  expect(existsSync(quarantine)).toBe(false);
  const onFile = ({ quarantined }) => {
    if (quarantined) throw new Error('stop');
  };
  await expect(deidentifyFolder(input, output, { ...options, resume: false, onFile })).rejects.toThrow('stop');
  const outcome = await deidentifyFolder(input, output, { ...options, resume: true });
  expect(outcome).toMatchObject({ written: 4, quarantined: 3 });
  expect([output, quarantine].map((folder) => Object.keys(contentsOf(folder)).length)).toEqual([1, 3]);
  expect(readdirSync(output)).toHaveLength(1);
});
