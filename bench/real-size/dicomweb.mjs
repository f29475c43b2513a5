// `dicomet web` and the client, with a CT series in a real Orthanc. Both run in a network namespace with only loopback.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isolated, withOrthanc } from '../../test/dicomweb/orthanc.mjs';
import { peakMemory, splitUsage, USAGE_PROBE } from '../peak-memory.mjs';

const SELF = fileURLToPath(import.meta.url);

const DESCRIBE = `
import glob, hashlib, json, os, sys, pydicom
paths = [path for path in glob.glob(sys.argv[1] + '/**', recursive=True) if os.path.isfile(path)]
slices = sorted(map(pydicom.dcmread, paths), key=lambda one: float(one.ImagePositionPatient[2]))
voxels = hashlib.md5()
for one in slices: voxels.update(one.PixelData)
files = sorted(hashlib.md5(open(path, 'rb').read()).hexdigest() for path in paths)
print(json.dumps({'files': files, 'voxels': voxels.hexdigest(), 'uids': sorted(one.SOPInstanceUID for one in slices)}))`;

/** What runs inside the namespace. */
async function exercise(main, input, folder, url) {
  const require = createRequire(main);
  const results = {};
  async function timed(name, action) {
    const start = performance.now();
    results[name] = { value: await action(), seconds: (performance.now() - start) / 1000 };
    return results[name].value;
  }
  function command(...args) {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--import', USAGE_PROBE, join(dirname(main), 'cli.cjs'), 'web', ...args],
      { encoding: 'utf8', maxBuffer: 2 ** 28 },
    );
    assert.equal(status, 0, stderr);
    const { output, usage } = splitUsage(stdout);
    return { stdout: output, megabytes: Math.round(usage.peak / 2 ** 20) };
  }
  await timed('put', () => command('put', url, input, '--timeout', '600'));
  const { stdout } = await timed('search', () =>
    command('search', url, 'instances', '--match', 'PatientID=RS-448812', '--include', 'Rows'),
  );
  const [study, series, instance] = stdout.split('\n')[1].split('\t');
  await timed('json', () =>
    command('search', url, 'series', '--json', '--include', 'all', '--fuzzy', '--limit', '1', '--header', 'X-Trial: 1'),
  );
  await timed('get', () => command('get', url, study, '--out', join(folder, 'got')));
  await timed('one', () =>
    command('get', url, study, series, instance, '--out', join(folder, 'one'), '--syntax', 'implicit', '--overwrite'),
  );
  const web = require('dicomet/dicomweb').dicomWebClient(url);
  await timed('retrieve', async () => {
    const uids = [];
    for await (const dataset of web.retrieve({ study, series })) uids.push(dataset.get('SOPInstanceUID'));
    return { uids: uids.sort(), megabytes: Math.round(peakMemory() / 2 ** 20) };
  });
  const instances = await timed('metadata', () => web.metadata({ study, series }));
  results.metadata.value = {};
  await timed('volume', async () => {
    const { data } = await require('dicomet').loadVolume(instances, { rescale: false });
    return { voxels: createHash('md5').update(data).digest('hex') };
  });
  return results;
}

export default async function check(site) {
  const { path } = await site.series();
  const source = site.python(DESCRIBE, path);
  let results;
  await site.step('put, search, get, retrieve and loadVolume with Orthanc', () => {
    results = JSON.parse(site.run(...isolated(SELF, site.require.resolve('dicomet'), path, site.folder)));
    for (const [name, { seconds, value }] of Object.entries(results))
      console.log(
        `        ${seconds.toFixed(1).padStart(6)} s  ${name}${value.megabytes ? `, ${value.megabytes} MB` : ''}`,
      );
  });
  await site.step('search and retrieve list the instances that pydicom does', () => {
    const listed = results.search.value.stdout.trimEnd().split('\n').slice(1);
    assert.deepEqual(listed.map((line) => line.split('\t')[2]).sort(), source.uids);
    assert.deepEqual(results.retrieve.value.uids, source.uids);
    const modality =
      'import json, sys, pydicom; print(json.dumps(pydicom.Dataset.from_json(json.loads(sys.argv[1])[0]).Modality))';
    assert.equal(site.python(modality, results.json.value.stdout), 'CT');
  });
  await site.step('the files come back byte for byte', () =>
    assert.deepEqual(site.python(DESCRIBE, join(site.folder, 'got')), source),
  );
  await site.step('--syntax converts', () =>
    assert.match(site.run('dcmdump', results.one.value.stdout.trim()), /=LittleEndianImplicit/),
  );
  await site.step("the volume has pydicom's voxels", () => assert.equal(results.volume.value.voxels, source.voxels));
}

if (process.argv[1] === SELF) {
  const [main, input, folder] = process.argv.slice(2);
  process.stdout.write(JSON.stringify(await withOrthanc(folder, (url) => exercise(main, input, folder, url))));
}
