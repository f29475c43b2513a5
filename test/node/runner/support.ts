import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { imageFile } from '../../builders/file.mjs';
import { temporaryFolder } from '../../support/outside.js';

export const samplesOf = (number, side = 16) =>
  Uint8Array.from({ length: side * side }, (_, i) => (i * 7 + number) % 251);

/** An image whose samples depend on the number. */
export const image = (number, side = 16) =>
  imageFile({ rows: side, columns: side, bitsAllocated: 8 }, samplesOf(number, side));

/** `count` images under `in`, fifty to a folder, with one file that is cut off and one that is not DICOM. */
export function archive(count, side = 16) {
  const files = { 'in/0/cut.dcm': image(0).subarray(0, -20), 'in/notes.txt': 'Not an image' };
  for (let i = 0; i < count; i++) files[`in/${Math.floor(i / 50)}/${i}.dcm`] = image(i, side);
  return files;
}

/** A temporary folder with these files. The result turns a name into its path. */
export function place(files) {
  const root = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return (name = '') => join(root, name);
}

/** Every file under a folder, hidden ones too. */
export const namesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name)).isFile())
    .map((name) => name.replaceAll(sep, '/'))
    .sort();

export const digestsOf = (folder) =>
  namesIn(folder).map(
    (name) =>
      `${name} ${createHash('md5')
        .update(readFileSync(join(folder, name)))
        .digest('hex')}`,
  );

export const linesOf = (path) =>
  readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
