import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toNifti } from '../../src/node/collection/series.js';
import { mrSeries, PLANES } from '../builders/mr.mjs';
import { folderOf } from '../collection/support.js';
import { dataFolder, hasTools, run, temporaryFolder } from '../support/outside.js';
import { differences, saved } from './support.js';

/** Converts a folder with both, and gives our files, each with what differs from the other's. */
async function convertBoth(folder) {
  const theirs = temporaryFolder();
  run('dcm2niix', '-g', 'i', '-p', 'n', '-b', 'n', '-f', 'series-%s', '-o', theirs, folder);
  const ours = await saved(toNifti(folder));
  expect(ours.map(({ name }) => name).sort()).toEqual(
    readdirSync(theirs)
      .filter((name) => name.endsWith('.nii'))
      .sort(),
  );
  const found = differences(ours.map(({ name, path }) => [path, join(theirs, name)]));
  return ours.map((file, i) => ({ ...file, differing: found[i] }));
}

describe.skipIf(!hasTools('dcm2niix', 'nibabel'))('beside dcm2niix', () => {
  test.each(['standard', 'siemens', 'mosaic', 'ge', 'philips', 'canon', 'uih', 'grid'])(
    '%s, in every plane, slice order and phase direction',
    async (vendor) => {
      const scans = Object.keys(PLANES).flatMap((plane) =>
        [1, -1].flatMap((sense) => ['COL', 'ROW'].map((phase) => ({ plane, sense, phase }))),
      );
      const files = scans.flatMap((scan, i) => mrSeries({ ...scan, vendor, series: i + 1 }));
      const converted = await convertBoth(
        folderOf(Object.fromEntries(files.map((bytes, i) => [`${1000 + i}.dcm`, bytes]))),
      );
      const describeScan = (i, differing) => `${Object.values(scans[i]).join(' ')}: ${differing}`;
      expect(converted.map(({ differing }, i) => describeScan(i, differing))).toEqual(
        scans.map((_, i) => describeScan(i, '')),
      );
      expect(converted.every(({ bvec }) => bvec)).toBe(true);
    },
    60_000,
  );

  const real = dataFolder('DICOMET_SERIES');
  test
    .skipIf(!real)
    .each(['ge-dwi', 'philips-dwi', 'siemens-enhanced', 'siemens-mosaic', 'siemens-mosaic-reversed', 'uih-grid-dwi'])(
    'the real series %s',
    async (name) => {
      const converted = await convertBoth(join(real || '', name));
      expect(converted.map(({ differing, warnings }) => [differing, warnings])).toEqual([[[], []]]);
    },
    60_000,
  );
});
