// Damage that knows where the structure of a file is.
import { parse } from 'dicomet';
import { concat, hex, latin1 } from '../builders/file.mjs';

const VRS = 'AE AT CS DS FD IS LO OB OV OW PN SQ SS UC UI UL UN US UT ZZ'.split(' ').concat('  ', '\0\0');
const NUMBERS = [
  0, 1, 2, 3, 4, 7, 8, 12, 13, 16, 63, 64, 255, 256, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000,
  0xfffffffe, 0xffffffff,
];
const DELIMITERS = ['feff00e0', 'feff0de0', 'feffdde0', 'fffee000', 'fffee0dd', 'feff0000', 'e07f1000'].flatMap(
  (tag) => [hex(`${tag}00000000`), hex(`${tag}ffffffff`)],
);
const MARKERS = [
  0x00, 0x4f, 0x51, 0x52, 0x90, 0xc0, 0xc1, 0xc2, 0xc3, 0xc4, 0xc9, 0xd0, 0xd1, 0xd8, 0xd9, 0xda, 0xdb, 0xdc, 0xdd,
  0xe0, 0xee, 0xf7, 0xff,
];
const ESCAPES = [
  '\x1b',
  '\x1b$',
  '\x1b$B',
  '\x1b$(D',
  '\x1b$)C',
  '\x1b(J',
  '\x1b)I',
  '\x1b-L',
  '\\',
  '=',
  '\xff',
  '-',
  'e9',
  '\0',
].map(latin1);
const TOKENS = [
  'null',
  '[]',
  '{}',
  '""',
  '-1',
  '1e999',
  '0.5',
  'true',
  '"SQ"',
  '"PN"',
  '"AT"',
  '"UV"',
  '"OW"',
  '"Value"',
  '"vr"',
  '"InlineBinary"',
  '"BulkDataURI"',
  '"__proto__"',
  '"FFFEE000"',
  '"7FE00010"',
  '"00020010"',
  '"\\ud800"',
  '"4294967296"',
  'Item',
  'Value',
  'PersonName',
  'BulkData',
  '&#0;',
  '&e;',
  '<![CDATA[',
];

function offsetsWhere(bytes, test) {
  return [...bytes.keys()].filter(test);
}

/** Where a valid file's headers, values, items and markers are. */
function sitesOf(bytes) {
  const dataset = parse(bytes);
  const elements = [...dataset.meta.walk(), ...dataset.walk()]
    .map(({ element }) => element)
    .filter(({ offset }) => offset < bytes.length);
  const startsOf = (test) => elements.filter(test).map(({ offset }) => offset);
  const items = offsetsWhere(
    bytes,
    (i) => bytes[i] + bytes[i + 1] === 0xfe + 0xff && (bytes[i + 2] === 0xe0 || bytes[i + 3] === 0xe0),
  );
  const pixels = elements.findLast(({ tag }) => tag >>> 16 === 0x7fe0)?.offset ?? bytes.length;
  return {
    values: [...startsOf(() => true), ...items.map((offset) => offset + 8)],
    numbers: startsOf(({ vr }) => /US|SS|UL|OW|OV/.test(vr)),
    texts: startsOf(({ vr }) => /PN|LO|LT|CS|DS|IS|UI/.test(vr)),
    fragments: items.filter((offset) => offset >= pixels).map((offset) => offset + 8),
    markers: offsetsWhere(bytes, (i) => i > pixels && bytes[i] === 0xff && bytes[i + 1] > 0x4e),
  };
}

const splice = (bytes, start, removed, ...added) =>
  concat([bytes.subarray(0, start), ...added, bytes.subarray(start + removed)]);

function overwrite(bytes, at, part) {
  const start = Math.max(at, 0);
  return splice(bytes, start, part.length, part).subarray(0, bytes.length);
}

function fileMutations(sites, { below, pick }) {
  const at = (list, bytes) => (list.length > 0 ? pick(list) : below(bytes.length + 1));
  function number(bytes, offset, size) {
    const order = below(4) === 0 ? (list) => list.reverse() : (list) => list;
    const old = order([...bytes.subarray(offset, offset + size)]).reduceRight((value, byte) => value * 256 + byte, 0);
    const value = below(2) ? pick(NUMBERS) : old + below(33) - 16;
    return overwrite(bytes, offset, order(Array.from({ length: size }, (_, i) => (value >>> (8 * i)) & 255)));
  }
  const headerStart = (bytes) => Math.max(at(sites.values, bytes) - pick([8, 8, 12]), 0);
  return [
    (bytes) => number(bytes, at(sites.values, bytes) - 4, 4),
    (bytes) => number(bytes, at(sites.values, bytes) - 2, 2),
    (bytes) => number(bytes, at(sites.numbers, bytes) + 2 * below(2) * below(4), 2),
    (bytes) => number(bytes, at(sites.numbers, bytes), 2),
    (bytes) => number(bytes, headerStart(bytes) + 2 * below(2), 2),
    (bytes) => overwrite(bytes, headerStart(bytes) + 4, latin1(pick(VRS))),
    (bytes) => splice(bytes, headerStart(bytes), pick([0, 8]), pick(DELIMITERS)),
    (bytes) => splice(bytes, headerStart(bytes), pick([1, 2, 8, 12, 20])),
    (bytes) => splice(bytes, headerStart(bytes), 0, bytes.subarray(headerStart(bytes)).subarray(0, 8 + below(40))),
    (bytes) => overwrite(bytes, at(sites.texts, bytes) + below(6), pick(ESCAPES)),
    // Offset tables and RLE headers are rows of 32-bit numbers.
    (bytes) => number(bytes, at(sites.fragments, bytes) + 4 * below(4), 4),
    (bytes) => overwrite(bytes, at(sites.markers, bytes) + 1, [pick(MARKERS)]),
    (bytes) => number(bytes, at(sites.markers, bytes) + 2 + below(16), 1 + below(2)),
    (bytes) => overwrite(bytes, at(sites.fragments, bytes) + below(200), [below(256)]),
    (bytes) => overwrite(bytes, below(bytes.length), Array(1 + below(3) * below(9)).fill(pick([0, 0xff, below(256)]))),
  ];
}

function textMutations({ below, pick }) {
  function editToken(change) {
    return (bytes) => {
      const tokens = new TextDecoder().decode(bytes).match(/"[^"]*"|[\w.+-]+|./gs) ?? [''];
      const words = [...tokens.keys()].filter((i) => tokens[i].length > 1);
      tokens.splice(...change(words.length > 0 && below(8) ? pick(words) : below(tokens.length), tokens));
      return new TextEncoder().encode(tokens.join(''));
    };
  }
  return [
    editToken((at) => [at, 1, pick(TOKENS)]),
    editToken((at) => [at, 1, pick(TOKENS)]),
    editToken((at, tokens) => [at, 1, pick(tokens.filter((token) => token[0] === tokens[at][0]))]),
    editToken((at) => [at, 1 + below(6)]),
    (bytes) => overwrite(bytes, below(bytes.length), [below(256)]),
  ];
}

const sitesBySeed = new Map();

/** One to three mutations of a seed. */
export function mutate(seed, random) {
  const isText = seed.kind === 'json' || seed.kind === 'xml';
  if (!isText && !sitesBySeed.has(seed)) sitesBySeed.set(seed, sitesOf(seed.bytes));
  const mutations = isText ? textMutations(random) : fileMutations(sitesBySeed.get(seed), random);
  let { bytes } = seed;
  for (let count = random.pick([1, 1, 1, 2, 3]); count > 0; count--) bytes = random.pick(mutations)(bytes);
  return bytes.slice();
}
