// Frames of 12 megapixels in JPEG 2000 and HTJ2K: their samples against those encoded, and the memory that they take.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileOf } from '../../test/builders/jpeg-2000.mjs';
import { urlOf } from '../paths.mjs';

const COLUMNS = 4000;
const MOST_MEMORY = 4;

/** Writes a PGM or PPM file of waves with noise, and prints the hash of its samples in little-endian order. */
const MAKE_IMAGE = `
import hashlib, json, sys, numpy as np
path, (columns, rows, colors, bits) = sys.argv[1], map(int, sys.argv[2:])
y, x, c = np.ogrid[:rows, :columns, :colors]
waves = (0.45 + 0.2 * np.sin(x / 90 + c)).astype('f4') + (0.2 * np.cos(y / 70)).astype('f4')
samples = (waves + 0.03 * np.random.default_rng(1).random(waves.shape, 'f4')) * 2 ** bits
samples = samples.astype(f'<u{bits // 8}')
open(path, 'wb').write(f'P{5 + colors // 3}\\n{columns} {rows}\\n{2 ** bits - 1}\\n'.encode() + samples.byteswap().tobytes())
print(json.dumps(hashlib.md5(samples.tobytes()).hexdigest()))`;

/** In a fresh process, so that the growth of its peak memory is the decoder's, with the frame itself. */
const DECODE = `
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { peakMemory } from '${urlOf('bench/peak-memory.mjs')}';
const { decodeFrameSync, parse } = createRequire(process.argv[1])('dicomet');
const dataset = parse(readFileSync(process.argv[2]));
const before = process.memoryUsage.rss();
const { data } = decodeFrameSync(dataset);
const memory = (peakMemory() - before) / data.byteLength;
console.log(JSON.stringify({ memory, hash: createHash('md5').update(data).digest('hex') }));`;

export default async function check(site) {
  const [stream, file] = [join(site.folder, 'frame.j2c'), join(site.folder, 'frame.dcm')];
  const rows = site.scaled(3000);
  for (const [colors, bits] of [
    [1, 8],
    [1, 16],
    [3, 8],
    [3, 16],
  ]) {
    const image = join(site.folder, colors === 3 ? 'image.ppm' : 'image.pgm');
    const expected = site.python(MAKE_IMAGE, image, ...[COLUMNS, rows, colors, bits].map(String));
    for (const [tool, ...options] of [['opj_compress'], ['ojph_compress', '-reversible', 'true']]) {
      await site.step(`${colors} × ${bits} bits from ${tool}`, () => {
        site.run(tool, '-i', image, '-o', stream, ...options);
        writeFileSync(file, fileOf(readFileSync(stream)));
        const { hash, memory } = JSON.parse(
          site.run(process.execPath, '--input-type=module', '-e', DECODE, site.require.resolve('dicomet'), file),
        );
        console.log(`  peak memory: ${memory.toFixed(2)} times the frame`);
        assert.equal(hash, expected);
        // In a smaller frame, the runtime's compilers would outweigh the decoder.
        assert.ok(memory <= MOST_MEMORY || rows < 3000, `${memory} times the frame`);
      });
    }
  }
}
