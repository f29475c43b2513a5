import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeFrame, parse } from '../../../src/index.js';
import { deidentifyFolder, open, reidentifyFolder } from '../../../src/node/index.js';
import { holds, KEY, makeCertificate } from '../../deidentify/support.js';
import { hasTools, python, run } from '../../support/outside.js';
import { contentsOf, folderOf, instance, SMALL_ARCHIVE } from './support.js';

describe('deidentifyFolder', () => {
  test('writes whole files under new names, and reports the rest', async () => {
    const { input, output } = folderOf({
      ...SMALL_ARCHIVE,
      'Doe^Jane/notes.txt': 'Doe^Jane was here',
      'Doe^Jane/cut': instance(9).slice(0, -5),
    });
    const outcomes = [];
    const counts = await deidentifyFolder(input, output, {
      key: KEY,
      onFile: (outcome) => void outcomes.push(outcome),
    });
    expect(counts).toEqual({ written: 3, skipped: 1, failed: 1 });
    expect(outcomes.find(({ kind }) => kind === 'failed')).toMatchObject({ code: 'truncated' });
    const files = Object.entries(contentsOf(output));
    expect(files).toHaveLength(3);
    for (const [name, bytes] of files) {
      // The patient's folder, as Python derives it for the manual.
      expect(name).toMatch(/^36OFJFA5(\/[A-Z2-7]{8}){3}\.dcm$/);
      expect(holds(bytes, 'Doe') || holds(bytes, 'MRN') || holds(bytes, '1.2.3.')).toBe(false);
    }
  });

  test('keeps both of two files that share a UID, and replaces nothing unasked', async () => {
    const { input, output } = folderOf({ a: instance(1), b: instance(1) });
    expect(await deidentifyFolder(input, output, { key: KEY })).toMatchObject({ written: 2 });
    expect(await deidentifyFolder(input, output, { key: KEY })).toMatchObject({ written: 0, failed: 2 });
    expect(await deidentifyFolder(input, output, { key: KEY, overwrite: true })).toMatchObject({ written: 2 });
    await expect(deidentifyFolder(input, output)).rejects.toMatchObject({ code: 'file-exists' });
    expect(Object.keys(contentsOf(output))).toHaveLength(2);
  });

  test.skipIf(process.platform !== 'linux')('keeps apart names that are not UTF-8, which open can read', async () => {
    const { input, output } = folderOf({});
    const folder = (root) => Buffer.from(`${root}/\xd5\xc5/`, 'latin1');
    mkdirSync(folder(input), { recursive: true });
    for (const n of [1, 2]) writeFileSync(Buffer.concat([folder(input), Buffer.of(0xc0 + n)]), instance(n));
    const written = [];
    const onFile = (outcome) => void written.push(outcome.output);
    await deidentifyFolder(input, output, { keepNames: true, overwrite: true, onFile });
    expect(readdirSync(folder(output), 'latin1').sort()).toEqual(['\xc1', '\xc2']);
    const frames = await Promise.all(written.sort().map(async (path) => decodeFrame(await open(path), 0)));
    expect(frames.map(({ data }) => data[0])).toEqual([1, 2]);
  });

  test('names the cause for a place that is no folder', async () => {
    const { input, output } = folderOf({ a: instance(1) });
    const under = join(input, 'a', 'b');
    await expect(deidentifyFolder(under, output)).rejects.toMatchObject({ code: 'source-failed' });
    await expect(deidentifyFolder(join(input, 'a'), `${output}\0`)).rejects.toMatchObject({ code: 'write-failed' });
    for (const place of [undefined, ''])
      await expect(deidentifyFolder(input, place)).rejects.toMatchObject({ code: 'invalid-argument' });
  });

  test('refuses bad options and overlapping folders before it writes', async () => {
    const { root, input, output } = folderOf(SMALL_ARCHIVE);
    symlinkSync(input, join(root, 'link'));
    for (const place of [input, root, join(input, 'out'), join(root, 'link', 'out')])
      await expect(deidentifyFolder(input, place, { overwrite: true })).rejects.toThrow(/must not be, hold or lie in/);
    await expect(deidentifyFolder(input, output, { remove: ['Nonsense'] })).rejects.toThrow(/not a DICOM keyword/);
    await expect(deidentifyFolder(input, output, { certificate: 'x' })).rejects.toThrow(/certificate/);
    expect(existsSync(output)).toBe(false);
  });

  test('streams a large file', async () => {
    const { input, output } = folderOf({ large: instance(1, 2100) });
    await deidentifyFolder(input, output);
    const [bytes] = Object.values(contentsOf(output));
    expect(new Set((await decodeFrame(parse(bytes).set('BitsStored', 16).set('HighBit', 15))).data)).toEqual(
      new Set([1]),
    );
  });

  test.skipIf(!hasTools('dcmmkdir', 'pydicom'))('makes a DICOMDIR anew, or drops it', async () => {
    const { root, input, output } = folderOf({ 'DOE/IM1': instance(1), 'DOE/IM2': instance(2) });
    run('dcmmkdir', '+r', '+I', '+id', input, '+D', join(input, 'DICOMDIR'), 'DOE');
    expect(holds(readFileSync(join(input, 'DICOMDIR')), 'Doe^Jane')).toBe(true);
    expect(await deidentifyFolder(input, output, { key: KEY })).toMatchObject({ written: 2, skipped: 1 });
    const made = readFileSync(join(output, 'DICOMDIR'));
    expect(['Doe', 'DOE\\', 'MRN', '1.2.3.', '20200229'].filter((text) => holds(made, text))).toEqual([]);
    const listIds = `import json, sys, pydicom.fileset
print(json.dumps([one.load().PatientID for one in pydicom.fileset.FileSet(sys.argv[1])]))`;
    expect(python(listIds, join(output, 'DICOMDIR'))).toEqual(['UPF7O54ZCS4GRA63', 'UPF7O54ZCS4GRA63']);
    await deidentifyFolder(input, join(root, 'named'), { keepNames: true });
    expect(Object.keys(contentsOf(join(root, 'named')))).toEqual(['DOE/IM1', 'DOE/IM2']);
  });

  test.skipIf(!hasTools('openssl'))('is undone by reidentifyFolder', async () => {
    const { root, input, output } = folderOf(SMALL_ARCHIVE);
    const { certificate, privateKey, keyPath } = makeCertificate(root);
    await deidentifyFolder(input, output, { certificate });
    for (const bytes of Object.values(contentsOf(output))) {
      writeFileSync(join(root, 'cms'), parse(bytes).get('EncryptedAttributesSequence')[0].get('EncryptedContent'));
      const content = run('openssl', 'cms', '-decrypt', '-inform', 'DER', '-in', join(root, 'cms'), '-inkey', keyPath);
      expect(content).toMatch(/^.{4}SQ.*Doe\^Jane/s);
    }
    expect(await reidentifyFolder(output, join(root, 'back'), { privateKey })).toMatchObject({ written: 3 });
    const uids = Object.values(contentsOf(join(root, 'back'))).map((bytes) => parse(bytes).get('SOPInstanceUID'));
    expect(uids.sort()).toEqual(['1.2.3.4.1', '1.2.3.4.2', '1.2.3.4.3']);
  });
});
