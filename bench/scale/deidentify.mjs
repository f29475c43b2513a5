// Times `dicomet deidentify` against gdcmanon as whole processes, and checks what both wrote. gdcmanon applies the
// profile only in the reversible form, so both encrypt the originals for one certificate.
//   node bench/scale/deidentify.mjs [--files 20000] [--archive FOLDER] [--runs 3] [--json]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { parse, reidentify } from '../../dist/index.js';
import { generateArchive } from './archive.mjs';

const RESTORED_FILES = 10;
const COMMAND = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const { values: flags } = parseArgs({
  options: {
    files: { type: 'string', default: '20000' },
    archive: { type: 'string' },
    runs: { type: 'string', default: '3' },
    json: { type: 'boolean' },
  },
});

const run = (command, ...args) => execFileSync(command, args, { stdio: 'pipe', maxBuffer: 2 ** 28 });
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath ?? entry.path, entry.name));
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const pixelsOf = (dataset) => Buffer.from(dataset.element('PixelData').bytes).toString('base64');

/** What must be the same before and after, and the values that must be gone. */
function survey(folder) {
  const sets = { PatientName: new Set(), StudyInstanceUID: new Set(), SOPInstanceUID: new Set() };
  const pixels = filesIn(folder).map((path) => {
    const dataset = parse(readFileSync(path));
    for (const [keyword, values] of Object.entries(sets)) values.add(dataset.get(keyword));
    return pixelsOf(dataset);
  });
  return { ...sets, pixels: pixels.sort() };
}

async function check(folder, original, privateKey) {
  const found = survey(folder);
  assert.deepEqual(found.pixels, original.pixels, 'the pixels changed');
  for (const keyword of ['PatientName', 'StudyInstanceUID', 'SOPInstanceUID']) {
    assert(![...found[keyword]].some((value) => original[keyword].has(value)), `${keyword} survived`);
    if (keyword.endsWith('UID'))
      assert.equal(found[keyword].size, original[keyword].size, `${keyword} is not one to one`);
  }
  for (const path of filesIn(folder).slice(0, RESTORED_FILES)) {
    const restored = await reidentify(parse(readFileSync(path)), { privateKey });
    assert(original.SOPInstanceUID.has(restored.get('SOPInstanceUID')), 'the originals did not come back');
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'dicomet-bench-'));
try {
  const archive = flags.archive ?? join(scratch, 'archive');
  if (!flags.archive) generateArchive(archive, Number(flags.files));
  const [key, certificate] = [join(scratch, 'key.pem'), join(scratch, 'certificate.pem')];
  run(
    'openssl',
    ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=bench'.split(' '),
    '-keyout',
    key,
    '-out',
    certificate,
  );
  const ours = (output, ...more) => run(process.execPath, COMMAND, 'deidentify', archive, output, ...more);
  const tools = {
    gdcmanon: (output) => run('gdcmanon', '-e', '-r', '-c', certificate, '-i', archive, '-o', output),
    dicomet: (output) => ours(output, '--certificate', certificate),
  };
  const original = survey(archive);
  const times = { gdcmanon: [], dicomet: [] };
  for (let round = 0; round < Number(flags.runs); round++) {
    for (const [name, tool] of Object.entries(tools)) {
      // Outputs stay until the end: on some file systems, deleting files slows the making of the next ones.
      const output = join(scratch, `${name}-${round}`);
      const start = performance.now();
      tool(output);
      times[name].push((performance.now() - start) / 1000);
      if (round === 0) await check(output, original, readFileSync(key));
    }
  }
  const seconds = { gdcmanon: median(times.gdcmanon), dicomet: median(times.dicomet) };
  const ratio = seconds.gdcmanon / seconds.dicomet;
  const result = { files: original.pixels.length, cores: availableParallelism(), seconds, ratio };
  const summary = `gdcmanon ${seconds.gdcmanon.toFixed(2)} s, dicomet ${seconds.dicomet.toFixed(2)} s`;
  const text = `${result.files} files on ${result.cores} cores: ${summary}: ${ratio.toFixed(2)}x`;
  console.log(flags.json ? JSON.stringify(result) : text);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
