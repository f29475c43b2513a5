import { expect, test } from 'vitest';
import * as anywhere from '../../src/collection/index.js';
import * as node from '../../src/node/collection/index.js';
import { parse } from '../../src/read/parse.js';
import { all, sliceFile } from './support.js';

const { buildIndex, Dicomdir, exportIndex, matchDicomdirFiles, parseDicomdir, writeDicomdir } = anywhere;

const CALLS = {
  scan: (wrong) => anywhere.scan(wrong),
  'scan, a member': (wrong) => anywhere.scan([wrong]),
  'scan, tags': (wrong) => anywhere.scan([], { tags: wrong }),
  'scanEntries, options': (wrong) => all(anywhere.scanEntries([], wrong)),
  'scan in Node': (wrong) => node.scan(wrong),
  'scan in Node, options': (wrong) => node.scan([], wrong),
  buildIndex: (wrong) => buildIndex(wrong),
  'buildIndex, a member': (wrong) => buildIndex([wrong]),
  exportIndex: (wrong) => exportIndex(wrong),
  'exportIndex, options': (wrong) => exportIndex(buildIndex([]), wrong),
  'Dicomdir, options': (wrong) => new Dicomdir(wrong),
  'add, the path': (wrong) => new Dicomdir().add(wrong, parse(sliceFile())),
  'add, the file': (wrong) => new Dicomdir().add('A', wrong),
  remove: (wrong) => new Dicomdir().remove(wrong),
  parseDicomdir: (wrong) => parseDicomdir(wrong),
  writeDicomdir: (wrong) => writeDicomdir(wrong),
  matchDicomdirFiles: (wrong) => matchDicomdirFiles(wrong, []),
  'matchDicomdirFiles, the files': (wrong) => matchDicomdirFiles(new Dicomdir(), wrong),
  openDicomdir: (wrong) => node.openDicomdir(wrong),
  createDicomdir: (wrong) => node.createDicomdir(wrong),
  writeDicomdirFile: (wrong) => node.writeDicomdirFile(wrong, new Dicomdir()),
};

test.each(Object.entries(CALLS))('%s names a wrong argument', async (name, call) => {
  // A number passes for options, since Array.map gives one.
  for (const wrong of [null, Promise.resolve(), name.endsWith('options') ? 'csv' : 7])
    await expect(async () => call(wrong)).rejects.toMatchObject({ name: 'DicomError', code: 'invalid-argument' });
});
