// The built client and command against a real Orthanc. orthanc.test.ts runs this in a network namespace of its own.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrame, deidentify, loadVolume, open, parse, renderFrame, write } from 'dicomet';
import { dicomWebClient } from 'dicomet/dicomweb';
import {
  BIG_ENDIAN,
  element,
  encapsulated,
  IMPLICIT,
  imageHeader,
  item,
  pixelData,
  sequence,
} from '../builders/file.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { instance, RLE, STUDY, samplesOf } from './instances.mjs';
import { withOrthanc } from './orthanc.mjs';

const [folder] = process.argv.slice(2);
const SERIES = '1.2.999.2';
const SLICES = [1, 2, 3, 4, 5, 6, 7, 8].map((number) => instance(number, { encoding: number % 2 ? RLE : IMPLICIT }));
const COLOR = { samplesPerPixel: 3, bitsAllocated: 8, rows: 16, columns: 16, frames: 2 };
const colors = pixelData(Uint8Array.from({ length: 16 * 16 * 6 }, (_, i) => (i * 7) % 251));
const palette = [1, 2, 3].flatMap((i) => [
  [0x00281100 + i, 'US', [4096, 0, 16]],
  [0x00281200 + i, 'OW', Uint16Array.from({ length: 4096 }, (_, at) => at * i * 97)],
]);
const converted = (file, transferSyntax) => write(parse(file), { transferSyntax, lossy: true });
const other = (number, options) => instance(number, { series: '1.2.999.3', ...options });
const OTHERS = [
  other(1, { encoding: BIG_ENDIAN }),
  await converted(other(2), 'jpeg-2000-lossless'),
  await converted(other(3), 'jpeg-ls-lossless'),
  await converted(other(4), 'deflated'),
  await converted(other(5, { image: COLOR, pixels: colors }), 'jpeg-baseline'),
  other(6, { image: { ...COLOR, photometric: 'YBR_FULL', planar: 1 }, pixels: colors }),
  other(7, {
    image: { photometric: 'PALETTE COLOR' },
    more: palette.sort(([a], [b]) => a - b).map((row) => element(...row)),
  }),
  other(8, {
    image: { bitsAllocated: 1, rows: 3, columns: 3, frames: 2 },
    pixels: pixelData(Uint8Array.of(0x5a, 0xc3, 0x02, 0)),
  }),
];

async function all(iterator) {
  const found = [];
  for await (const one of iterator) found.push(one);
  return found;
}

const byNumber = (datasets) => datasets.sort((a, b) => a.get('InstanceNumber') - b.get('InstanceNumber'));
const dicomet = (...args) => spawnSync(process.execPath, ['dist/cli.cjs', ...args], { encoding: 'utf8' });

const CHECKS = {
  async store(web) {
    const lacksUids = parse(other(9));
    lacksUids.delete('SeriesInstanceUID');
    const outcomes = await web.store([...SLICES, lacksUids, ...OTHERS.map((file) => new Blob([file]))]);
    assert.deepEqual(
      outcomes.flatMap(({ stored }, i) => (stored ? [] : [i])),
      [8],
    );
    assert.match(outcomes[0].url, /instances\/1\.2\.999\.2\.1$/);
    assert.equal((await web.store(other(10), { study: '1.2.3' }))[0].stored, false);
  },
  async search(web) {
    const [study, ...more] = await all(web.search('studies', { PatientID: '2024/7:1', PatientName: 'M*ller^Ann?' }));
    assert.deepEqual([study.get('StudyInstanceUID'), more], [STUDY, []]);
    assert.deepEqual(await all(web.search('studies', { PatientName: 'Doe^Jane' })), []);
    const query = { StudyInstanceUID: STUDY, SeriesInstanceUID: SERIES };
    const found = await all(web.search('instances', query, { pageSize: 3 }));
    assert.deepEqual(
      byNumber(found).map((one) => one.get('InstanceNumber')),
      [1, 2, 3, 4, 5, 6, 7, 8],
    );
    assert.ok((await all(web.retrieve(found[2])))[0].equals(parse(SLICES[2])));
  },
  async retrieve(web, url) {
    const found = byNumber(await all(web.retrieve({ study: STUDY, series: '1.2.999.3' })));
    assert.deepEqual(
      await Promise.all(found.map((dataset) => write(dataset))),
      OTHERS.map((file) => new Uint8Array(file)),
    );
    const [plain] = await all(web.retrieve(parse(SLICES[0]), { transferSyntax: 'explicit' }));
    assert.deepEqual([plain.transferSyntax, (await decodeFrame(plain)).data], ['1.2.840.10008.1.2.1', samplesOf(1)]);
    const opened = await open(`${url}/studies/${STUDY}/series/${SERIES}/instances/${SERIES}.1`);
    assert.deepEqual([opened.transferSyntax, (await decodeFrame(opened)).data], [RLE.uid, samplesOf(1)]);
    await assert.rejects(all(web.retrieve({ study: '1.2.3' })), { status: 404 });
  },
  async frames(web) {
    const datasets = byNumber(await web.metadata({ study: STUDY, series: '1.2.999.3' }));
    assert.equal(datasets.length, OTHERS.length);
    for (const [i, dataset] of datasets.entries()) {
      const [file, last] = [parse(OTHERS[i]), (dataset.get('NumberOfFrames') ?? 1) - 1];
      assert.deepEqual(
        (await decodeFrame(dataset, last)).data,
        (await decodeFrame(file, last)).data,
        `samples of ${i + 1}`,
      );
      assert.deepEqual(
        (await renderFrame(dataset, last)).data,
        (await renderFrame(file, last)).data,
        `picture of ${i + 1}`,
      );
    }
  },
  async volume(web) {
    const { data } = await loadVolume(await web.metadata({ study: STUDY, series: SERIES }));
    assert.deepEqual(
      [...data],
      SLICES.flatMap((_, i) => [...samplesOf(i + 1)]),
    );
  },
  async write(web) {
    for (const [i, dataset] of byNumber(await web.metadata({ study: STUDY, series: '1.2.999.3' })).entries()) {
      const copy = parse(await write(dataset.set('PatientID', 'new')));
      assert.equal(copy.get('PatientID'), 'new');
      assert.deepEqual(
        (await renderFrame(copy)).data,
        (await renderFrame(parse(OTHERS[i]))).data,
        `picture of ${i + 1}`,
      );
    }
    const { dataset } = await deidentify((await web.metadata(parse(SLICES[0])))[0]);
    assert.deepEqual((await decodeFrame(parse(await write(dataset)))).data, samplesOf(1));
  },
  // Orthanc gives only the first number of OF, OD and OL, and leaves a compressed icon out.
  async bulk(web) {
    const icon = [
      ...imageHeader({ rows: 2, columns: 2, bitsAllocated: 8 }),
      encapsulated([rleFrame(Uint8Array.of(1, 2, 3, 4))]),
    ];
    const floats = Float32Array.from({ length: 16 }, (_, i) => (i + 1) / 7e3);
    const words = [
      element(0x00281201, 'OW', Uint16Array.of(1, 2, 300)),
      sequence(
        0x00660011,
        [floats.subarray(3), floats].map((points) => item([element(0x00660016, 'OF', points)])),
      ),
      element(0x00660022, 'OD', Float64Array.of(0.5, -3)),
      element(0x00660040, 'OL', Uint32Array.of(7, 70_000)),
    ];
    const kinds = [
      { encoding: RLE, more: [sequence(0x00880200, [item(icon)])] },
      { encoding: BIG_ENDIAN, more: words },
      { image: { bitsAllocated: 32 }, pixels: element(0x7fe00008, 'OF', floats) },
    ];
    for (const [i, kind] of kinds.entries()) {
      const file = instance(i, { series: '1.2.999.5', ...kind });
      await web.store(file);
      const [dataset] = await web.metadata(parse(file));
      assert.deepEqual((await decodeFrame(dataset)).data, (await decodeFrame(parse(file))).data);
      assert.deepEqual(parse(await write(dataset)).toJSON(), parse(file).toJSON());
    }
  },
  async command(_, url) {
    const [input, out] = ['in', 'out'].map((name) => join(folder, name));
    mkdirSync(input);
    for (const number of [1, 2]) writeFileSync(join(input, `${number}.dcm`), instance(number, { series: '1.2.999.4' }));
    writeFileSync(join(input, 'notes.txt'), 'Some notes on this examination');
    const put = dicomet('web', 'put', url, input);
    assert.deepEqual([put.status, put.stderr], [0, '2 instances stored, 0 failed, 1 other file skipped\n']);
    assert.equal(dicomet('web', 'put', url, join(input, 'notes.txt')).status, 1);
    const lines = dicomet('web', 'search', url, 'series', '--match', 'SeriesInstanceUID=1.2.999.4,1.2.3').stdout.split(
      '\n',
    );
    assert.deepEqual(lines.slice(1), [`${STUDY}\t1.2.999.4\t\tCT\t`, '']);
    assert.equal(JSON.parse(dicomet('web', 'search', url, 'instances', '--json', '--limit', '5').stdout).length, 5);
    const get = () => dicomet('web', 'get', url, STUDY, '1.2.999.4', '--out', out);
    assert.equal(get().status, 0);
    assert.deepEqual(
      readFileSync(join(out, STUDY, '1.2.999.4', '1.2.999.4.2.dcm')),
      readFileSync(join(input, '2.dcm')),
    );
    assert.match(get().stderr, /exists; pass --overwrite/);
    assert.match(
      dicomet('dump', `${url}/studies/${STUDY}/series/${SERIES}/instances/${SERIES}.1`).stdout,
      /RLE Lossless/,
    );
  },
};

const results = {};
await withOrthanc(folder, async (url) => {
  for (const [name, check] of Object.entries(CHECKS))
    results[name] = await check(dicomWebClient(url), url).then(
      () => 'passed',
      (error) => error.stack,
    );
});
process.stdout.write(JSON.stringify(results));
