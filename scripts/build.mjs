// Runs tsup on whatever is not current in dist/. The declarations take longest, and --no-types leaves them as they are.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { copyDeclarations, finishDist, markTypeOnlyClass } from './build/finish.mjs';
import { filesIn, unlessCurrent } from './build/stamp.mjs';
import './prebuild.mjs';

const { values } = parseArgs({ options: { 'no-types': { type: 'boolean' } } });
const sources = [
  ...filesIn('src', 'scripts/build'),
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsup.config.mjs',
];
const isDeclaration = (name) => /\.d\.c?ts$/.test(name);

async function bundle(kind, isStale) {
  const [{ build }, configs] = await Promise.all([import('tsup'), import('../tsup.config.mjs')]);
  mkdirSync('dist', { recursive: true });
  for (const name of readdirSync('dist').filter(isStale)) rmSync(`dist/${name}`, { recursive: true });
  await Promise.all(configs[kind].map((config) => build({ ...config, config: false })));
}

const prebuilt = filesIn('build').filter((path) => path.endsWith('.js'));
await unlessCurrent('code', 'dist/THIRD-PARTY-NOTICES.txt', [...sources, ...prebuilt], async () => {
  await bundle('code', (name) => !isDeclaration(name));
  finishDist();
});
if (!values['no-types'])
  await unlessCurrent('types', 'dist/index.d.cts', sources, async () => {
    await bundle('types', isDeclaration);
    markTypeOnlyClass();
    copyDeclarations();
  });
