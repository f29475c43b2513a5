import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { decode as decodePng, encode as encodePng } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { parse, toDicomJson } from '../../src/index.js';
import { element, imageFile, part10, seededRandom } from '../builders/file.mjs';
import { RLE, RLE_FILE, VALID, VALID_FILE } from '../formats/support.js';
import { dicomet, hasTools, isPosix, python, run, temporaryFolder } from '../support/outside.js';
import { serveFile } from '../support/server.js';
import { CLI, interrupt } from './process.js';

const SAMPLES = Uint8Array.from({ length: 1024 }, (_, i) => (i % 32) * 4 + (i >> 5));
const IMAGE = imageFile({ rows: 32, columns: 32, bitsAllocated: 8 }, SAMPLES);

/** A folder with `in.dcm`, in which the command runs. */
function workspace(file = IMAGE) {
  const cwd = temporaryFolder();
  const at = (name) => join(cwd, name);
  writeFileSync(at('in.dcm'), file);
  const attempt = (...args) => dicomet(['convert', ...args], { cwd });
  const convert = (...args) => {
    const { status, stderr, stdout } = attempt(...args);
    expect([status, stderr]).toEqual([0, '']);
    return stdout;
  };
  return { cwd, at, attempt, convert, read: (name) => parse(readFileSync(at(name))) };
}

describe.skipIf(!hasTools('gdcmconv', 'pydicom'))('transfer syntaxes', () => {
  function readByOthers(path) {
    run('gdcmconv', '--raw', path, `${path}.raw`);
    const source = `import sys, json, pydicom
data = pydicom.dcmread(sys.argv[1])
pixels = pydicom.dcmread(sys.argv[1] + '.raw').pixel_array.ravel().tolist()
print(json.dumps([data.file_meta.TransferSyntaxUID, data.get('LossyImageCompression'), pixels]))`;
    return python(source, path);
  }

  it.each([
    ['implicit', '1.2.840.10008.1.2'],
    ['RLE', RLE.uid],
    ['1.2.840.10008.1.2.4.80', '1.2.840.10008.1.2.4.80'],
  ])('--syntax %s keeps every sample', (name, uid) => {
    const { convert, at } = workspace();
    convert('in.dcm', 'out.dcm', '--syntax', name);
    expect(readByOthers(at('out.dcm'))).toEqual([uid, null, [...SAMPLES]]);
  });

  it('loses samples only with --lossy, and as --quality says', () => {
    const { convert, attempt, at } = workspace();
    expect(attempt('in.dcm', 'out.dcm', '--syntax', 'jpeg-baseline').stderr).toMatch(/--lossy/);
    for (const quality of ['5', '95'])
      convert('in.dcm', quality, '--syntax', 'jpeg-baseline', '--lossy', '--quality', quality);
    const errorOf = ([, , pixels]) => Math.max(...pixels.map((sample, i) => Math.abs(sample - SAMPLES[i])));
    expect(readByOthers(at('95'))[1]).toBe('01');
    expect(errorOf(readByOthers(at('95')))).toBeLessThan(4);
    expect(errorOf(readByOthers(at('5')))).toBeGreaterThan(4);
  });
});

describe.each(['json', 'xml'])('%s', (format) => {
  it('goes there and back by its extension', () => {
    const file = part10([...VALID.slice(0, -2), element(0x00700022, 'FL', [-0, 0.1])]);
    const { convert, read } = workspace(file);
    convert('in.dcm', `text.${format.toUpperCase()}`);
    convert(`text.${format.toUpperCase()}`, 'out.dcm');
    expect(read('out.dcm').equals(parse(file))).toBe(true);
  });

  it('goes through pipes with compressed pixels, or decompresses them', () => {
    const pipe = (input, ...flags) => dicomet(['convert', '-', '-', ...flags], { input, encoding: 'buffer' }).stdout;
    const back = parse(pipe(pipe(Buffer.from(RLE_FILE), '--to', format), '--from', format));
    expect([back.transferSyntax, back.equals(parse(RLE_FILE))]).toEqual([RLE.uid, true]);
    const plain = pipe(Buffer.from(RLE_FILE), '--to', format, '--syntax', 'explicit');
    expect(String(plain)).toContain(Buffer.of(1, 2, 3, 4, 5, 6, 7, 8).toString('base64'));
    expect(String(pipe(Buffer.from(RLE_FILE), '--to', format, '--omit-binary'))).not.toContain('InlineBinary');
  });

  it('is not written for a file that is cut off', () => {
    const { attempt, cwd } = workspace(IMAGE.subarray(0, -9));
    expect(attempt('in.dcm', `out.${format}`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('[truncated]'),
    });
    expect(readdirSync(cwd)).toEqual(['in.dcm']);
  });
});

it.each(['out.dcm', 'out.json'])('passes on the doubts about pixels and text, for %s', (output) => {
  const comments = [element(0x00284000, 'LT', Uint8Array.of(0xe4, 0x20))];
  const { attempt } = workspace(imageFile({ rows: 30, columns: 32, bitsAllocated: 8 }, SAMPLES, undefined, comments));
  const { status, stderr } = attempt('in.dcm', output, '--syntax', 'rle');
  expect([status, stderr]).toEqual([0, expect.stringContaining('[excess-pixel-data')]);
  expect(stderr.includes('[undeclared-character-set')).toBe(output === 'out.json');
});

it('writes the keys of JSON in ascending order', () => {
  const text = workspace(VALID_FILE).convert('in.dcm', '-', '--to', 'json');
  const keys = text.match(/(?<=^ {2}")\w{8}/gm);
  expect(keys).toEqual(keys.toSorted());
  expect(JSON.parse(text)).toEqual(toDicomJson(parse(VALID_FILE)));
});

it.each([
  [VALID_FILE, [], true],
  [Buffer.from(JSON.stringify(toDicomJson(parse(VALID_FILE)))), ['--from', 'json'], true],
  [Buffer.from(JSON.stringify(toDicomJson(parse(VALID_FILE)))), ['--from', 'json'], false],
])('reads a URL, %#', async (bytes, flags, ranges) => {
  const { at, read } = workspace();
  const served = await serveFile(bytes, { ranges });
  await promisify(execFile)(process.execPath, [
    CLI,
    'convert',
    served.url,
    at('out.dcm'),
    '--header',
    'X-Key: a:b',
    ...flags,
  ]);
  expect(read('out.dcm').equals(parse(VALID_FILE))).toBe(true);
  expect(served.requests[0]['x-key']).toBe('a:b');
});

it.skipIf(!isPosix)('takes bulk data only from the folder that is named', () => {
  const { at, attempt, convert, read } = workspace();
  const refer = (uri) => writeFileSync(at('in.json'), JSON.stringify({ '00420011': { vr: 'OB', BulkDataURI: uri } }));
  mkdirSync(at('bulk'));
  writeFileSync(at('bulk/a b'), 'data');
  symlinkSync(at('in.dcm'), at('bulk/link'));
  for (const uri of ['../in.dcm', '..%2Fin.dcm', at('in.dcm'), 'link', '..']) {
    refer(uri);
    expect(attempt('in.json', 'out.dcm', '--bulk-data', 'bulk').stderr, uri).toContain('[source-failed]');
  }
  refer('bulk/a%20b');
  expect(attempt('in.json', 'out.dcm').stderr).toContain('pass --bulk-data');
  convert('in.json', 'out.dcm', '--bulk-data', 'bulk');
  expect(String(Buffer.from(read('out.dcm').get('EncapsulatedDocument')))).toBe('data');
});

describe('pictures and documents', () => {
  const PDF = '%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\n%%EOF\n';

  it('a PNG keeps its samples there and back, and gets a patient', () => {
    const { at, convert, read } = workspace();
    writeFileSync(at('in.png'), encodePng({ data: SAMPLES, width: 32, height: 32, channels: 1, depth: 8 }));
    convert('in.png', 'out.dcm', '--set', 'PatientName=Doe^Jane');
    expect([read('out.dcm').get('PatientName'), read('out.dcm').get('SOPClassUID')]).toEqual([
      'Doe^Jane',
      '1.2.840.10008.5.1.4.1.1.7',
    ]);
    convert('out.dcm', 'back.png');
    expect([...decodePng(readFileSync(at('back.png'))).data]).toEqual([...SAMPLES]);
  });

  it('a JPEG is not compressed again', () => {
    const { at, convert } = workspace();
    convert('in.dcm', 'a.jpg', '--quality', '80');
    convert('a.jpg', 'b.dcm');
    convert('b.dcm', 'c.jpeg');
    expect(readFileSync(at('c.jpeg'))).toEqual(readFileSync(at('a.jpg')));
  });

  it('a folder gives the files of the format that is asked for', () => {
    const { at, attempt } = workspace();
    mkdirSync(at('papers'));
    for (const name of ['a.pdf', 'b.txt']) writeFileSync(at(`papers/${name}`), PDF);
    expect(attempt('papers', 'wrapped', '--from', 'pdf').stderr).toBe('1 file written, 0 failed, 1 skipped\n');
    expect(attempt('wrapped/a.dcm', 'in.dcm', 'back', '--to', 'pdf').stderr).toBe(
      '1 file written, 0 failed, 1 skipped\n',
    );
    expect(readFileSync(at('back/wrapped/a.pdf'), 'utf8')).toBe(PDF);
  });

  it("a DICOM file with a picture's name is still read as DICOM", () => {
    const { at, convert, read } = workspace();
    writeFileSync(at('in.jpg'), IMAGE);
    convert('in.jpg', 'out.dcm');
    expect([...read('out.dcm').get('PixelData')]).toEqual([...SAMPLES]);
  });
});

it('unwraps gzip, alone and in a folder', () => {
  const { at, attempt, convert, read } = workspace();
  mkdirSync(at('packed'));
  writeFileSync(at('packed/a.dcm.gz'), gzipSync(IMAGE));
  convert('packed/a.dcm.gz', 'one.dcm');
  attempt('packed', 'many');
  for (const name of ['one.dcm', 'many/a.dcm']) expect([...read(name).get('PixelData')]).toEqual([...SAMPLES]);
});

it('gives the same bytes when threads share the frames', () => {
  const random = seededRandom(2);
  const samples = Uint8Array.from({ length: 256 * 256 * 130 }, () => random() * 4);
  const { at, convert } = workspace(imageFile({ rows: 256, columns: 256, bitsAllocated: 8, frames: 130 }, samples));
  for (const workers of ['0', '2']) convert('in.dcm', workers, '--syntax', 'jpeg-ls-lossless', '--workers', workers);
  expect(Buffer.compare(readFileSync(at('0')), readFileSync(at('2')))).toBe(0);
});

it('replaces a file only with --overwrite', () => {
  const { attempt, convert, read } = workspace();
  expect(attempt('in.dcm', 'in.dcm', '--syntax', 'rle').stderr).toContain('pass --overwrite');
  expect(read('in.dcm').transferSyntax).not.toBe(RLE.uid);
  convert('in.dcm', 'in.dcm', '--syntax', 'rle', '--overwrite');
  expect(read('in.dcm').transferSyntax).toBe(RLE.uid);
});

it.each([
  [['in.dcm', 'out', '--syntax', 'zip'], /one of implicit, explicit/],
  [['in.dcm', 'out', '--syntax', 'jpeg-2000', '--quality', '50'], /need --lossy/],
  [['in.dcm', 'out', '--syntax', 'jpeg-2000', '--lossy', '--quality', '500'], /quality/],
  [['in.dcm', 'out', '--omit-binary'], /for JSON or XML/],
  [['in.dcm', 'out', '--from', 'json'], /DICOM JSON is not/],
  [['in.dcm', 'out.tiff'], /use dicomet frames/],
  [['in.dcm', 'out.pdf'], /PDF/],
  [['in.dcm', 'out.mp4'], /writes no .mp4/],
  [['in.dcm', 'out', '--from', 'png', '--to', 'png', '--syntax', 'rle'], /not for PNG/],
  [['absent.xml', 'out'], /Cannot read the file/],
  [['in.dcm', 'absent/out'], /Cannot write/],
])('refuses %j', (args, message) => {
  const { attempt, cwd } = workspace();
  expect(attempt(...args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual(['in.dcm']);
});

describe.skipIf(!isPosix)('an interrupted run', () => {
  const random = seededRandom(1);
  const noise = Uint16Array.from({ length: 512 * 512 * 2 }, () => random() * 4096);
  const large = imageFile({ rows: 512, columns: 512, frames: 2 }, noise);
  const isUnchanged = (path) => Buffer.compare(readFileSync(path), large) === 0;

  it.each([
    ['SIGTERM', 'out.dcm'],
    ['SIGKILL', 'out.dcm'],
    ['SIGKILL', 'in.dcm'],
  ])('%s while writing %s leaves no part of it', async (signal, output) => {
    const { cwd, at } = workspace(large);
    const args = ['convert', 'in.dcm', output, '--syntax', 'deflated', '--overwrite'];
    expect(await interrupt(args, cwd, 'flush', signal)).toBe(signal === 'SIGKILL' ? signal : 143);
    // Nothing can remove the hidden draft of a process that is killed outright.
    expect(readdirSync(cwd).filter((name) => signal !== 'SIGKILL' || !name.startsWith('.'))).toEqual(['in.dcm']);
    expect(isUnchanged(at('in.dcm'))).toBe(true);
  });

  it.each([
    [['convert', 'in.dcm', 'out.dcm', '--syntax', 'implicit']],
    [['convert', 'in.dcm', 'out.json']],
    [['edit', 'in.dcm', '--set', 'PatientID=1', '--in-place']],
  ])('a full disk under %j leaves nothing', (args) => {
    const { cwd, at } = workspace(large);
    const limited = ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, CLI, ...args];
    const { status, stderr } = spawnSync('sh', limited, { cwd, encoding: 'utf8' });
    expect([status, stderr]).toEqual([1, expect.stringContaining('[write-failed]')]);
    expect([readdirSync(cwd), isUnchanged(at('in.dcm'))]).toEqual([['in.dcm'], true]);
  });
});
