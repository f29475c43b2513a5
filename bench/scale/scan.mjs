// Times `dicomet scan` against a pydicom loop and gdcmscanner, as whole processes that print the same attributes, and
// then at ten times the files. Needs `npm run build`.
//   node bench/scale/scan.mjs [--files 20000] [--rounds 3] [--folder KEPT] [--no-growth] [--json]
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { generateArchive } from './archive.mjs';

const CLI = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const PYTHON = process.env.DICOMET_PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

/** The usual columns of a scan, in tag order, which is the order of gdcmscanner's table. */
const KEYWORDS = `SOPClassUID SOPInstanceUID StudyDate StudyTime AccessionNumber Modality StudyDescription
  SeriesDescription PatientName PatientID PatientBirthDate PatientSex StudyInstanceUID SeriesInstanceUID SeriesNumber
  InstanceNumber NumberOfFrames Rows Columns`.split(/\s+/);

const PYDICOM_LOOP = `
import os, sys, pydicom
for folder, _, names in os.walk(sys.argv[1]):
    for name in names:
        path = os.path.join(folder, name)
        ds = pydicom.dcmread(path, stop_before_pixels=True)
        print(path, *(ds.get(keyword, '') for keyword in sys.argv[2:]), sep='\\t')`;

const TOOLS = {
  dicomet: {
    command: (folder) => [process.execPath, CLI, 'scan', folder, '--format', 'jsonl'],
    cellsOf(line) {
      const { path, attributes } = JSON.parse(line);
      return [path, ...KEYWORDS.map((keyword) => attributes[keyword] ?? '')];
    },
  },
  pydicom: {
    probe: [PYTHON, '-c', 'import pydicom'],
    command: (folder) => [PYTHON, '-c', PYDICOM_LOOP, folder, ...KEYWORDS],
    cellsOf: (line) => line.split('\t'),
  },
  gdcmscanner: {
    probe: ['gdcmscanner', '--version'],
    command: (folder) => [
      'gdcmscanner',
      '-r',
      '-d',
      folder,
      '-p',
      '--table',
      ...KEYWORDS.flatMap((keyword) => ['-k', keyword]),
    ],
    cellsOf: (line) => Array.from(line.matchAll(/"([^"]*)"/g), ([, cell]) => cell.replaceAll('\0', '').trim()),
  },
};

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const isPresent = ({ probe }) => !probe || spawnSync(probe[0], probe.slice(1)).status === 0;

/** Seconds from start to exit, with the output going to a file. */
function timed(tool, folder, output) {
  const [command, ...args] = tool.command(folder);
  const descriptor = openSync(output, 'w');
  const start = performance.now();
  const { status, stderr } = spawnSync(command, args, { stdio: ['ignore', descriptor, 'pipe'] });
  const seconds = (performance.now() - start) / 1000;
  closeSync(descriptor);
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return seconds;
}

function rowsIn(tool, output) {
  const lines = readFileSync(output, 'utf8').split('\n').filter(Boolean);
  return lines.map((line) => tool.cellsOf(line).join('|')).sort();
}

function archiveOf(root, count) {
  const folder = join(root, String(count));
  if (!existsSync(folder)) generateArchive(folder, count);
  return folder;
}

/** The tools take turns, so that a busy spell of the machine falls on all of them. */
function compare(root, files, rounds) {
  const folder = archiveOf(root, files);
  const tools = Object.entries(TOOLS).filter(([, tool]) => isPresent(tool));
  const times = tools.map(() => []);
  timed(TOOLS.dicomet, folder, join(root, 'dicomet'));
  for (let round = 0; round < rounds; round++)
    for (const [i, [name, tool]] of tools.entries()) times[i].push(timed(tool, folder, join(root, name)));
  const ours = rowsIn(TOOLS.dicomet, join(root, 'dicomet'));
  if (ours.length !== files) throw new Error(`${ours.length} rows for ${files} files`);
  return tools.map(([name, tool], i) => {
    const theirs = rowsIn(tool, join(root, name));
    const wrong = ours.findIndex((row, j) => row !== theirs[j]);
    if (wrong >= 0 || theirs.length !== files) throw new Error(`${name} differs:\n${ours[wrong]}\n${theirs[wrong]}`);
    return { name, seconds: median(times[i]), ratio: median(times[i]) / median(times[0]) };
  });
}

function growth(root, files, rounds) {
  const [small, large] = [files, 10 * files].map((count) => {
    const folder = archiveOf(root, count);
    const times = Array.from({ length: rounds + 1 }, () => timed(TOOLS.dicomet, folder, join(root, 'dicomet')));
    return median(times.slice(1));
  });
  return { files: 10 * files, seconds: large, ratio: large / small };
}

const text = { type: 'string' };
const flag = { type: 'boolean' };
const { values } = parseArgs({ options: { files: text, rounds: text, folder: text, 'no-growth': flag, json: flag } });
const [files, rounds] = [Number(values.files ?? 20000), Number(values.rounds ?? 3)];
const root = values.folder ?? mkdtempSync(join(tmpdir(), 'dicomet-scan-'));
try {
  const tools = compare(root, files, rounds);
  const absent = Object.keys(TOOLS).filter((name) => !tools.some((tool) => tool.name === name));
  const tenfold = values['no-growth'] ? undefined : growth(root, files, rounds);
  if (values.json) console.log(JSON.stringify({ files, tools, absent, tenfold }));
  else {
    console.log(`Scan of ${files} files in the page cache; median of ${rounds}; the outputs agree`);
    for (const { name, seconds, ratio } of tools)
      console.log(`  ${name.padEnd(12)} ${seconds.toFixed(2).padStart(6)} s  ${ratio.toFixed(1)}x`);
    for (const name of absent) console.log(`  ${name} is not installed, and was skipped`);
    if (tenfold)
      console.log(`${tenfold.files} files: ${tenfold.seconds.toFixed(2)} s, ${tenfold.ratio.toFixed(1)} times as long`);
  }
} finally {
  if (values.folder === undefined) rmSync(root, { recursive: true, force: true });
}
