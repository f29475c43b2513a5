import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import { element, part10 } from '../builders/file.mjs';
import { holds, KEY, makeCertificate } from '../deidentify/support.js';
import { contentsOf, folderOf, instance, SMALL_ARCHIVE } from '../node/deidentify/support.js';
import { dicomet, hasTools, isPosix } from '../support/outside.js';

const COMMAND = [resolve('dist/cli.cjs'), 'deidentify'];
const env = { ...process.env, DICOMET_KEY: KEY };
const deidentify = (...args) => dicomet(['deidentify', ...args], { env });
const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`f${n}`, instance(n)]));
const hashesOf = (folder) =>
  Object.entries(contentsOf(folder)).map(([name, bytes]) => [name, createHash('sha1').update(bytes).digest('hex')]);

describe('dicomet deidentify', () => {
  test('takes a name with a slash for a new folder, versions its report, and warns of a short key', () => {
    const { root, input, output } = folderOf({ a: instance(1) });
    const report = join(root, 'report');
    const args = ['deidentify', join(input, 'a'), `${output}/`, '--report', report];
    expect(String(dicomet(args, { env: { ...env, DICOMET_KEY: 'secret' } }).stderr)).toMatch(/can be guessed/);
    expect(Object.keys(contentsOf(output))).toHaveLength(1);
    expect(JSON.parse(readFileSync(report, 'utf8'))).toMatchObject({ version: 1, kind: 'written' });
    expect(String(deidentify(input, output).stderr)).not.toMatch(/can be guessed/);
  });

  test('passes a file from standard input to standard output, with the key from a file or the environment', () => {
    const { root } = folderOf({});
    writeFileSync(join(root, 'key'), Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le'));
    const options = { input: instance(1), encoding: 'buffer' };
    const byFile = dicomet(['deidentify', '-', '-', '--key-file', join(root, 'key')], options);
    expect(parse(byFile.stdout).get('PatientID')).toBe('UPF7O54ZCS4GRA63');
    expect(String(byFile.stderr)).toMatch(/possible-burned-in-text.*\n.*burned into pixels is not detected/);
    expect(dicomet(['deidentify', '-', '-'], { ...options, env }).stdout).toEqual(byFile.stdout);
  });

  test('joins a rule file with flags, and reports each change', () => {
    const { root, input, output } = folderOf({ a: instance(5) });
    const [rules, report] = [join(root, 'rules.json'), join(root, 'report.jsonl')];
    writeFileSync(rules, JSON.stringify({ version: 1, retain: ['uids'], remove: ['Modality'] }));
    const flags = ['--retain', 'shifted-dates', '--replace', 'PatientName=Case^1', '--blank', '0,0,1,2'];
    expect(deidentify(join(input, 'a'), output, '--rules', rules, '--report', report, ...flags).status).toBe(0);
    const result = parse(readFileSync(output));
    const values = ['SOPInstanceUID', 'StudyDate', 'Modality', 'PatientName'].map((keyword) => result.get(keyword));
    expect(values).toEqual(['1.2.3.4.5', '20191027', undefined, 'Case^1']);
    expect([...result.element('PixelData').values[0]]).toEqual([0, 5, 0, 5]);
    expect(JSON.parse(readFileSync(report, 'utf8')).changes).toContainEqual({ path: '(0008,0020)', action: 'shifted' });
    expect(deidentify(join(input, 'a'), output).stderr).toMatch(/--overwrite/);
  });

  test('workers agree with one thread and, with no key, with each other', () => {
    const { root, input, output } = folderOf(many(150));
    expect(deidentify(input, output, '--workers', '0').status).toBe(0);
    expect(deidentify(input, join(root, 'two'), '--workers', '2').stderr).toMatch(/150 files written/);
    expect(hashesOf(join(root, 'two'))).toEqual(hashesOf(output));
    dicomet(['deidentify', input, join(root, 'random'), '--workers', '2']);
    const studies = Object.values(contentsOf(join(root, 'random'))).map((bytes) =>
      parse(bytes).get('StudyInstanceUID'),
    );
    expect([studies.length, new Set(studies).size]).toEqual([150, 1]);
  });

  test('fails if any file does, and quotes no value', () => {
    const odd = part10([
      element(0x00280008, 'IS', 'Doe^Jane'),
      element(0x00280010, 'US', 1),
      element(0x7fe00010, 'OB', [1]),
    ]);
    const { input, output } = folderOf({ a: instance(1), b: odd });
    for (const more of [[], ['--strict', '--overwrite']]) {
      const { status, stderr } = deidentify(input, output, ...more);
      expect([status, /b: not written/.test(stderr), stderr.includes('Doe')]).toEqual([1, true, false]);
    }
  });

  test.each([
    [['--remove', 'OperatorName'], /not a DICOM keyword/],
    [['--retain', 'everything'], /must be a list from/],
    [['--reidentify'], /needs --private-key/],
    [['--reidentify', '--retain', 'uids'], /cannot be used with/],
    [['--report', 'out/report.jsonl'], /outside the input and the output/],
  ])('refuses %j and writes nothing', (flags, message) => {
    const { root, output } = folderOf(SMALL_ARCHIVE);
    const { status, stderr } = dicomet(['deidentify', 'in', 'out', ...flags], { cwd: root });
    expect(stderr).toMatch(message);
    expect([status, existsSync(output)]).toEqual([1, false]);
  });

  test.each([
    ['in/a.dcm a.png', /would be DICOM, not a \.png file/],
    ['in/a.dcm a.JSON', /would be DICOM/],
    ['in/a.dcm a.nii.gz', /would be DICOM/],
    ['in out.zip', /must be a folder/],
    ['in/a.dcm in/b.dcm in/c.dcm --overwrite', /must be a folder/],
  ])('refuses the output of %s, whose name promises something else', (line, message) => {
    const { root } = folderOf({ 'a.dcm': instance(1), 'b.dcm': instance(2), 'c.dcm': instance(3) });
    const before = hashesOf(root);
    const { status, stderr } = dicomet(['deidentify', ...line.split(' ')], { cwd: root, env });
    expect([status, stderr, hashesOf(root)]).toEqual([1, expect.stringMatching(message), before]);
  });

  test.skipIf(!hasTools('openssl'))('--certificate and --reidentify undo each other, on workers', () => {
    const { root, input, output } = folderOf(SMALL_ARCHIVE);
    const { certificatePath, keyPath } = makeCertificate(root);
    expect(deidentify(input, output, '--certificate', certificatePath, '--workers', '1').status).toBe(0);
    expect(
      deidentify(output, join(root, 'back'), '--reidentify', '--private-key', keyPath, '--workers', '1').status,
    ).toBe(0);
    const namesIn = (folder) => Object.values(contentsOf(folder)).map((bytes) => holds(bytes, 'Doe^Jane'));
    expect([namesIn(output), namesIn(join(root, 'back'))]).toEqual([Array(3).fill(false), Array(3).fill(true)]);
  });
});

describe.skipIf(!isPosix)('when it is cut short', () => {
  const isDraft = (name) => /\.dicomet-[^/]*\.tmp$/.test(name);

  /** Makes the command signal itself as it starts its second draft, so that no timing decides where it stops. */
  const stopper = (signal) => `const fs = require('node:fs');
const { openSync } = fs;
let drafts = 0;
fs.openSync = (path, ...rest) => {
  const descriptor = openSync(path, ...rest);
  if ((${isDraft})(String(path)) && ++drafts === 2) process.kill(process.pid, '${signal}');
  return descriptor;
};`;

  test.each(['SIGKILL', 'SIGINT'])('%s leaves only whole outputs, and the input as it was', (signal) => {
    const { root, input, output } = folderOf(many(40));
    const before = hashesOf(input);
    writeFileSync(join(root, 'stop.cjs'), stopper(signal));
    const args = ['--require', join(root, 'stop.cjs'), ...COMMAND, input, output, '--workers', '0'];
    const ending = spawnSync(process.execPath, args);
    expect([ending.status, ending.signal]).toEqual(signal === 'SIGKILL' ? [null, signal] : [130, null]);
    expect(Object.keys(contentsOf(output)).some((name) => name.endsWith('.dcm'))).toBe(true);
    for (const [name, bytes] of Object.entries(contentsOf(output))) {
      expect(holds(bytes, 'Doe^Jane')).toBe(false);
      if (signal === 'SIGINT' || !isDraft(name)) expect([isDraft(name), parse(bytes).warnings]).toEqual([false, []]);
    }
    expect(hashesOf(input)).toEqual(before);
  });

  test('a full disk ends the run, leaves no part of an output, and spares an input that was to be replaced', () => {
    const { input, output } = folderOf({ first: instance(1), medium: instance(2, 500), next: instance(3, 2100) });
    const before = hashesOf(input);
    const limited = (...args) =>
      spawnSync('sh', ['-c', 'ulimit -f 100; exec "$@"', 'sh', process.execPath, ...COMMAND, ...args], {
        encoding: 'utf8',
      });
    const { status, stderr } = limited(input, output, '--keep-names', '--workers', '0');
    expect([status, stderr.match(/write-failed/g).length]).toEqual([1, 1]);
    expect(Object.keys(contentsOf(output))).toEqual(['first']);
    expect(limited(join(input, 'medium'), join(input, 'medium'), '--overwrite').stderr).toMatch(/write-failed/);
    expect(hashesOf(input)).toEqual(before);
  });
});
