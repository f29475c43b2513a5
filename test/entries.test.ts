// The entries in src/entries are written by hand, and must keep up with the source.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import * as source from '../src/node/main.js';

const require = createRequire(import.meta.url);
const printed = (script) =>
  JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' }));

test('import and require give every export, and the same classes', () => {
  const found = printed(`import * as imported from 'dicomet';
    import { createRequire } from 'node:module';
    const required = createRequire(import.meta.url)('dicomet');
    const whole = createRequire(import.meta.url)('./dist/main-node.cjs');
    const names = Object.keys(required);
    const classes = names.filter((name) => /^[A-Z]/.test(name));
    console.log(JSON.stringify({
      names: names.filter((name) => imported[name] === required[name]).sort(),
      apart: classes.filter((name) => whole[name] !== required[name]),
      isPlainClass: new imported.Dicomdir().constructor === imported.Dicomdir,
    }));`);
  expect(found).toEqual({ names: Object.keys(source).sort(), apart: [], isPlainClass: true });
});

test('the stand-in for fflate has all that the source takes from it', () => {
  const files = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  const lists = files.flatMap(
    (name) => /import \{([^}]*)\} from 'fflate'/.exec(readFileSync(`src/${name}`, 'utf8'))?.[1] ?? [],
  );
  const names = lists.flatMap((list) => list.trim().split(/,\s*/));
  expect(names).toContain('Inflate');
  expect(names.filter((name) => typeof require('../src/entries/fflate.cjs')[name] !== 'function')).toEqual([]);
});
