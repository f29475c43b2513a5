// Streams of random sizes, depths and coding modes from three encoders, against opj_decompress.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compress, decompress } from '../../../builders/jpeg-2000.mjs';
import { hasTools, temporaryFolder } from '../../../support/outside.js';
import { codingOf, expectAsOpenjpeg } from './support.js';

const RUNS = 36;

const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const maybe = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary);
const pair = (arbitrary) => fc.tuple(arbitrary, arbitrary);
const power = (min, max) => between(min, max).map((exponent) => 2 ** exponent);
const share = between(0, 100).map((percent) => percent / 100);

const images = fc.record({
  columns: fc.oneof(between(1, 9), between(10, 150), between(10, 150)),
  rows: fc.oneof(between(1, 9), between(10, 150), between(10, 150)),
  components: fc.constantFrom(1, 1, 3),
  bits: between(2, 16),
  signed: fc.boolean(),
  noise: fc.constantFrom(0, 0.01, 0.1, 2),
  seed: between(1, 1000),
});

const modes = fc.record({
  levels: between(0, 5),
  isLossy: fc.boolean(),
  order: fc.constantFrom('LRCP', 'RLCP', 'RPCL', 'PCRL', 'CPRL'),
  block: pair(between(2, 10)).map(([across, down]) => [2 ** across, 2 ** Math.min(down, 12 - across)]),
  precincts: maybe(pair(power(5, 7))),
  tiles: maybe(pair(between(17, 90))),
  offset: maybe(pair(between(0, 16))),
  style: fc.oneof(fc.constant(0), between(0, 63)),
  ratios: fc.constantFrom('1', '1', '20,8,1', '12,5', '3'),
  extra: fc.constantFrom(
    '',
    '',
    '-SOP',
    '-EPH',
    '-SOP -EPH',
    '-PLT',
    '-TLM',
    '-TP R',
    '-TP L',
    '-TP C',
    '-ROI c=0,U=5',
  ),
});

/** The encoders want as many samples on a side as their levels halve. */
const levelsFor = ({ columns, rows }, { levels, tiles = [] }) =>
  Math.min(levels, Math.floor(Math.log2(Math.min(columns, rows, ...tiles))));

function sharedOptions(image, mode) {
  const { isLossy, order, block, precincts, tiles, offset } = mode;
  const options = [
    `-n ${levelsFor(image, mode) + 1} -p ${order} -b ${block}`,
    isLossy && '-I',
    precincts && `-c [${precincts}]`,
    tiles && `-t ${tiles}`,
    offset && `-d ${offset}`,
  ];
  return options.filter(Boolean).join(' ');
}

function ojphOptions(image, mode) {
  const { isLossy, order, block, precincts, tiles, offset } = mode;
  const options = [
    `-num_decomps ${Math.max(1, levelsFor(image, mode))} -prog_order ${order} -block_size {${block}}`,
    isLossy ? '-qstep 0.002' : '-reversible true',
    precincts && `-precincts {${precincts}}`,
    tiles && `-tile_size {${tiles}}`,
    offset && `-image_offset {${offset}}`,
  ];
  return options.filter(Boolean).join(' ');
}

function opjOptions(image, mode) {
  // OpenJPEG misreads its own raw passes in a region of interest.
  const style = mode.extra.startsWith('-ROI') ? mode.style & ~1 : mode.style;
  return `${sharedOptions(image, mode)} -M ${style} -r ${mode.ratios} ${mode.extra}`;
}

/** The encoders refuse some mixtures of modes, and write others that OpenJPEG refuses. */
function readableStream(folder, tool, image, options) {
  try {
    const stream = compress(folder, tool, image, options);
    decompress(folder, stream);
    return stream;
  } catch {
    return undefined;
  }
}

describe.runIf(hasTools('opj_compress', 'opj_decompress', 'grk_compress', 'ojph_compress'))('streams of', () => {
  test.each([
    ['opj_compress', 'up to 16 bits', RUNS * 2, images, opjOptions],
    // Floats have 24 bits, so deeper samples are compared in reversible streams only.
    [
      'opj_compress',
      '17 to 24 bits',
      RUNS / 3,
      fc.tuple(images, between(17, 24)).map(([image, bits]) => ({ ...image, bits, components: 1 })),
      (image, mode) => opjOptions(image, { ...mode, isLossy: false, extra: '' }),
    ],
    [
      'grk_compress',
      'Part 1',
      RUNS / 2,
      images,
      (image, mode) => `${sharedOptions(image, mode)} -H 1 -M ${mode.style} -r ${mode.ratios}`,
    ],
    ['grk_compress', 'HTJ2K', RUNS / 2, images, (image, mode) => `${sharedOptions(image, mode)} -H 1 -M 64`],
    ['ojph_compress', 'HTJ2K', RUNS, images.map((image) => ({ ...image, signed: false })), ojphOptions],
  ])('%s, %s, equal those of opj_decompress: whole, reduced and in part', (tool, _, runs, sources, optionsOf) => {
    const folder = temporaryFolder();
    let checked = 0;
    const property = fc.property(
      sources,
      modes,
      between(1, 5),
      fc.tuple(share, share, share, share),
      (image, mode, reduce, shares) => {
        const stream = readableStream(folder, tool, image, optionsOf(image, mode));
        if (!stream) return;
        expectAsOpenjpeg(folder, stream, 0, shares);
        const { levels } = codingOf(stream);
        const fits = Math.min(image.columns, image.rows) >= 2 ** levels;
        if (levels > 0 && fits) expectAsOpenjpeg(folder, stream, Math.min(reduce, levels), shares);
        checked++;
      },
    );
    fc.assert(property, { numRuns: runs, seed: 2000, endOnFailure: true });
    expect(checked).toBeGreaterThan(runs / 2);
  });
});
