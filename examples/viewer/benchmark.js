// Times dicomet on the loaded files. Reading them from disk is left out.
import { decodeFrame, parse, readDisplaySettings, renderPixels, toDicomJson, uidName } from './dicomet/index.js';
import { byId, counted, make, shown } from './dom.js';
import { bytesOfInstance } from './instances.js';

const MOST_FILES = 100;
const MOST_BYTES = 64 * 2 ** 20;
const ROUNDS = 7;
/** Long against the coarse clocks that browsers give to pages. */
const ROUND_MS = 40;

const KEYWORDS = `PatientName PatientID PatientBirthDate PatientSex StudyInstanceUID StudyDate StudyDescription
  SeriesInstanceUID SeriesNumber Modality SOPInstanceUID InstanceNumber ImagePositionPatient ImageOrientationPatient
  PixelSpacing Rows Columns BitsAllocated WindowCenter WindowWidth`.split(/\s+/);

const HEADER_WORK = {
  'Index the whole file': (bytes) => parse(bytes),
  'Parse and read 20 attributes': (bytes) => {
    const dataset = parse(bytes);
    return KEYWORDS.map((keyword) => dataset.get(keyword));
  },
  'Parse and convert every value': (bytes) => toDicomJson(parse(bytes), { bulkData: 'omit' }),
};

/** Files from all through the list, as many as fit. */
async function readSome(instances) {
  const stride = Math.ceil(instances.length / MOST_FILES);
  const files = [];
  let room = MOST_BYTES;
  for (const instance of instances.filter((_, i) => i % stride === 0)) {
    if (instance.size > room) continue;
    room -= instance.size;
    files.push(await bytesOfInstance(instance));
  }
  return files;
}

/** The jobs of each workload, by its name. Each job has run once; a file that fails at one is left out of it. */
async function workloadsOf(files) {
  const workloads = new Map();
  async function add(name, job) {
    const result = await job();
    workloads.set(name, [...(workloads.get(name) ?? []), job]);
    return result;
  }
  async function addFile(bytes) {
    for (const [name, work] of Object.entries(HEADER_WORK)) await add(name, () => work(bytes));
    const dataset = parse(bytes);
    const syntax = uidName(dataset.transferSyntax) ?? dataset.transferSyntax;
    const frame = await add(`Decode a frame: ${syntax}`, () => decodeFrame(dataset, 0));
    const settings = await readDisplaySettings(dataset);
    await add('Render a frame to RGBA', () => renderPixels(frame, settings));
  }
  for (const bytes of files) await addFile(bytes).catch(() => {});
  return workloads;
}

/** Microseconds a job. */
async function timeRound(jobs) {
  await new Promise((resolve) => setTimeout(resolve));
  const start = performance.now();
  let done = 0;
  do {
    for (const job of jobs) {
      const result = job();
      if (result instanceof Promise) await result;
    }
    done += jobs.length;
  } while (performance.now() - start < ROUND_MS);
  return ((performance.now() - start) * 1000) / done;
}

const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');
const row = (tag, ...cells) => make('tr', '', ...cells.map((cell) => make(tag, '', cell)));

export async function runBenchmark(instances) {
  const table = make('table', '', row('th', 'Work', 'Files', 'µs each', 'Range'));
  byId('timings').replaceChildren(table);
  const files = await readSome(instances);
  for (const [name, jobs] of await workloadsOf(files)) {
    const times = [];
    for (let round = 0; round <= ROUNDS; round++) times.push(await timeRound(jobs));
    if (!table.isConnected) return;
    const sorted = times.slice(1).sort((a, b) => a - b);
    const range = `${figure(sorted[0])}–${figure(sorted.at(-1))}`;
    table.append(row('td', shown(name), jobs.length, figure(sorted[ROUNDS >> 1]), range));
  }
  const method = `The median of ${ROUNDS} rounds after a warm-up, on ${counted(files.length, 'file')} in memory`;
  table.after(make('p', 'faint', `${method} (at most ${MOST_FILES} files and ${MOST_BYTES / 2 ** 20} MiB).`));
}
