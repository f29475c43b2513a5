// Native libjpeg-turbo, through its own benchmark, which times the decoding alone.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeFrame, encodedFrame, TransferSyntax } from 'dicomet';
import { imageIn, ON_FRAMES, sameBytes } from '../suite/frames.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const PEER = 'native libjpeg-turbo';

/** The pixels come from djpeg, which uses the same library; the time comes from tjbench. */
function contender(path, { data }) {
  function sample(milliseconds) {
    const flags = ['-rgb', '-accuratedct', '-nowrite', '-warmup', '0.005', '-benchtime', String(milliseconds / 1000)];
    const output = execFileSync('tjbench', [path, ...flags], { encoding: 'utf8' });
    return 1e6 / Number(/Frame rate:\s+([\d.]+)/.exec(output)[1]);
  }
  const pixels = () => execFileSync('djpeg', [path], { maxBuffer: 2 ** 30, stdio: 'pipe' }).subarray(-data.length);
  return Object.assign(pixels, { sample });
}

function run(_, job) {
  const version = /version (\S+)/.exec(spawnSync('djpeg', ['-version'], { encoding: 'utf8' }).stderr)?.[1];
  const isInstalled = version !== undefined && !spawnSync('tjbench').error;
  job.versions[PEER] = isInstalled ? version : 'not installed';
  let written = 0;
  async function prepare(file) {
    const dataset = imageIn(file, [TransferSyntax['jpeg-baseline']]);
    // tjbench would turn gray to RGB, which is more work than ours.
    if (dataset?.get('SamplesPerPixel') !== 3) return undefined;
    const path = join(job.folder, `baseline-${written++}.jpg`);
    writeFileSync(path, await encodedFrame(dataset, 0));
    const frame = await decodeFrame(dataset);
    return {
      ours: () => decodeFrame(dataset, 0, { into: frame.data }),
      peers: { [PEER]: contender(path, frame) },
      // Each side turns YBR to RGB with its own rounding.
      agree: (theirs, ours) => sameBytes(theirs, ours.data, 1),
    };
  }
  return isInstalled ? measure({ ...ON_FRAMES, mostFiles: 8, prepare }, job.files, job.effort) : [];
}

export const jpegProbe = {
  name: 'JPEG baseline frame with into',
  timed:
    'Color frames: decodeFrame against tjbench with the accurate transform. Both fill an array that they already have.',
  runsIn: inNode,
  run,
};
