// Packs dicomet and installs it in an empty folder, which every test uses. DICOMET_TARBALL names a ready tarball.
import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { installIn, runIn } from './commands.js';
import { sampleFiles } from './samples.js';

function pack(folder) {
  runIn('.', 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

export default async function setup({ provide }) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'dicomet-runtimes-')));
  const tarball = resolve(process.env.DICOMET_TARBALL ?? pack(scratch));
  const consumer = join(scratch, 'consumer');
  installIn(consumer, tarball);
  cpSync('test/runtimes/app', join(consumer, 'app'), { recursive: true });
  const samples = Object.entries(await sampleFiles());
  for (const [name, bytes] of samples) writeFileSync(join(consumer, `${name}.dcm`), bytes);
  const literals = samples.map(([name, bytes]) => `'${name}': Uint8Array.from([${bytes}])`);
  writeFileSync(join(consumer, 'app/samples.js'), `export default { ${literals.join(', ')} };\n`);
  provide('tarball', tarball);
  provide('consumer', consumer);
  return () => rmSync(scratch, { recursive: true, force: true });
}
