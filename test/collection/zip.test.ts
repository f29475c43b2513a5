import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, posix, relative, win32 } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scanEntries as scanFileEntries, scan as scanFiles } from '../../src/collection/index.js';
import { filesInZip } from '../../src/collection/zip/zip.js';
import { createDicomdir, openDicomdir, scan, scanEntries } from '../../src/node/collection/index.js';
import { diskPathOf, holdsFiles, listInputs, readInput } from '../../src/node/collection/inputs.js';
import { open } from '../../src/read/open.js';
import { element, latin1 } from '../builders/file.mjs';
import { zipOf } from '../builders/zip.mjs';
import { hasTools, python, temporaryFolder } from '../support/outside.js';
import { all, folderOf, sliceFile } from './support.js';

const entriesOf = (files, more = {}) => Object.entries(files).map(([name, content]) => ({ name, content, ...more }));
const onDisk = (bytes) => join(folderOf({ 'a.zip': bytes }), 'a.zip');
const namesIn = async (bytes) => (await filesInZip(new Blob([bytes]))).map(({ path }) => path);
const under = (root, entries) => entries.map(({ source: _, ...one }) => ({ ...one, path: relative(root, one.path) }));
const noise = (size) => element(0x00091010, 'OB', randomBytes(size));

/** Small and large, with headers that end before and after the part that is inflated on its own. */
const study = () => ({
  'exam/b/1': sliceFile({ number: 1 }),
  'exam/b/2': sliceFile({ number: 2, image: { rows: 300, columns: 300 } }),
  'exam/b c': sliceFile({ number: 3, more: [noise(100_000)] }),
  'exam/c': sliceFile({ number: 4, more: [noise(400_000)] }),
  'exam/cut': sliceFile().subarray(0, 350),
  'exam/empty': '',
  'notes.txt': 'Some words about the examination.',
});

describe('a zip is read as the folder that it holds', () => {
  test.each([
    ['deflated', { method: 8 }, {}],
    ['stored', { method: 0 }, {}],
    ['Zip64', {}, { zip64: true }],
  ])('%s', async (_, how, options) => {
    const files = study();
    const folder = folderOf(files);
    const bytes = zipOf(entriesOf(files, how).reverse(), options);
    const path = onDisk(bytes);
    const expected = under(folder, await all(scanEntries(folder)));
    expect(expected.filter(({ kind }) => kind === 'instance')).toHaveLength(4);
    expect(under(path, await all(scanEntries(path)))).toEqual(expected);
    const chosen = await all(scanFileEntries([new File([bytes], 'a.zip')]));
    expect(under('a.zip', chosen)).toEqual(expected);
    for (const [name, content] of Object.entries(files))
      expect(Buffer.from(content).equals(await readInput(join(path, name))), name).toBe(true);
    for (const { source, attributes } of chosen.filter(({ kind }) => kind === 'instance'))
      expect(String((await open(source)).get('InstanceNumber'))).toBe(attributes.InstanceNumber);
  });

  test.skipIf(!hasTools('pydicom'))("when Python's zipfile streamed it, with data descriptors", async () => {
    const folder = folderOf({ 'in/é/1': sliceFile(), 'in/2': sliceFile({ image: { rows: 300, columns: 300 } }) });
    const source = `
import io, pathlib, sys, zipfile
class Pipe(io.FileIO):
    def seek(self, *_): raise OSError()
root = pathlib.Path(sys.argv[1])
with zipfile.ZipFile(Pipe(root / 'a.zip', 'w'), 'w', zipfile.ZIP_DEFLATED) as out:
    for path in (root / 'in').rglob('*'): out.write(path, path.relative_to(root / 'in'))
print('0')`;
    python(source, folder);
    const [zip, plain] = [join(folder, 'a.zip'), join(folder, 'in')];
    expect(under(zip, await all(scanEntries(zip)))).toEqual(under(plain, await all(scanEntries(plain))));
  });

  test('a path may name a folder or a file in it, and a zip in a folder is only a file', async () => {
    const path = onDisk(zipOf(entriesOf(study())));
    const listed = async (root) => Array.from(await listInputs(root), (file) => relative(path, file.path));
    expect(await listed(join(path, 'exam/b'))).toEqual([join('exam/b/1'), join('exam/b/2')]);
    expect(await listed(join(path, 'exam/c'))).toEqual([join('exam/c')]);
    await expect(listed(join(path, 'ex'))).rejects.toThrow('is not in the zip');
    expect([path, join(path, 'exam/'), join(path, 'exam/c')].map(holdsFiles)).toEqual([true, true, false]);
    expect(diskPathOf(join(path, 'exam/c'))).toBe(path);
    expect((await scan(join(path, '..'))).counts).toMatchObject({ instances: 0, notDicom: 1 });
  });

  test("a DICOM file whose preamble is a zip's signature is no zip", async () => {
    const file = sliceFile();
    file.set(latin1('PK\x03\x04'));
    expect((await scan(onDisk(file))).counts.instances).toBe(1);
  });

  test('a zip that was replaced is listed again', async () => {
    const path = onDisk(zipOf(entriesOf({ a: 'first' })));
    await readInput(join(path, 'a'));
    writeFileSync(path, zipOf(entriesOf({ b: 'other', a: 'the second' })));
    expect(Buffer.from(await readInput(join(path, 'a'))).toString()).toBe('the second');
  });

  test('its DICOMDIR is found in a subfolder, and one is made of copies', async () => {
    const folder = folderOf({ 'D/A': sliceFile(), 'D/B': sliceFile() });
    await createDicomdir(folder);
    const stored = ['DICOMDIR', 'D/A', 'D/B'].map((name) => [
      `cd/${name.toLowerCase()}`,
      readFileSync(join(folder, name)),
    ]);
    const path = onDisk(zipOf(entriesOf(Object.fromEntries(stored))));
    for (const input of [path, join(path, 'cd/dicomdir')])
      expect((await openDicomdir(input)).files.map(({ file }) => file)).toEqual([
        join(path, 'cd/d/a'),
        join(path, 'cd/d/b'),
      ]);
    await expect(createDicomdir(path)).rejects.toMatchObject({ option: 'copyTo' });
    const copyTo = temporaryFolder();
    await createDicomdir(path, { copyTo });
    const copies = (await openDicomdir(copyTo)).files.map(({ file }) => readFileSync(file));
    expect(copies).toEqual([stored[1][1], stored[2][1]]);
  });
});

describe('names', () => {
  test('are read as UTF-8 where they are that, and else as code page 437', async () => {
    const names = [{ name: latin1('M\x81ller') }, { name: 'Zoë' }, { name: '王', flags: 0x800 }, { name: 'dir\\a' }];
    expect(await namesIn(zipOf(names))).toEqual(['Müller', 'Zoë', 'dir/a', '王']);
  });

  test("leave out folders, links and the Finder's files", async () => {
    const entries = [{ name: 'd/' }, { name: 'link', mode: 0o120777 }, { name: '__MACOSX/._a' }, { name: 'a' }];
    expect(await namesIn(zipOf(entries))).toEqual(['a']);
  });

  test('of files in Shift JIS may end in the byte of a backslash', async () => {
    expect(await namesIn(zipOf([{ name: latin1('\x95\x5c'), content: 'a' }, { name: 'folder\\' }]))).toEqual(['ò']);
  });

  test('never lead out of a folder, nor name one file or folder twice', async () => {
    const segment = fc.constantFrom('a', 'a~2', '..', '.', '', '.. ', 'C:', 'NUL', 'x\0y');
    const name = fc
      .tuple(fc.array(segment, { maxLength: 3 }), fc.constantFrom('/', '\\'), fc.constantFrom('a', 'a~2', '..'))
      .map(([folders, separator, last]) => [...folders, last].join(separator));
    const property = fc.asyncProperty(fc.array(name, { maxLength: 8 }), async (stored) => {
      const names = await namesIn(zipOf(stored.map((one) => ({ name: one }))));
      expect(new Set(names).size).toBe(stored.length);
      for (const one of names) {
        expect(posix.resolve('/out', one)).toBe(`/out/${one}`);
        expect(win32.resolve('D:\\out', one)).toBe(`D:\\out\\${one.replaceAll('/', '\\')}`);
        expect(names.filter((other) => other.startsWith(`${one}/`))).toEqual([]);
      }
    });
    await fc.assert(property, { seed: 1 });
  });
});

describe.each([
  ['on disk', (bytes, options?) => scan(onDisk(bytes), options)],
  ['as a Blob', (bytes, options?) => scanFiles(new Blob([bytes]), options)],
])('faults of a zip %s', (_, scanZip) => {
  const sound = { name: 'sound', content: sliceFile() };
  const miscounted = zipOf([sound, sound]);
  for (const place of [14, 12]) miscounted.writeUInt16LE(1, miscounted.length - place);
  const nested = zipOf([{ name: 'inner.zip', content: zipOf([sound]), method: 0 }, sound]);

  test.each([
    ['encrypted', zipOf([{ ...sound, flags: 1 }]), 'unsupported', /encrypted; unpack it with its password/],
    ['cut off', zipOf([sound]).subarray(0, -30), 'truncated', /cut off/],
    ['cut off behind a zip in it', nested.subarray(0, -200), 'truncated', /cut off/],
    ['short in its count of files', miscounted, 'malformed', /more files/],
    ['made of files that share their data', zipOf([sound, { ...sound, offset: 0 }]), 'malformed', /overlaps/],
  ])('one that is %s is refused', async (_, bytes, code, message) => {
    await expect(scanZip(bytes)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test.each([
    ['is encrypted', { flags: 1 }, 'unsupported', /encrypted/],
    ['has another method', { method: 14 }, 'unsupported', /LZMA/],
    ['fails its checksum', { crc32: 7 }, 'malformed', /checksum/],
    ['is stored and fails its checksum', { method: 0, crc32: 7 }, 'malformed', /checksum/],
    ['inflates to more than it says', { content: Buffer.alloc(5e6), size: 100 }, 'malformed', /size/],
    ['says that it is empty', { size: 0 }, 'malformed', /empty/],
    ['says more than it can hold', { size: 4e8 }, 'malformed', /size/],
    ['inflates past the limit', { size: 2 ** 31 }, 'limit-exceeded', /raise maxInflatedSize/],
  ])('a file that %s is unreadable, and the others are read', async (_, fault, code, message) => {
    const { counts, unreadable } = await scanZip(zipOf([{ ...sound, name: 'bad', ...fault }, sound]));
    expect(counts.instances).toBe(1);
    expect(unreadable).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });

  test('the limit can be set', async () => {
    expect((await scanZip(zipOf([sound]), { maxInflatedSize: 100 })).counts.unreadable).toBe(1);
  });
});
