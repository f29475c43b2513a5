// Whole series: volumes, the nifti command, and one frame on several threads.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { decodeFrame, parse } from 'dicomet';
import { decodeSlices, loadVolume } from 'dicomet/node';
import { largeFrameFile, SLICES_ARE, writeSeries } from '../data/series.mjs';
import { locate } from '../paths.mjs';
import { measure, median } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const PYTHON = process.env.DICOMET_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
const VOLUME_SLICES = 140;
const NIFTI_SLICES = 300;
const VOXEL_OFFSET = 352;

const hashOf = (data) => createHash('sha256').update(data).digest('hex');
const compare = (contenders, { effort }) =>
  measure({ sampleTime: 1, prepare: () => contenders }, [{ name: 'series' }], effort);

/** Runs `work` with the folder and the paths of a series, and then removes it. */
async function withSeries(job, count, syntax, work) {
  const folder = join(job.folder, 'series');
  try {
    return await work(folder, await writeSeries(folder, Math.ceil(count * job.effort), syntax));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function againstReads(job, folder, paths) {
  // The peer is told the order of the files and where their pixels are.
  const places = paths.map((path) => {
    const { offset, length } = parse(readFileSync(path)).element('PixelData');
    return { path, offset, length };
  });
  function readAll() {
    const data = new Uint8Array(places.length * places[0].length);
    places.forEach(({ path, offset, length }, i) => {
      const descriptor = openSync(path);
      readSync(descriptor, data, i * length, length, offset);
      closeSync(descriptor);
    });
    return data;
  }
  const ours = async () => (await loadVolume(folder, { rescale: false })).data;
  return compare({ ours, peers: { 'plain reads': readAll }, agree: (a, b) => hashOf(a) === hashOf(b) }, job);
}

async function againstPydicom(job, folder) {
  if (spawnSync(PYTHON, ['-c', 'import numpy, pydicom']).status !== 0) return [];
  const child = spawn(PYTHON, ['-I', locate('bench/probes/volume.py'), folder], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ask = async (request) => {
    child.stdin.write(`${request}\n`);
    return JSON.parse((await lines.next()).value);
  };
  const peers = { 'pydicom and NumPy': Object.assign(() => ask('hash'), { sample: () => ask('time') }) };
  const ours = async () => (await loadVolume(folder)).data;
  try {
    return await compare({ ours, peers, agree: (hash, data) => hash === hashOf(data) }, job);
  } finally {
    child.stdin.end();
  }
}

/** dcm2niix turns each slice upside down. */
function haveSameVoxels(theirPath, ourPath) {
  const [theirs, ours] = [theirPath, ourPath].map((path) => readFileSync(path));
  const [rowSize, rows] = [2 * ours.readInt16LE(42), ours.readInt16LE(44)];
  const rowOf = (bytes, row) => bytes.subarray(VOXEL_OFFSET + row * rowSize, VOXEL_OFFSET + (row + 1) * rowSize);
  const all = Array.from({ length: (ours.length - VOXEL_OFFSET) / rowSize }, (_, row) => row);
  return (
    theirs.length === ours.length &&
    all.every((row) => rowOf(ours, row).equals(rowOf(theirs, row + rows - 1 - 2 * (row % rows))))
  );
}

function againstDcm2niix(job, folder, paths) {
  const version = /v\d[\d.]+/.exec(spawnSync('dcm2niix', ['-v']).stdout)?.[0];
  job.versions.dcm2niix = version ?? 'not installed';
  if (!version) return [];
  const name = `series-${parse(readFileSync(paths[0])).get('SeriesNumber')}.nii`;
  const contender = (label, command, args) => () => {
    const out = join(job.folder, label);
    rmSync(out, { recursive: true, force: true });
    mkdirSync(out);
    execFileSync(command, args(out), { stdio: 'ignore' });
    return join(out, name);
  };
  const ours = contender('ours', process.execPath, (out) => [locate('dist/cli.cjs'), 'nifti', folder, '--out', out]);
  const dcm2niix = contender('theirs', 'dcm2niix', (out) => [
    '-g',
    'i',
    '-b',
    'n',
    '-f',
    'series-%s',
    '-o',
    out,
    folder,
  ]);
  return compare({ ours, peers: { dcm2niix }, agree: haveSameVoxels }, job);
}

async function againstOneThread(job) {
  const dataset = parse(await largeFrameFile(job.effort < 1 ? 2 : 6, job.effort < 1 ? 6 : 8, 'jpeg-2000-lossless'));
  const ours = async () => {
    for await (const { data } of decodeSlices(dataset, { workers: 2 })) return data;
  };
  const peers = { 'one thread': async () => (await decodeFrame(dataset)).data };
  return compare({ ours, peers, agree: (a, b) => hashOf(a) === hashOf(b) }, job);
}

const MEMORY_BEYOND_VOLUME = `
require(process.argv[1]).loadVolume(process.argv[2]).then(async ({ data }) => {
  const { peakMemory } = await import('${new URL('../peak-memory.mjs', import.meta.url)}');
  process.stdout.write(String((peakMemory() - data.byteLength) / 2 ** 20));
});`;

function memoryBeyondVolume({ effort }, folder) {
  const load = () =>
    Number(execFileSync(process.execPath, ['-e', MEMORY_BEYOND_VOLUME, locate('dist/node.cjs'), folder]));
  return [{ unit: 'MB', ours: median(Array.from({ length: Math.ceil(3 * effort) }, load)), files: 1 }];
}

const onSeries = (count, syntax, work) => (_, job) =>
  withSeries(job, count, syntax, (folder, paths) => work(job, folder, paths));

export const seriesProbes = [
  {
    name: 'Volume, stored values',
    timed: `loadVolume on a cached folder of ${VOLUME_SLICES} ${SLICES_ARE}. The peer reads no header, and only fills one array.`,
    run: onSeries(VOLUME_SLICES, 'explicit', againstReads),
  },
  {
    name: 'Volume, rescaled',
    timed: 'The same folder to sorted, rescaled single floats, inside a running process.',
    run: onSeries(VOLUME_SLICES, 'explicit', againstPydicom),
  },
  ...[
    ['uncompressed', 'explicit'],
    ['JPEG 2000', 'jpeg-2000-lossless'],
    ['lossless JPEG', 'jpeg-lossless'],
  ].map(([format, syntax]) => ({
    name: `Memory beyond a volume, ${format}`,
    timed: `The peak of a whole process that loads ${NIFTI_SLICES} ${SLICES_ARE}, less the volume.`,
    run: onSeries(NIFTI_SLICES, syntax, memoryBeyondVolume),
  })),
  ...[
    ['JPEG 2000', 'jpeg-2000-lossless'],
    ['lossless JPEG', 'jpeg-lossless'],
  ].map(([format, syntax]) => ({
    name: `Command to NIfTI, ${format}`,
    timed: `dicomet nifti, on every core, and dcm2niix on ${NIFTI_SLICES} ${SLICES_ARE}; start-up and writing included.`,
    run: onSeries(NIFTI_SLICES, syntax, againstDcm2niix),
  })),
  {
    name: 'One frame on two workers',
    timed: `decodeSlices with two workers and our own decodeFrame, on 12 megapixels of lossless JPEG 2000: a grid of ${SLICES_ARE}.`,
    run: (_, job) => againstOneThread(job),
  },
].map((probe) => ({ ...probe, runsIn: inNode }));
