// Times `dicomet convert` on a folder of real slices against a shell loop of DCMTK's commands, and compares the pixels.
// The slices of the series are copied until there are enough. The default is a CT series under DICOMET_SERIES.
//   node bench/scale/convert.mjs [--files 2000] [--series FOLDER] [--runs 3] [--json]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { decodeFrame, parse } from 'dicomet';
import { locate } from '../paths.mjs';
import { median } from '../suite/measure.mjs';

const { values: flags } = parseArgs({
  options: {
    files: { type: 'string', default: '2000' },
    series: { type: 'string' },
    runs: { type: 'string', default: '3' },
    json: { type: 'boolean' },
  },
});
const series =
  flags.series ?? (process.env.DICOMET_SERIES && join(process.env.DICOMET_SERIES, 'ge-ct-two-thicknesses'));
assert(series, 'Pass --series with a folder of uncompressed slices, or set DICOMET_SERIES');

const run = (command, ...args) => execFileSync(command, args, { stdio: 'pipe' });
const pixelsIn = async (path) => (await decodeFrame(parse(readFileSync(path)))).data;

function copySlices(folder) {
  const slices = readdirSync(series).sort();
  mkdirSync(folder);
  for (let i = 0; i < Number(flags.files); i++)
    copyFileSync(join(series, slices[i % slices.length]), join(folder, `${i}.dcm`));
  return folder;
}

/** Both outputs of the last round stay, as `NAME-dicomet` and `NAME-dcmtk`. */
function race(name, input, syntax, command) {
  const loop = `for file in "$1"/*; do ${command} "$file" "$2/\${file##*/}" || exit 1; done`;
  const tools = {
    dicomet: (output) => run(process.execPath, locate('dist/cli.cjs'), 'convert', input, output, '--syntax', syntax),
    dcmtk: (output) => run('sh', '-c', loop, 'sh', input, output),
  };
  const times = { dicomet: [], dcmtk: [] };
  for (let round = 0; round < Number(flags.runs); round++) {
    for (const [tool, convert] of Object.entries(tools)) {
      const output = join(scratch, `${name}-${tool}`);
      rmSync(output, { recursive: true, force: true });
      mkdirSync(output);
      const start = performance.now();
      convert(output);
      times[tool].push((performance.now() - start) / 1000);
    }
  }
  const seconds = { dicomet: median(times.dicomet), dcmtk: median(times.dcmtk) };
  return { name, command, seconds, ratio: seconds.dcmtk / seconds.dicomet };
}

const scratch = mkdtempSync(join(tmpdir(), 'dicomet-bench-'));
try {
  const slices = copySlices(join(scratch, 'slices'));
  // Both decompress what dicomet compressed, so DCMTK's output checks our encoder.
  const rows = [
    race('compress', slices, 'jpeg-lossless', 'dcmcjpeg'),
    race('decompress', join(scratch, 'compress-dicomet'), 'explicit', 'dcmdjpeg'),
  ];
  for (const name of readdirSync(slices)) {
    const original = await pixelsIn(join(slices, name));
    for (const folder of ['compress-dcmtk', 'decompress-dcmtk', 'decompress-dicomet'])
      assert.deepEqual(await pixelsIn(join(scratch, folder, name)), original, `${folder}/${name} has other pixels`);
  }
  const result = { files: Number(flags.files), cores: availableParallelism(), rows };
  const lines = rows.map(
    ({ name, command, seconds, ratio }) =>
      `${name} ${result.files} slices on ${result.cores} cores: a loop of ${command} ${seconds.dcmtk.toFixed(2)} s, ` +
      `dicomet ${seconds.dicomet.toFixed(2)} s: ${ratio.toFixed(2)}x`,
  );
  console.log(flags.json ? JSON.stringify(result) : lines.join('\n'));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
