import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { decode } from 'fast-png';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bytesOf, encapsulated, imageFile, latin1 } from '../builders/file.mjs';
import { fileOf, lutOf, overlayOf, paletteOf, saved, VOI_LUT, windowOf } from '../display/support.js';
import { dicomet, hasTools, python, temporaryFolder } from '../support/outside.js';

const SAMPLES = Int16Array.of(-100, 0, 100, 1, 2, 3, 7, 8, 9);
const SCAN = fileOf(SAMPLES, windowOf([0, 50], [200, 100], 'LINEAR_EXACT'), { frames: 3 });

function frames(file, ...flags) {
  const out = join(temporaryFolder(), 'new', 'out');
  const result = dicomet(['frames', saved(file), '--out', out, ...flags]);
  const names = existsSync(out) ? readdirSync(out) : [];
  return { ...result, names, paths: names.map((name) => join(out, name)) };
}

const firstPng = ({ paths }) => decode(readFileSync(paths[0]));

test("each frame becomes a PNG with the file's window", () => {
  const result = frames(SCAN);
  expect([result.status, result.stderr, result.names]).toEqual([
    0,
    '',
    ['image-0000.png', 'image-0001.png', 'image-0002.png'],
  ]);
  expect(firstPng(result)).toMatchObject({
    width: 3,
    height: 1,
    depth: 8,
    channels: 1,
    data: Uint8Array.of(0, 128, 255),
  });
});

test.each([
  [
    ['--window', '1'],
    [0, 0, 255],
  ],
  [
    ['--window', '-100,1200,linear-exact', '--bits', '16'],
    [32768, 38229, 43690],
  ],
  [
    ['--window', 'auto', '--frame', '2', '--invert'],
    [255, 128, 0],
  ],
  [
    ['--size', '3x3'],
    [0, 0, 0, 0, 128, 255, 0, 0, 0],
  ],
])('%j', (flags, levels) => {
  expect([...firstPng(frames(SCAN, ...flags)).data]).toEqual(levels);
});

test('a VOI LUT by its index, with or without overlays', () => {
  const parts = [lutOf(VOI_LUT, [2, 0, 8], Uint8Array.of(9, 7)), ...overlayOf({ rows: 1, columns: 1, bits: [1] })];
  const file = fileOf(Uint8Array.of(0, 1), parts);
  expect([...firstPng(frames(file, '--window', 'lut:0')).data]).toEqual([255, 7]);
  expect([...firstPng(frames(file, '--no-overlays')).data]).toEqual([9, 7]);
});

test('a palette gives RGB, or gray if asked', () => {
  const palette = paletteOf([2, 0, 8], [Uint8Array.of(255, 0), Uint8Array.of(0, 255), Uint8Array.of(0, 0)]);
  const file = fileOf(Uint8Array.of(0, 1), palette, { photometric: 'PALETTE COLOR' });
  expect([...firstPng(frames(file)).data]).toEqual([255, 0, 0, 0, 255, 0]);
  expect([...firstPng(frames(file, '--gray')).data]).toEqual([76, 150]);
  expect(frames(file, '--window', 'auto').stderr).toMatch(/for gray images/);
});

test('raw files hold the stored values of the chosen frames, each once', () => {
  const { names, paths } = frames(SCAN, '--format', 'raw', '--frame', '2,0', '--frame', '2-2');
  expect(names).toEqual(['image-0000.raw', 'image-0002.raw']);
  expect(new Uint8Array(readFileSync(paths[1]))).toEqual(bytesOf(SAMPLES.slice(6)));
});

describe.runIf(hasTools('pydicom'))('NumPy reads', () => {
  const LOAD = 'import sys, json, numpy; a = numpy.load(sys.argv[1]); print(json.dumps([a.dtype.name, a.tolist()]))';

  test.each([
    [SCAN, [], ['int16', [[-100, 0, 100]]]],
    [SCAN, ['--bits', '8'], ['uint8', [[0, 128, 255]]]],
    [fileOf(Float32Array.of(0.5, -2), [], { rows: 2 }), [], ['float32', [[0.5], [-2]]]],
    [fileOf(Uint16Array.of(1, 2, 65535), [], { samplesPerPixel: 3 }), [], ['uint16', [[[1, 2, 65535]]]]],
  ])('case %#', (file, flags, expected) => {
    expect(python(LOAD, frames(file, '--format', 'npy', ...flags).paths[0])).toEqual(expected);
  });
});

test('standard input, too long to be read whole', () => {
  const samples = new Uint16Array(3 << 20).map((_, i) => i >> 20);
  const out = temporaryFolder();
  const input = fileOf(samples, [], { rows: 1024, frames: 3 });
  expect(dicomet(['frames', '-', '--out', out, '--format', 'raw', '--frame', '2,1'], { input }).stderr).toBe('');
  expect(readdirSync(out).map((name) => [name, readFileSync(join(out, name)).readUint16LE(0)])).toEqual([
    ['frame-0001.raw', 1],
    ['frame-0002.raw', 2],
  ]);
});

test('a URL', async () => {
  const server = createServer((_, response) => response.end(SCAN));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const out = temporaryFolder();
  const url = `http://127.0.0.1:${server.address().port}/studies/1.2.3?token=x`;
  await promisify(execFile)(process.execPath, ['dist/cli.cjs', 'frames', url, '--out', out, '--frame', '1']);
  expect(readdirSync(out)).toEqual(['1.2.3-0001.png']);
});

test.each([
  ['1.2.840.10008.1.2.4.102', '\0\0\0\x18ftypmp42', 'image.mp4'],
  ['1.2.840.10008.1.2.4.100', '\0\0\x01\xb3data', 'image.mpg'],
])('a video under %s gives its bitstream', (uid, stream, name) => {
  const image = { rows: 2, columns: 2, samplesPerPixel: 3, bitsAllocated: 8, frames: 30 };
  const fragments = [latin1(stream.slice(0, 4)), latin1(stream.slice(4))];
  const { names, paths, stderr } = frames(imageFile(image, encapsulated(fragments), { uid }));
  expect([names, readFileSync(paths[0], 'latin1')]).toEqual([[name], stream]);
  expect(stderr).toMatch(/is a video/);
});

test.each([
  [['--frame', '0-3'], /no frame 3/],
  [['--frame', '2-1'], /Expected frame numbers/],
  [['--window', '2'], /no window 2/],
  [['--window', '40,0'], /Expected CENTER,WIDTH/],
  [['--window', '40,5,400,5'], /Expected CENTER,WIDTH/],
  [['--size', '0'], /Expected WIDTHxHEIGHT/],
  [['--size', '99999'], /from 1 to/],
])('%j fails and writes nothing', (flags, message) => {
  const { status, stderr, names } = frames(SCAN, ...flags);
  expect([status, stderr, names]).toEqual([1, expect.stringMatching(message), []]);
});

test('a cut-off file gives its whole frames, and fails', () => {
  const { status, stderr, names } = frames(SCAN.subarray(0, -2));
  expect([status, stderr, names.length]).toEqual([1, expect.stringMatching(/Frame 2.*\[truncated\]/), 2]);
});

test('a file is replaced only when asked', () => {
  const out = temporaryFolder();
  const args = ['frames', saved(SCAN), '--out', out];
  writeFileSync(join(out, 'image-0000.png'), 'mine');
  expect(dicomet(args).stderr).toMatch(/--overwrite/);
  expect(readFileSync(join(out, 'image-0000.png'), 'utf8')).toBe('mine');
  expect(dicomet([...args, '--overwrite']).status).toBe(0);
});
