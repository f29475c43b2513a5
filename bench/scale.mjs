// Runs the stand-alone benchmarks in bench/scale, one after another. They take minutes and gigabytes of disk.
//   node bench/scale.mjs [NAME [ITS FLAGS]]
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { locate } from './paths.mjs';

const GENERATORS = ['archive.mjs'];

const [wanted, ...flags] = process.argv.slice(2);
const names = readdirSync(locate('bench/scale'))
  .filter((file) => file.endsWith('.mjs') && !GENERATORS.includes(file))
  .map((file) => file.replace('.mjs', ''));

if (wanted !== undefined && !names.includes(wanted)) {
  console.error(`usage: npm run bench:scale [-- NAME [ITS FLAGS]], where NAME is one of ${names.join(', ')}`);
  process.exit(1);
}
for (const name of wanted ? [wanted] : names) {
  console.error(`\n${name}`);
  const { status } = spawnSync(process.execPath, [locate(`bench/scale/${name}.mjs`), ...flags], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
