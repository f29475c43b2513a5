// Our JPEG 2000 and HTJ2K decoder against native OpenJPEG and OpenJPH, which time themselves.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { decodeFrameSync, encodedFrame } from 'dicomet';
import { locate } from '../paths.mjs';
import { ON_FRAMES } from '../suite/frames.mjs';
import { KINDS } from '../suite/jpeg-2000.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const run = (command, ...args) => execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' });

const OPENJPEG = {
  name: 'native OpenJPEG',
  command: 'opj_decompress',
  timed: 'its library, called in a warm process. It reads a cached file, and stops at planes of 32-bit samples',
  sampler: (path) => (milliseconds) =>
    Number(run('python3', locate('bench/probes/time-openjpeg.py'), path, `${milliseconds}`)),
};

const OPENJPH = {
  name: 'native OpenJPH',
  command: 'ojph_expand',
  timed: 'the time that ojph_expand reports, which leaves out start-up. Its output is discarded',
  sampler(path, isColor) {
    const discarded = `${path}.${isColor ? 'ppm' : 'pgm'}`;
    symlinkSync(devNull, discarded);
    return () => 1e6 * /time = ([\d.]+)/.exec(run('ojph_expand', '-i', path, '-o', discarded))[1];
  },
};

/** Whether a tool's samples are ours. OpenJPEG writes raw planes; OpenJPH those, or a PPM file for color. */
function agrees(tool, path, { data, samplesPerPixel, bitsStored }, tolerance) {
  const isPpm = tool === OPENJPH && samplesPerPixel > 1;
  const output = `${path}.out.${tool === OPENJPEG ? 'rawl' : isPpm ? 'ppm' : 'yuv'}`;
  run(tool.command, '-i', path, '-o', output);
  const theirs = new data.constructor(Uint8Array.from(readFileSync(output).subarray(-data.byteLength)).buffer);
  const place = (i) =>
    isPpm ? i : (i % samplesPerPixel) * (data.length / samplesPerPixel) + Math.floor(i / samplesPerPixel);
  const unused = 32 - bitsStored;
  return data.every((value, i) => Math.abs(((value - theirs[place(i)]) << unused) >> unused) <= tolerance);
}

function againstNative({ format, tolerance, datasetOf }) {
  const tool = format.endsWith('HTJ2K') ? OPENJPH : OPENJPEG;
  async function prepare(file, path) {
    const dataset = await datasetOf(file);
    if (!dataset) return undefined;
    writeFileSync(path, await encodedFrame(dataset, 0));
    const sample = tool.sampler(path, dataset.get('SamplesPerPixel') > 1);
    return {
      ours: () => decodeFrameSync(dataset, 0, { raw: true }),
      peers: { [tool.name]: Object.assign(() => sample(0), { sample }) },
      agree: (_, ours) => agrees(tool, path, ours, tolerance),
    };
  }
  return {
    name: `${format} frame, native`,
    timed: `decodeFrameSync against ${tool.timed}.`,
    runsIn: inNode,
    run(_, { files, folder, effort, versions }) {
      const { error, stdout } = spawnSync(tool.command, ['-h']);
      versions[tool.name] = error ? 'not installed' : (/v(\d+\.\d+\.\d+)/.exec(stdout)?.[1] ?? 'installed');
      const pathOf = (file) => join(folder, `${format} ${files.indexOf(file)}.j2c`);
      return error
        ? []
        : measure({ ...ON_FRAMES, mostFiles: 8, prepare: (file) => prepare(file, pathOf(file)) }, files, effort);
    },
  };
}

export const jpeg2000Probes = KINDS.map(againstNative);
