import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as charls from '../../../../build/assets/codec-charls-decode.js';
import { Library } from '../../../../src/pixels/codecs/packaged/library.js';
import { run } from '../../../support/outside.js';

const libraryOf = (build) => new Library({ format: 'JPEG-LS', className: 'JpegLSDecoder', build });
const heapOf = (library, size = 1) => library.use((decoder) => decoder.getEncodedBuffer(size).buffer);

test('an instance is kept, and its objects freed, until it grows large or throws', async () => {
  const library = libraryOf(async () => charls);
  await library.load();
  const first = heapOf(library);
  for (let i = 0; i < 20; i++) expect(heapOf(library, 2 ** 23) === first).toBe(true);
  expect(heapOf(library, 2 ** 26).byteLength).toBeGreaterThan(2 ** 26);
  const second = heapOf(library);
  expect(second.byteLength).toBeLessThan(2 ** 26);
  expect(() => library.use((decoder) => decoder.decode())).toThrow(/cannot be decoded: .*source buffer/i);
  expect(heapOf(library) === second).toBe(false);
});

test('a build that does not arrive is an error, and is asked for again', async () => {
  let attempts = 0;
  const library = libraryOf(async () => (attempts++ === 0 ? Promise.reject(new Error('offline')) : charls));
  expect(() => heapOf(library)).toThrow(expect.objectContaining({ code: 'not-loaded' }));
  await expect(library.load()).rejects.toMatchObject({ code: 'codec-unavailable' });
  await Promise.all([library.load(), library.load()]);
  expect(attempts).toBe(2);
});

test('every build starts where code cannot be made from strings', () => {
  const builds = readdirSync('build/assets').filter((name) => /^codec-.*\.js$/.test(name));
  const script = `
    import { inflateRawSync } from 'node:zlib';
    for (const name of ${JSON.stringify(builds)}) {
      const { readBinary, instantiate } = await import('./build/assets/' + name);
      const compiled = new WebAssembly.Module(inflateRawSync(Buffer.from(await readBinary(), 'base64')));
      const instance = instantiate({ compiled, print() {}, printErr() {} });
      new instance[Object.keys(instance).find((key) => key.endsWith('coder'))]().delete();
      console.log(name);
    }`;
  const output = run(process.execPath, '--disallow-code-generation-from-strings', '--input-type=module', '-e', script);
  expect(output.trim().split('\n')).toHaveLength(9);
});

test('the notices credit each library', () => {
  const notices = readFileSync('build/codec-notices.txt', 'utf8');
  for (const name of ['Independent JPEG Group', 'CharLS', 'OpenJPEG', 'OpenJPH', 'libjxl'])
    expect(notices).toContain(name);
});
