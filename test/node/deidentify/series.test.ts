// Real series of four vendors, and files that once leaked, judged by other toolkits.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from '../../../src/index.js';
import { deidentifyFolder } from '../../../src/node/index.js';
import { holds, KEY } from '../../deidentify/support.js';
import { dataFolder, hasTools, run, temporaryFolder } from '../../support/outside.js';
import { contentsOf } from './support.js';

const [series, faults] = [dataFolder('DICOMET_SERIES'), dataFolder('DICOMET_FAULTS')];
const TIMEOUT = { timeout: 120_000 };
/** Where NIfTI-1 has its description and auxiliary file name, in which dcm2niix repeats times and comments. */
const [TEXT_START, TEXT_END] = [148, 252];

/** The volumes and diffusion tables that dcm2niix makes. */
function convert(input, output) {
  mkdirSync(output);
  run('dcm2niix', '-p', 'n', '-b', 'n', '-f', '%s', '-o', output, input);
  const files = contentsOf(output);
  for (const [name, bytes] of Object.entries(files)) if (name.endsWith('.nii')) bytes.fill(0, TEXT_START, TEXT_END);
  return files;
}

describe.skipIf(!series || !hasTools('dcm2niix', 'dcmpschk'))('with safe-private', () => {
  const NAMES = [
    'siemens-mosaic',
    'siemens-mosaic-reversed',
    'siemens-enhanced',
    'uih-grid-dwi',
    'philips-dwi',
    'ge-dwi',
  ];

  test.each(NAMES)('%s converts as before, and has no original date, name or serial number', TIMEOUT, async (name) => {
    const [input, root] = [join(series, name), temporaryFolder()];
    const retain = ['safe-private', 'shifted-dates'];
    expect(await deidentifyFolder(input, join(root, 'out'), { key: KEY, retain })).toMatchObject({ failed: 0 });
    const [before, after] = [convert(input, join(root, 'before')), convert(join(root, 'out'), join(root, 'after'))];
    expect(Object.keys(after)).toEqual(Object.keys(before));
    expect(Object.keys(before).length).toBeGreaterThan(0);
    for (const [file, bytes] of Object.entries(before)) expect(after[file].equals(bytes), file).toBe(true);
    const first = parse(Object.values(contentsOf(input))[0]);
    const keywords = ['StudyDate', 'AcquisitionDate', 'PatientName', 'DeviceSerialNumber', 'InstitutionName'];
    const originals = keywords.map((keyword) => first.element(keyword)?.text ?? '').filter((text) => text.length > 4);
    expect(originals.length).toBeGreaterThan(0);
    for (const bytes of Object.values(contentsOf(join(root, 'out')))) {
      const header = bytes.subarray(0, parse(bytes).element('PixelData')?.offset);
      // A new UID or a measurement may have five given digits by chance.
      const text = header.toString('latin1').replace(/\d\.\d{5,}/g, '');
      expect(originals.filter((value) => text.includes(value) && !/^dicom$/.test(value))).toEqual([]);
    }
  });

  test('a presentation state passes dcmpschk', async () => {
    const output = join(temporaryFolder(), 'out');
    await deidentifyFolder(join(series, 'presentation-state'), output, { keepNames: true });
    const { stdout, stderr } = spawnSync('dcmpschk', [join(output, readdirSync(output)[0])], { encoding: 'utf8' });
    expect(stdout + stderr).toMatch(/Test passed/);
  });
});

describe.skipIf(!faults || !hasTools('dciodvfy'))('the files that leaked', () => {
  const errorsOf = (path) => spawnSync('dciodvfy', [path], { encoding: 'latin1' }).stderr.match(/^Error.*/gm) ?? [];
  const clean = ['descriptors', 'structured-content', 'graphics'];

  test.each([{}, { clean, retain: ['safe-private', 'shifted-dates'] }])(
    'are clean and as valid under %j',
    TIMEOUT,
    async (options) => {
      const [input, output] = [join(faults, 'identity'), join(temporaryFolder(), 'out')];
      await deidentifyFolder(input, output, { key: KEY, keepNames: true, ...options });
      const names = Object.keys(contentsOf(output)).filter((name) => !/^dwi.*[1-9]/.test(name));
      expect(names).toHaveLength(15);
      for (const name of names) {
        const bytes = readFileSync(join(output, name));
        const secrets = [
          'Quillf',
          'Odalys',
          'MRN77',
          'Brambl',
          'Orrin',
          'ORRIN',
          'orrin',
          '20230623',
          'June',
          '19290314',
        ];
        expect(
          secrets.filter((text) => holds(bytes, text)),
          name,
        ).toEqual([]);
        const before = errorsOf(join(input, name));
        expect(
          errorsOf(join(output, name)).filter((line) => !before.includes(line)),
          name,
        ).toEqual([]);
      }
    },
  );
});
