import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parse, write } from '../../src/index.js';
import { toNifti } from '../../src/node/collection/series.js';
import { mrSeries, PLANES, WEIGHTINGS } from '../builders/mr.mjs';
import { folderOf } from '../collection/support.js';
import { dataFolder, hasTools, python, run, temporaryFolder } from '../support/outside.js';
import { differences, saved } from './support.js';

/** Converts a folder with both, and gives our files, each with what differs from the other's. */
async function convertBoth(folder, signOf = (_) => 1) {
  const theirs = temporaryFolder();
  run('dcm2niix', '-g', 'i', '-p', 'n', '-b', 'n', '-f', 'series-%s', '-o', theirs, folder);
  const ours = await saved(toNifti(folder));
  expect(ours.map(({ name }) => name).sort()).toEqual(
    readdirSync(theirs)
      .filter((name) => name.endsWith('.nii'))
      .sort(),
  );
  const found = differences(ours.map(({ name, path }, i) => [path, join(theirs, name), signOf(i)]));
  return ours.map((file, i) => ({ ...file, differing: found[i] }));
}

const folderWith = (files) => folderOf(Object.fromEntries(files.map((bytes, i) => [`${1000 + i}.dcm`, bytes])));

/** A scanner's header with blank pixels, which get values here so that their order shows. */
function nibabelFile(name) {
  const home = python('import json, nibabel; print(json.dumps(nibabel.__path__[0]))');
  const bytes = gunzipSync(readFileSync(join(home, `nicom/tests/data/${name}.dcm.gz`)));
  const { offset, length } = parse(bytes).element('PixelData');
  for (let i = 0; i < length; i += 2) bytes[offset + i] = i % 251;
  return bytes;
}

/** Until August 2025, dcm2niix had two signs wrong in coronal scans of GE's kind with the phase along the rows. */
const hasOldCoronalFault = () =>
  Number(/v1\.0\.(\d{8})/.exec(`${spawnSync('dcm2niix', ['-v']).stdout}`)?.[1]) < 20250828;

describe.skipIf(!hasTools('dcm2niix', 'nibabel'))('beside dcm2niix', () => {
  test.each(['standard', 'siemens', 'mosaic', 'ge', 'philips', 'canon', 'uih', 'grid'])(
    '%s, in every plane, slice order and phase direction',
    async (vendor) => {
      const scans = Object.keys(PLANES).flatMap((plane) =>
        [1, -1].flatMap((sense) => ['COL', 'ROW'].map((phase) => ({ plane, sense, phase }))),
      );
      const files = scans.flatMap((scan, i) => mrSeries({ ...scan, vendor, series: i + 1 }));
      // dcm2niix negates the gradients of a mosaic that runs against its normal. Ours keep the scanner's sign.
      const converted = await convertBoth(folderWith(files), (i) => (vendor === 'mosaic' ? scans[i].sense : 1));
      const isFaulty = ['ge', 'canon'].includes(vendor) && hasOldCoronalFault();
      const expectedOf = ({ plane, phase }) => (isFaulty && plane === 'coronal' && phase === 'ROW' ? 'table' : '');
      const describeScan = (i, differing) => `${Object.values(scans[i]).join(' ')}: ${differing}`;
      expect(converted.map(({ differing }, i) => describeScan(i, differing))).toEqual(
        scans.map((scan, i) => describeScan(i, expectedOf(scan))),
      );
      expect(converted.every(({ bvec }) => bvec)).toBe(true);
    },
  );

  test("GE's shells, with a baseline among them that states the highest b-value", async () => {
    const weightings = [0, 1, 0.5, 0, Math.SQRT1_2].map((length, i) => ({
      b: i && 3000,
      gradient: WEIGHTINGS[1 + (i % 3)].gradient.map((value) => value * length),
    }));
    const files = mrSeries({ vendor: 'ge', weightings, more: () => [[0x001910e0, 'DS', 4]] });
    expect(await convertBoth(folderWith(files))).toMatchObject([{ differing: [], bval: '0 3000 750 0 1500\n' }]);
  });

  test("Philips's spin labeling, whose images are numbered at random", async () => {
    const more = (volume, slice) => [
      [0x00080008, 'CS', 'ORIGINAL\\PRIMARY\\M_FFE\\M\\FFE'],
      [0x00089209, 'CS', 'PERFUSION'],
      [0x00200013, 'IS', 1 + (((volume * 5 + slice) * 17) % 41)],
      [0x00200100, 'IS', 1 + (volume >> 2)],
      [0x00181060, 'DS', 300 + 250 * (volume & 1)],
      [0x20011008, 'IS', 1 + (volume & 1)],
      [0x20051413, 'IS', 1],
      [0x20051429, 'CS', volume & 2 ? 'LABEL' : 'CONTROL'],
    ];
    const files = mrSeries({ vendor: 'philips', weightings: Array(8).fill(WEIGHTINGS[0]), more });
    expect(await convertBoth(folderWith(files))).toMatchObject([{ differing: [], dimensions: [8, 6, 5, 8] }]);
  });

  test("a real Siemens diffusion mosaic, from nibabel's files", async () => {
    const [baseline, weighted] = ['siemens_dwi_0', 'siemens_dwi_1000'].map(nibabelFile);
    // dcm2niix writes no table for fewer than three volumes.
    const again = parse(weighted).set('InstanceNumber', 3).set('AcquisitionNumber', 3).set('SOPInstanceUID', '1.2.3');
    expect(await convertBoth(folderWith([baseline, weighted, await write(again)]))).toMatchObject([
      { differing: [], dimensions: [128, 128, 48, 3], bval: '0 1000 1000\n', warnings: [] },
    ]);
  });

  test("a real sagittal scan in one enhanced file, from nibabel's files", async () => {
    expect(await convertBoth(folderWith([nibabelFile('philips_mprage')]))).toMatchObject([
      { differing: [], dimensions: [256, 256, 176] },
    ]);
  });

  const real = dataFolder('DICOMET_SERIES');
  test
    .skipIf(!real)
    .each(['ge-dwi', 'philips-dwi', 'siemens-enhanced', 'siemens-mosaic', 'siemens-mosaic-reversed', 'uih-grid-dwi'])(
    'the real series %s',
    async (name) => {
      const converted = await convertBoth(join(real || '', name));
      expect(converted.map(({ differing, warnings }) => [differing, warnings])).toEqual([[[], []]]);
    },
  );
});
