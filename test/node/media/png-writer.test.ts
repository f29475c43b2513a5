// Pillow is the reader. It gives only the high bytes of 16-bit color.
import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { encodePng } from '../../../src/node/media/png-writer.js';
import { expectSamples } from '../../pixels/support.js';
import { hasTools, python } from '../../support/outside.js';
import { saved } from '../../write/support.js';

const READ = `
import sys, numpy
from PIL import Image
Image.open(sys.argv[1]).verify()
numpy.array(Image.open(sys.argv[1])).astype(sys.argv[2]).tofile(sys.argv[1] + '.raw')
print(0)`;

test.skipIf(!hasTools('pydicom')).each([
  [Uint8Array, 1, 1, 1],
  [Uint8Array, 1, 37, 21],
  [Uint8Array, 3, 37, 21],
  [Uint8Array, 4, 5, 3],
  [Uint16Array, 3, 37, 21],
  // Its rows fill more than one chunk.
  [Uint16Array, 1, 2301, 2000],
])('Pillow reads a picture in a %o of %i channels, %i by %i', (Type, channels, width, height) => {
  const length = width * height * channels;
  const data = new Type(length).map((_, i) => Math.imul(i, Math.imul(i, 0x9e3779b1) >>> 7) >>> 13);
  const path = saved(encodePng({ data, width, height, channels }));
  const expected = Type === Uint16Array && channels > 1 ? data.map((sample) => sample >> 8) : data;
  python(READ, path, `u${Type.BYTES_PER_ELEMENT}`);
  expectSamples(new Type(new Uint8Array(readFileSync(`${path}.raw`)).buffer), expected);
});
