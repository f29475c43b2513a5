// pydicom and GDCM, each in a Python process that stays up and times itself between our turns.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { decodeFrameSync, parse, TransferSyntax } from 'dicomet';
import { thinOut } from '../data/job.mjs';
import { locate } from '../paths.mjs';
import { imageIn, isPassedOver, LOSSLESS_JPEG, ON_FRAMES } from '../suite/frames.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

// Debian's python3-* packages install for this interpreter, whatever comes first on PATH.
const PYTHON = process.env.DICOMET_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');
/** UIDs, date, modality, Patient ID, Photometric Interpretation, Rows and Columns, in ascending order. */
const TAGS = [
  0x00080016, 0x00080018, 0x00080020, 0x00080060, 0x00100020, 0x0020000d, 0x0020000e, 0x00280004, 0x00280010,
  0x00280011,
];
const HEADER_FILES = 100;

class Toolkit {
  constructor(name) {
    this.name = name;
  }

  /** Gives the version, or nothing if the toolkit is not installed. */
  start() {
    this.child = spawn(PYTHON, [locate('bench/probes/toolkits.py'), this.name], { stdio: ['pipe', 'pipe', 'ignore'] });
    for (const emitter of [this.child, this.child.stdin]) emitter.on('error', () => {});
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
    return this.reply();
  }

  async reply() {
    const { value, done } = await this.lines.next();
    return done ? undefined : JSON.parse(value);
  }

  async ask(...request) {
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    const reply = await this.reply();
    // GDCM aborts on some files.
    if (reply === undefined) await this.start();
    if (reply === undefined || reply === null) throw new Error(`${this.name} failed`);
    return reply;
  }

  contender(task, path) {
    const sample = (milliseconds) => this.ask(task, path, TAGS, milliseconds);
    return Object.assign(() => sample(0), { sample });
  }
}

async function againstToolkits(workload, files, job) {
  const toolkits = [];
  for (const toolkit of [new Toolkit('pydicom'), new Toolkit('GDCM')]) {
    const version = await toolkit.start();
    if (version) toolkits.push(toolkit);
    job.versions[toolkit.name] = version ?? job.versions[toolkit.name] ?? 'not installed';
  }
  let written = 0;
  function prepare(file) {
    const path = join(job.folder, `toolkit-${written++}.dcm`);
    writeFileSync(path, file.bytes);
    const peers = Object.fromEntries(toolkits.map((toolkit) => [toolkit.name, toolkit.contender(workload.task, path)]));
    return { ours: () => workload.ours(parse(readFileSync(path))), peers, agree: workload.agree };
  }
  try {
    return toolkits.length > 0 ? await measure({ ...workload, prepare }, files, job.effort) : [];
  } finally {
    for (const { child } of toolkits) child.stdin.end();
  }
}

const attributes = {
  task: 'attributes',
  sampleTime: 2,
  ours: (dataset) => TAGS.map((tag) => String(dataset.get(tag) ?? '')),
  agree: (theirs, ours) => theirs.join() === ours.join(),
};

const pixels = {
  ...ON_FRAMES,
  task: 'pixels',
  ours: (dataset) => decodeFrameSync(dataset, 0, { raw: true }).data,
  agree: (theirs, ours) => theirs === createHash('sha256').update(ours).digest('hex'),
};

function holdsOneFrame(file, syntaxes) {
  try {
    const dataset = !isPassedOver(file) && imageIn(file, syntaxes);
    return dataset && !(dataset.get('NumberOfFrames') > 1);
  } catch {
    return false;
  }
}

const decoding = (format, syntaxes) => ({
  name: `File to pixels, ${format}`,
  timed: 'Reading a cached file and decoding it, inside a running process. pydicom picks its own pixel handler.',
  run: (_, job) =>
    againstToolkits(
      pixels,
      job.files.filter((file) => holdsOneFrame(file, syntaxes)),
      job,
    ),
});

export const pythonProbes = [
  {
    name: 'File to 10 attributes',
    timed:
      "Inside a running process. We read the whole cached file; the peers stop early. GDCM's Python binding counts.",
    run: (_, job) => againstToolkits(attributes, thinOut(job.files, HEADER_FILES * job.effort), job),
  },
  decoding('RLE', [TransferSyntax.rle]),
  decoding('lossless JPEG', LOSSLESS_JPEG),
].map((probe) => ({ ...probe, runsIn: inNode }));
