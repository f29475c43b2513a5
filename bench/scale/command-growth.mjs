// Runs the commands on the inputs of bench/real-size, and on a tenth of each, and prints how time and memory grow.
// usage, after a build: node bench/scale/command-growth.mjs
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { locate } from '../paths.mjs';
import { splitUsage, USAGE_PROBE } from '../peak-memory.mjs';
import { generateArchive } from './archive.mjs';

const PYTHON = process.env.DICOMET_PYTHON ?? '/usr/bin/python3';

const INPUTS = [
  {
    kind: 'archive',
    count: 20_000,
    unit: 'files',
    commands: ['deidentify input out', 'convert input out --syntax rle', 'scan input --out out.xlsx'],
  },
  { kind: 'series', count: 600, unit: 'slices', commands: ['nifti input --out out'] },
  {
    kind: 'cine',
    count: 1000,
    unit: 'frames',
    commands: ['frames input --out out', 'convert input out.dcm --syntax jpeg-lossless'],
  },
  { kind: 'zip', count: 4000, unit: 'zipped slices', commands: ['deidentify input out'] },
];

function measure(cwd, command) {
  const start = performance.now();
  const args = ['--import', USAGE_PROBE, locate('dist/cli.cjs'), ...command.split(' ')];
  const printed = execFileSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - start) / 1000;
  rmSync(join(cwd, 'out'), { recursive: true, force: true });
  return { seconds, megabytes: splitUsage(printed).usage.peak / 1e6 };
}

function measureAll({ kind, commands }, count) {
  const folder = mkdtempSync(join(tmpdir(), 'dicomet-growth-'));
  const input = join(folder, 'input');
  try {
    if (kind === 'archive') generateArchive(input, count);
    else execFileSync(PYTHON, [locate('bench/real-size/inputs.py'), kind, input, String(count)]);
    return commands.map((command) => measure(folder, command));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

for (const input of INPUTS) {
  const [small, large] = [input.count / 10, input.count].map((count) => measureAll(input, count));
  for (const [i, command] of input.commands.entries()) {
    const change = (unit) => {
      const [from, to] = [small[i][unit], large[i][unit]];
      return `${from.toFixed(1)} to ${to.toFixed(1)} ${unit} (${(to / from).toFixed(1)}×)`;
    };
    console.log(`${input.count / 10} to ${input.count} ${input.unit}: ${command}`);
    console.log(`  ${change('seconds')}, ${change('megabytes')}`);
  }
}
