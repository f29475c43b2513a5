// Wraps fflate's Inflate in a function, as build/inflate.js. The library fills its tables when it is loaded, which
// would otherwise be a quarter of the time to the first parse of a file that is not deflated.
import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const stdin = { contents: "export { Inflate } from 'fflate';", resolveDir: '.' };
const options = { bundle: true, platform: 'browser', format: 'iife', globalName: 'library', write: false };
const [{ text }] = buildSync({ stdin, ...options }).outputFiles;
writeFileSync('build/inflate.js', `export default function loadInflate() {\n${text}return library.Inflate;\n}\n`);
writeFileSync('build/inflate.d.ts', "export default function loadInflate(): typeof import('fflate').Inflate;\n");
