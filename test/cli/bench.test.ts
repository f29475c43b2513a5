import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { element, encapsulated, imageFile, part10 } from '../builders/file.mjs';
import { dicomet, temporaryFolder } from '../support/outside.js';

const IMAGE = imageFile({ rows: 2, columns: 2 }, Uint16Array.of(1, 2, 3, 4));
const REPORT = part10([element(0x00100020, 'LO', '007')]);
const DAMAGED = imageFile({ rows: 2, columns: 2 }, encapsulated([new Uint8Array(8)]), { uid: '1.2.840.10008.1.2.5' });

function bench(files, ...args) {
  const cwd = temporaryFolder();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes);
  return dicomet(['bench', '--time', '1', ...args], { cwd });
}

test('times every step that a file allows, and passes over what is not DICOM in a folder', () => {
  const { status, stdout, stderr } = bench(
    { image: IMAGE, notes: 'some words', empty: '', 'report\x1b[2J': REPORT },
    '.',
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout.trimEnd().split('\n')).toEqual([
    expect.stringMatching(/^ +index +attributes +json +decode +render +file$/),
    expect.stringMatching(/^( +[\d.]+ [µm]s){5} .*image$/),
    expect.stringMatching(/^( +[\d.]+ [µm]s){3} +- +- .*report/),
  ]);
  expect(stdout).not.toContain('\x1b');
});

test('--json gives the median and its range', () => {
  const { path, microseconds } = JSON.parse(bench({ image: IMAGE }, 'image', '--json').stdout);
  expect(path).toBe('image');
  expect(Object.keys(microseconds)).toEqual(['index', 'attributes', 'json', 'decode', 'render']);
  for (const { least, median, most } of Object.values(microseconds))
    expect(least <= median && median <= most).toBe(true);
});

test('names each file that fails, and goes on with the rest', () => {
  const files = { notes: 'some words', damaged: DAMAGED, image: IMAGE };
  const { status, stdout, stderr } = bench(files, 'notes', 'absent', 'damaged', 'image');
  expect(status).toBe(1);
  expect(stderr).toMatch(/notes: .*\[not-dicom\]\n.*absent: .*\n.*damaged: Frame 0.*\[corrupt-frame\]/);
  expect(stdout).toMatch(/- +- +damaged\n.*s +image\n/);
});

test('a folder without DICOM files is an error', () => {
  expect(bench({ notes: 'some words' }, '.')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('No DICOM file'),
  });
});
