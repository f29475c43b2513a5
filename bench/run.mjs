// Measures the built package against its peers. See --help.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, machine, tmpdir, totalmem, type } from 'node:os';
import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { findRuntime } from '../test/runtimes/launch.mjs';
import { chooseFiles, writeJob } from './data/job.mjs';
import { buildBindings, install } from './hosts/bundles.mjs';
import { RUNTIMES, startRuntime } from './hosts/runtime.mjs';
import { locate } from './paths.mjs';
import { commandProbes } from './probes/commands.mjs';
import { footprintProbes } from './probes/footprint.mjs';
import { inflatingProbes } from './probes/inflating.mjs';
import { jpegProbe } from './probes/jpeg.mjs';
import { jpeg2000Probes } from './probes/jpeg-2000.mjs';
import { pythonProbes } from './probes/python.mjs';
import { remoteProbe } from './probes/remote.mjs';
import { seriesProbes } from './probes/series.mjs';
import { writingProbes } from './probes/writing.mjs';
import { chart } from './report/chart.mjs';
import { headlineChart } from './report/headline.mjs';
import { markdown, terminalFooter, terminalTable } from './report/tables.mjs';
import { bindingWorkloads } from './suite/binding.mjs';
import { workloads } from './suite/index.mjs';

const QUICK_EFFORT = 0.1;
const PEERS = [
  'dicom-parser',
  'dcmjs',
  'daikon',
  'dcmjs-codecs',
  'jpeg-lossless-decoder-js',
  '@cornerstonejs/dicom-image-loader',
];

function probeOf(workload) {
  function run(runtime, job) {
    if (bindingWorkloads.includes(workload) && !job.hasBindings) {
      buildBindings();
      job.hasBindings = true;
    }
    return runtime.run('workload', workload.name);
  }
  return { name: workload.name, timed: workload.timed, runsIn: () => true, run };
}

/** A probe is { name, timed, runsIn(runtime), run(runtime, job) }, and gives rows. */
const PROBES = [
  ...workloads.map(probeOf),
  jpegProbe,
  ...jpeg2000Probes,
  ...inflatingProbes,
  ...writingProbes,
  ...pythonProbes,
  ...commandProbes,
  ...seriesProbes,
  ...footprintProbes,
  remoteProbe,
];

const versionOf = (folder) => JSON.parse(readFileSync(locate(`${folder}/package.json`), 'utf8')).version;

function describeMachine() {
  const gigabytes = Math.round(totalmem() / 2 ** 30);
  return { cpu: cpus()[0]?.model.trim(), cores: availableParallelism(), gigabytes, system: `${type()} ${machine()}` };
}

/** A failure is reported in its row, so that the rest of a long run is not lost. */
async function rowsOf(workload, work) {
  try {
    return (await work()).map((row) => ({ ...row, workload }));
  } catch (error) {
    process.exitCode = 1;
    return [{ workload, error: error.message }];
  }
}

async function measureIn(name, probes, job) {
  let runtime;
  const rows = await rowsOf('Starting', async () => {
    runtime = await startRuntime(name, job.folder);
    return [];
  });
  for (const probe of runtime ? probes.filter(({ runsIn }) => runsIn(runtime)) : []) {
    const start = performance.now();
    process.stderr.write(`${name}: ${probe.name}`);
    rows.push(...(await rowsOf(probe.name, () => probe.run(runtime, job))));
    process.stderr.write(` (${((performance.now() - start) / 1000).toFixed(1)} s)\n`);
  }
  await runtime?.close();
  return { name, version: runtime?.version ?? '', rows };
}

function presentAmong(names) {
  if (names.some((name) => name !== 'node')) install('test/runtimes');
  const absent = names.filter((name) => !findRuntime(name));
  if (absent.length > 0) console.error(`Not installed, and skipped: ${absent.join(', ')}`);
  if (absent.length === names.length) throw new Error('None of these runtimes is installed');
  return names.filter(findRuntime);
}

function save(results, folder, name) {
  const path = join(folder, name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${path}.json`, `${JSON.stringify(results, undefined, 1)}\n`);
  writeFileSync(`${path}.md`, markdown(results));
  writeFileSync(`${path}.svg`, chart(results));
  writeFileSync(`${path}-headline.svg`, headlineChart(results));
  console.log(`${path}.{md,json,svg} also say what is timed, and name every file that was left out.`);
}

async function main(dataFolder, flags) {
  const probes = PROBES.filter(({ name }) => flags.only?.test(name) ?? true);
  if (probes.length === 0) throw new Error(`--only matches none of: ${PROBES.map(({ name }) => name).join('; ')}`);
  const names = presentAmong(flags.runtimes ?? ['node']);
  const { files, description } = await chooseFiles(dataFolder, flags.corpus || !(flags.runtimes || flags.generated));
  const effort = flags.quick ? QUICK_EFFORT : 1;
  const results = {
    date: new Date().toISOString().slice(0, 10),
    machine: describeMachine(),
    versions: Object.fromEntries([
      ['dicomet', versionOf('.')],
      ...PEERS.map((peer) => [peer, versionOf(`node_modules/${peer}`)]),
    ]),
    data: description,
    isQuick: effort < 1,
    timed: Object.fromEntries(probes.map(({ name, timed }) => [name, timed])),
    runtimes: [],
  };
  // The folder holds a copy of the user's files.
  const folder = mkdtempSync(join(tmpdir(), 'dicomet-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  const job = { folder, effort, versions: results.versions, files: await writeJob(folder, files, effort) };
  for (const name of names) {
    results.runtimes.push(await measureIn(name, probes, job));
    console.log(terminalTable(results.runtimes.at(-1)));
  }
  console.log(terminalFooter(results));
  save(results, flags.out ?? locate('bench/results'), flags.runtimes ? 'runtimes' : 'node');
}

// npm run moves to the package's root.
const pathArgument = (text) =>
  resolve(process.env.npm_lifecycle_event?.startsWith('bench') ? process.env.INIT_CWD : '', text);

function runtimesArgument(text) {
  const names = text === 'all' ? RUNTIMES : text.split(',');
  if (names.every((name) => RUNTIMES.includes(name))) return names;
  throw new InvalidArgumentError(`Expected all, or some of ${RUNTIMES}.`);
}

await new Command('npm run bench --')
  .description('Measures dist/ against other libraries, in Node on the corpus unless told otherwise.')
  .argument('[folder]', 'measure an even sample of the DICOM files under this folder', pathArgument)
  .option(
    '--only <pattern>',
    'only the workloads whose names match, as in "^rle|cold"',
    (text) => new RegExp(text, 'i'),
  )
  .option('--quick', 'fewer files and shorter samples, for a trial')
  .option('--runtimes <names>', `all, or some of ${RUNTIMES}; on generated files by default`, runtimesArgument)
  .option('--generated', 'use generated files')
  .option('--corpus', 'use the corpus, at $DICOMET_CORPUS')
  .option('--out <folder>', 'where the JSON, Markdown and SVG go (default: bench/results)', pathArgument)
  .action(main)
  .parseAsync()
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
