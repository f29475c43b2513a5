// Zips: the directory, the local headers and the packed data. A file that is read has the bytes of one that was zipped.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { decodeFrame, scan } from 'dicomet';
import { open, scan as scanPaths } from 'dicomet/node';
import { element, imageHeader, part10, pixelData } from '../../builders/file.mjs';
import { zipOf } from '../../builders/zip.mjs';
import { isRefusal, outcome } from '../outcome.mjs';

const imageOf = (side) =>
  part10([
    element(0x00080018, 'UI', `1.2.${side}`),
    ...imageHeader({ rows: side, columns: side }),
    pixelData(Uint16Array.from({ length: side * side }, (_, i) => i % 7)),
  ]);

/** The large one has its header inflated apart from the rest. */
const [SMALL, LARGE] = [4, 200].map(imageOf);
const isZipped = (bytes) => [SMALL, LARGE].some((file) => Buffer.from(file).equals(bytes));

export function makeSeeds() {
  const entries = [
    { name: 'a/stored', content: SMALL, method: 0 },
    { name: 'a/../é', content: SMALL, flags: 0x800 },
    { name: Uint8Array.of(0x61, 0x5c, 0x81), content: LARGE },
    { name: 'a/' },
  ];
  const lists = [entries, ...entries.slice(0, 3).map((entry) => [entry])];
  return lists.flatMap((list) => [false, true].map((zip64) => ({ bytes: new Uint8Array(zipOf(list, { zip64 })) })));
}

const instancesOf = ({ patients }) =>
  patients.flatMap(({ studies }) => studies.flatMap(({ series }) => series.flatMap(({ instances }) => instances)));

async function checkBlob(bytes) {
  const index = await outcome(() => scan(new Blob([bytes])));
  if (isRefusal(index)) return;
  for (const { path, source } of instancesOf(index).filter((entry) => entry.source)) {
    assert.equal(posix.resolve('/out', path), `/out/${path}`);
    const read = await outcome(() => source.read(0, source.size));
    assert.ok(isRefusal(read) || isZipped(read), 'damaged bytes passed the checksum');
  }
}

let folder;
let count = 0;

/** Each zip has a new name, since two that are written in one tick of the clock look alike. */
async function checkOnDisk(bytes) {
  if (folder === undefined) {
    folder = mkdtempSync(join(tmpdir(), 'dicomet-fuzz-'));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  const path = join(folder, `${count++}.zip`);
  writeFileSync(path, bytes);
  try {
    const index = await outcome(() => scanPaths(path, { workers: 0 }));
    for (const entry of isRefusal(index) ? [] : instancesOf(index).filter((one) => one.path !== path)) {
      const dataset = await outcome(() => open(entry.path));
      assert.ok(isRefusal(dataset) || (await decodeFrame(dataset)).data.every((value, i) => value === i % 7));
    }
  } finally {
    rmSync(path);
  }
}

export const check = (bytes, random) => (random.below(4) === 0 ? checkBlob(bytes) : checkOnDisk(bytes));
