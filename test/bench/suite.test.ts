import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ctFile, generateFiles } from '../../bench/data/generate.mjs';
import { locate } from '../../bench/paths.mjs';
import { bindingWorkloads } from '../../bench/suite/binding.mjs';
import { COPY } from '../../bench/suite/frames.mjs';
import { workloads } from '../../bench/suite/index.mjs';
import { measure } from '../../bench/suite/measure.mjs';
import { preparePeers } from '../../bench/suite/peers.mjs';
import { temporaryFolder } from '../support/outside.js';

const EFFORT = 0.001;
const host = { read: (path) => readFileSync(locate(path)) };
const bench = (...args) => spawnSync(process.execPath, [locate('bench/run.mjs'), ...args], { encoding: 'utf8' });

/** The file with another Patient ID, or with its samples in reverse order. */
async function altered(file, kind) {
  const { decodeFrame, parse, transcode, write } = await import(locate('dist/main-node.js'));
  const original = parse(file.bytes);
  if (kind === 'header')
    return { ...file, bytes: await write(original.set('PatientID', 'OTHER').set('Modality', 'OTHER')) };
  const plain = await transcode(original, 'explicit');
  plain.set('PixelData', (await decodeFrame(plain)).data.reverse());
  const lossy = /(baseline|2000)$/.test(file.name);
  return { ...file, bytes: await write(plain, { transferSyntax: original.transferSyntax, lossy }) };
}

describe('each workload', () => {
  let files = [];
  beforeAll(async () => {
    await preparePeers(locate('node_modules/dcmjs-codecs/build/dcmjs-native-codecs.wasm'));
    files = (await generateFiles()).filter(({ name }) => /mr-|baseline|ct-jpeg-2000/.test(name));
  });

  // The bindings need a package of their own.
  test.each(workloads.filter((workload) => !bindingWorkloads.includes(workload)))(
    '$name agrees with its peers, but not when it is given another file',
    async (workload) => {
      const rows = await measure({ ...workload, mostFiles: 1 }, files, EFFORT, host);
      for (const row of rows) expect(row).toMatchObject({ files: 1, refused: [], failed: [], differing: [] });

      const file = files.find(({ name }) => name === rows[0].byFile[0].file);
      const other = await altered(file, workload.mostFiles ? 'pixels' : 'header');
      const prepare = async () => ({
        ...(await workload.prepare(file, host)),
        ours: (await workload.prepare(other, host)).ours,
      });
      // daikon is checked only for the presence of attributes.
      const checked = (await measure({ ...workload, prepare }, [file], EFFORT)).filter(
        ({ peer }) => ![COPY, 'daikon'].includes(peer),
      );
      expect(checked.length).toBeGreaterThan(0);
      for (const row of checked) expect(row).toMatchObject({ files: 0, differing: [file.name] });
    },
  );
});

test('a peer that throws is left out for that file alone', async () => {
  const prepare = ({ name }) => ({
    ours: () => 1,
    peers: { peer: () => JSON.parse(name) },
    agree: (theirs, ours) => theirs === ours,
  });
  const [row] = await measure({ sampleTime: 1, prepare }, [{ name: '1' }, { name: '2' }, { name: '?' }], EFFORT);
  expect(row).toMatchObject({ files: 1, differing: ['2'], failed: ['?'] });
});

test('the command measures a folder, and writes JSON, a table and a chart', async () => {
  const [data, out] = [temporaryFolder(), temporaryFolder()];
  const bytes = await ctFile('rle');
  writeFileSync(join(data, 'whole'), bytes);
  writeFileSync(join(data, '<cut>'), bytes.subarray(0, 20_000));
  const { status, stdout } = bench(data, '--quick', '--only', '^RLE frame$|remote', '--out', out);
  expect(status).toBe(0);
  expect(stdout).toMatch(/RLE frame +Cornerstone .*× /);
  const read = (extension) => readFileSync(join(out, `node.${extension}`), 'utf8');
  expect(JSON.parse(read('json')).runtimes[0].rows).toMatchObject([
    ...['Cornerstone', 'dcmjs-codecs', COPY].map((peer) => ({ peer, files: 1, refused: ['<cut> [truncated]'] })),
    { unit: 'KB', ours: expect.toSatisfy((size) => size <= 64) },
    { unit: 'requests', ours: 1 },
  ]);
  expect(read('md')).toContain('dicomet refused 1: \\<cut\\>');
  expect(read('svg')).toContain('>Cornerstone</text>');
});

test('the command names the workloads when --only matches none', () => {
  expect(bench('--only', 'nothing')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Index a whole file'),
  });
});
