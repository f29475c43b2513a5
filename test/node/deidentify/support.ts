import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { element, imageHeader, metaElements, part10, pixelData, SECONDARY_CAPTURE } from '../../builders/file.mjs';
import { temporaryFolder } from '../../support/outside.js';

/** An image of Doe^Jane whose samples are all `number`, under a set bit that Bits Stored leaves unused. */
export const instance = (number, side = 2) =>
  part10(
    [
      element(0x00080016, 'UI', SECONDARY_CAPTURE),
      element(0x00080018, 'UI', `1.2.3.4.${number}`),
      element(0x00080020, 'DA', '20200229'),
      element(0x00080060, 'CS', 'OT'),
      element(0x00100010, 'PN', 'Doe^Jane'),
      element(0x00100020, 'LO', 'MRN-0042'),
      element(0x0020000d, 'UI', '1.2.3.1'),
      element(0x0020000e, 'UI', '1.2.3.2'),
      ...imageHeader({ rows: side, columns: side, bitsStored: 12 }),
      pixelData(new Uint16Array(side * side).fill(0x4000 | number)),
    ],
    undefined,
    metaElements('1.2.840.10008.1.2.1', SECONDARY_CAPTURE, `1.2.3.4.${number}`),
  );

export const SMALL_ARCHIVE = Object.fromEntries([1, 2, 3].map((n) => [`Doe^Jane/20200229/${n}`, instance(n)]));

/** An input folder with these files, and the place for an output beside it. */
export function folderOf(files) {
  const root = temporaryFolder();
  const [input, output] = [join(root, 'in'), join(root, 'out')];
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(input, name)), { recursive: true });
    writeFileSync(join(input, name), content);
  }
  return { root, input, output };
}

/** The bytes of each file by its path, hidden ones included. */
export const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .sort()
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name.replaceAll(sep, '/'), readFileSync(join(folder, name))]),
  );
