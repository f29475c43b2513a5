// What a library costs apart from its work: start-up, size and memory.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { writeParser } from '../hosts/bundles.mjs';
import { median, range } from '../suite/measure.mjs';
import { PARSERS } from '../suite/parsers.mjs';

const LIBRARIES = Object.keys(PARSERS);
const PEERS = LIBRARIES.slice(1);
const KEPT_DATASETS = 500;
const PARSES = 100_000;

const inScripts = ({ isBrowser }) => !isBrowser;
export const inNode = ({ name }) => name === 'node';

/** The libraries take turns at `run`, which gives a value and the Patient ID that was read. */
async function takeTurns(unit, rounds, run) {
  const values = Object.fromEntries(LIBRARIES.map((library) => [library, []]));
  const checks = new Set();
  for (let round = 0; round < Math.ceil(rounds); round++) {
    for (const library of LIBRARIES) {
      const { value, check } = await run(library);
      values[library].push(value);
      checks.add(check);
    }
  }
  if (checks.size > 1) throw new Error(`The libraries read different values: ${[...checks]}`);
  return PEERS.map((peer) => {
    const [ours, theirs] = [median(values.dicomet), median(values[peer])];
    const spread = range(values[peer].map((value, round) => value / values.dicomet[round]));
    return { peer, unit, ours, theirs, ratio: theirs / ours, spread, files: 1 };
  });
}

const coldStart = (format, runsIn) => ({
  name: `Cold start, ${format}`,
  timed:
    'Loading the library, parsing a CT slice and reading one attribute, in a process or page that has just started.',
  runsIn,
  run: (runtime, { folder, effort }) =>
    takeTurns('ms', 9 * effort, (library) => {
      if (runtime.isBrowser) writeParser(folder, library);
      return runtime.run('coldStart', library, format);
    }),
});

function bundleSize(_, { folder }) {
  const sizeOf = (library) => gzipSync(readFileSync(writeParser(folder, library)), { level: 9 }).length / 1000;
  const ours = sizeOf('dicomet');
  return PEERS.map((peer) => ({ peer, unit: 'KB', ours, theirs: sizeOf(peer), ratio: sizeOf(peer) / ours }));
}

export const footprintProbes = [
  coldStart('ESM', inScripts),
  coldStart('CommonJS', inScripts),
  coldStart('bundled', ({ isBrowser }) => isBrowser),
  {
    name: 'Bundle of the parser',
    timed: 'Minified by esbuild, then gzipped. Of these, dicom-parser alone has no dictionary.',
    runsIn: inNode,
    run: bundleSize,
  },
  {
    name: 'Peak memory',
    timed: `The rise in resident memory while loading the library and keeping ${KEPT_DATASETS} parses of a CT slice.`,
    runsIn: inScripts,
    run: (runtime, { effort }) =>
      takeTurns('MB', 3 * effort, (library) => runtime.run('peakMemory', library, KEPT_DATASETS)),
  },
  {
    name: 'Memory growth',
    timed: `Heap, buffers and WebAssembly memory still held after ${PARSES} more parses than the first 1000.`,
    runsIn: inNode,
    run: async (runtime) => [{ unit: 'MB', ours: await runtime.run('memoryGrowth', PARSES), files: 1 }],
  },
];
