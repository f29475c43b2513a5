// Plain, slow JPEG encoders straight from ITU-T T.81, sharing no code with the product.
// An image is { samples, rows, columns, samplesPerPixel = 1, precision }, with interleaved samples.
import { concat, latin1 } from './file.mjs';

const range = (count) => Array.from({ length: count }, (_, i) => i);
const uint16 = (value) => [value >> 8, value & 0xff];
const category = (value) => 32 - Math.clz32(Math.abs(value));

/** A marker segment. */
export const jpegSegment = (marker, body) => Uint8Array.from([0xff, marker, ...uint16(body.length + 2), ...body]);
export const JFIF = jpegSegment(0xe0, [...latin1('JFIF\0'), 1, 1, 0, 0, 1, 0, 1, 0, 0]);
export const adobeSegment = (transform) => jpegSegment(0xee, [...latin1('Adobe'), 0, 100, 0, 0, 0, 0, transform]);

/** Huffman's code lengths for a Map of counts, flattened until they fit 16 bits. All ones stays unused. */
function codeLengths(counts) {
  const lengths = new Map();
  const trees = [[-1, 0], ...counts].map(([symbol, weight]) => ({ weight, symbols: [symbol] }));
  while (trees.length > 1) {
    const [a, b] = trees.sort((x, y) => x.weight - y.weight).splice(0, 2);
    const symbols = [...a.symbols, ...b.symbols];
    for (const symbol of symbols) lengths.set(symbol, (lengths.get(symbol) ?? 0) + 1);
    trees.push({ weight: a.weight + b.weight, symbols });
  }
  lengths.delete(-1);
  if (Math.max(...lengths.values()) <= 16) return lengths;
  return codeLengths(new Map([...counts].map(([symbol, count]) => [symbol, Math.ceil(count / 2)])));
}

function huffmanTable(id, counts, lengthOf) {
  const lengths = lengthOf ? new Map([...counts.keys()].map((s) => [s, lengthOf(s)])) : codeLengths(counts);
  const byLength = range(16).map((i) => [...lengths.keys()].filter((symbol) => lengths.get(symbol) === i + 1));
  const codes = [];
  let code = 0;
  byLength.forEach((symbols, i) => {
    for (const symbol of symbols) codes[symbol] = [code++, i + 1];
    code *= 2;
  });
  return { codes, segment: jpegSegment(0xc4, [id, ...byLength.map(({ length }) => length), ...byLength.flat()]) };
}

/** DHT and SOS segments and a scan's data. `produce` runs twice: to count the symbols, then to write them. */
function scanBytes(header, produce, { codeLength, unusedSymbol }) {
  const counts = new Map();
  const count = (table, symbol) => {
    if (!counts.has(table)) counts.set(table, new Map());
    counts.get(table).set(symbol, (counts.get(table).get(symbol) ?? 0) + 1);
  };
  produce({ symbol: count, bits() {}, restart() {} });
  if (unusedSymbol) counts.get(0)?.set(...unusedSymbol);
  const tables = new Map([...counts].map(([id, used]) => [id, huffmanTable(id, used, codeLength)]));
  const data = [];
  let pending = 1;
  let restarts = 0;
  const bits = (value, length) => {
    for (let bit = length - 1; bit >= 0; bit--) {
      pending = (pending << 1) | ((value >> bit) & 1);
      if (pending < 256) continue;
      data.push(pending & 0xff);
      if (pending === 0x1ff) data.push(0);
      pending = 1;
    }
  };
  const pad = () => {
    while (pending !== 1) bits(1, 1);
  };
  const restart = () => {
    pad();
    data.push(0xff, 0xd0 + (restarts++ % 8));
  };
  produce({ symbol: (table, symbol) => bits(...tables.get(table).codes[symbol]), bits, restart });
  pad();
  return concat([...[...tables.values()].map(({ segment }) => segment), jpegSegment(0xda, header), data]);
}

function writeValue(out, table, value, run = 0) {
  const size = category(value);
  out.symbol(table, run * 16 + size);
  out.bits(value < 0 ? value - 1 : value, size % 16);
}

function stream(marker, { rows, columns, precision }, components, options, parts) {
  const { segments = [], restartInterval = 0 } = options;
  const frame = [precision, ...uint16(rows), ...uint16(columns), components.length, ...components.flat()];
  const interval = restartInterval ? [jpegSegment(0xdd, uint16(restartInterval))] : [];
  return concat([[0xff, 0xd8], ...segments, jpegSegment(marker, frame), ...interval, ...parts, [0xff, 0xd9]]);
}

const PREDICTORS = [
  (a) => a,
  (_, b) => b,
  (_, __, c) => c,
  (a, b, c) => a + b - c,
  (a, b, c) => a + ((b - c) >> 1),
  (a, b, c) => b + ((a - c) >> 1),
  (a, b) => (a + b) >> 1,
];

/**
 * A lossless stream. Options: `predictor`, `pointTransform`, `restartRows`, `scans` (lists of component indices),
 * `tablePerComponent`, `codeLength` (a function of the category, in place of optimal lengths), component `ids`,
 * `segments` to follow SOI, `sampling` as in `dctJpeg`, `unusedSymbol` (a symbol for table 0, and its weight), and
 * `keepSigns` to predict from signed samples as faulty writers do.
 */
export function losslessJpeg(image, options = {}) {
  const { samples, rows, columns, samplesPerPixel: depth = 1, precision } = image;
  const { predictor = 1, pointTransform = 0, restartRows = 0, scans = [range(depth)], ids = [1, 2, 3, 4] } = options;
  const tableOf = (c) => (options.tablePerComponent ? c : 0);
  const mask = options.keepSigns ? -1 : 2 ** precision - 1;
  const { sampling = range(depth).map(() => [1, 1]) } = options;
  const [maxH, maxV] = [0, 1].map((axis) => Math.max(...sampling.map((factors) => factors[axis])));
  const at = (y, x, c) => {
    const row = Math.min(Math.floor((y * maxV) / sampling[c][1]), rows - 1);
    const column = Math.min(Math.floor((x * maxH) / sampling[c][0]), columns - 1);
    return (samples[(row * columns + column) * depth + c] & mask) >> pointTransform;
  };
  const predict = (y, x, c) => {
    const isFirstRow = y === 0 || y % (restartRows * sampling[c][1]) === 0;
    if (isFirstRow) return x === 0 ? 2 ** (precision - pointTransform - 1) : at(y, x - 1, c);
    if (x === 0) return at(y - 1, x, c);
    return PREDICTORS[predictor - 1](at(y, x - 1, c), at(y - 1, x, c), at(y - 1, x - 1, c));
  };
  const parts = scans.map((scan) => {
    const [wide, high] = scan.length > 1 ? [1, 1] : sampling[scan[0]];
    const writeUnit = (out, top, left, c) => {
      const [h, v] = scan.length > 1 ? sampling[c] : [1, 1];
      for (let i = 0; i < h * v; i++) {
        const [y, x] = [top * v + Math.floor(i / h), left * h + (i % h)];
        writeValue(out, tableOf(c), ((at(y, x, c) - predict(y, x, c)) << 16) >> 16);
      }
    };
    const produce = (out) => {
      for (let top = 0; top < (rows * high) / maxV; top++) {
        if (top > 0 && top % restartRows === 0) out.restart();
        for (let left = 0; left < (columns * wide) / maxH; left++) for (const c of scan) writeUnit(out, top, left, c);
      }
    };
    const header = [scan.length, ...scan.flatMap((c) => [ids[c], tableOf(c) << 4]), predictor, 0, pointTransform];
    return scanBytes(header, produce, options);
  });
  const components = sampling.map(([h, v], c) => [ids[c], h * 16 + v, 0]);
  const restartInterval = restartRows * Math.ceil(columns / maxH);
  return stream(0xc3, image, components, { ...options, restartInterval }, parts);
}

const diagonal = (i) => (i >> 3) + (i & 7);
const ZIGZAG = range(64).sort((a, b) => diagonal(a) - diagonal(b) || (diagonal(a) % 2 ? a - b : b - a));
const BASIS = range(8).map((u) => range(8).map((x) => Math.cos(((2 * x + 1) * u * Math.PI) / 16) / (u ? 2 : 8 ** 0.5)));

/** The quantized coefficients, in zigzag order, of the block whose sample (y, x) is `at(y, x)`. */
function forwardDct(at, step) {
  const dot = (values, u) => values.reduce((sum, value, i) => sum + value * BASIS[u][i], 0);
  const lines = range(8).map((y) => range(8).map((x) => at(y, x)));
  const across = range(8).map((u) => lines.map((line) => dot(line, u)));
  return ZIGZAG.map((i) => Math.round(dot(across[i & 7], i >> 3) / step) | 0);
}

/** Writes the AC coefficients of one block after another (G.1.2.2 and G.1.2.3). */
function bandWriter(out, { start, end, highBit, lowBit }, longestRun) {
  let emptyBlocks = 0;
  let heldBits = [];
  let heldTable;
  const writeBits = (list) => {
    for (const bit of list.splice(0)) out.bits(bit, 1);
  };
  const flush = () => {
    if (emptyBlocks === 0) return;
    out.symbol(heldTable, (category(emptyBlocks) - 1) * 16);
    out.bits(emptyBlocks, category(emptyBlocks) - 1);
    writeBits(heldBits);
    emptyBlocks = 0;
  };
  const write = (block, table) => {
    const band = block.slice(Math.max(start, 1), end + 1).map((value) => Math.trunc(value / 2 ** lowBit));
    const isKnown = (value) => highBit > 0 && Math.abs(value) > 1;
    const last = band.findLastIndex((value) => value !== 0 && !isKnown(value));
    const corrections = [];
    let run = 0;
    if (last >= 0) flush();
    band.forEach((value, i) => {
      if (isKnown(value)) corrections.push(value & 1);
      else if (value !== 0 || (i < last && run === 15)) {
        writeValue(out, table, value, run);
        writeBits(corrections);
        run = 0;
      } else run++;
    });
    if (last === band.length - 1) return;
    heldBits = heldBits.concat(corrections);
    heldTable = table;
    if (++emptyBlocks === longestRun) flush();
  };
  return { write, flush };
}

/** Scans that bring both bands and bits step by step. */
export const progressiveScans = (depth) => [
  { components: range(depth), start: 0, end: 0, highBit: 0, lowBit: 1 },
  ...[
    [1, 5, 0, 2],
    [6, 63, 0, 2],
    [1, 63, 2, 1],
    [1, 63, 1, 0],
  ].flatMap(([start, end, highBit, lowBit]) =>
    range(depth).map((c) => ({ components: [c], start, end, highBit, lowBit })),
  ),
  { components: range(depth), start: 0, end: 0, highBit: 1, lowBit: 0 },
];

/**
 * A DCT stream of 8 or 12 bits; samples are not converted. Options: `step` (of quantization), `sampling` (a
 * [horizontal, vertical] for each component), `progressive`, `scans` (shaped as in `progressiveScans`; sequential
 * ones need only `components`), `restartInterval`, and `codeLength`, `unusedSymbol`, `ids` and `segments` as above.
 */
export function dctJpeg(image, options = {}) {
  const { samples, rows, columns, samplesPerPixel: depth = 1, precision } = image;
  const { step = 2, sampling = range(depth).map(() => [1, 1]), progressive = false, ids = [1, 2, 3, 4] } = options;
  const { scans = progressive ? progressiveScans(depth) : [{ components: range(depth) }], restartInterval } = options;
  const [maxH, maxV] = [0, 1].map((axis) => Math.max(...sampling.map((factors) => factors[axis])));
  const planes = sampling.map(([h, v], c) => {
    const at = (y, x) => {
      const row = Math.min(Math.floor((y * maxV) / v), rows - 1);
      return samples[(row * columns + Math.min(Math.floor((x * maxH) / h), columns - 1)) * depth + c];
    };
    const block = (top, left) => forwardDct((y, x) => at(top * 8 + y, left * 8 + x) - 2 ** (precision - 1), step);
    const lefts = range(Math.ceil(columns / 8 / maxH) * h);
    return range(Math.ceil(rows / 8 / maxV) * v).map((top) => lefts.map((left) => block(top, left)));
  });
  const parts = scans.map(({ components, start = 0, end = 63, highBit = 0, lowBit = 0 }) => {
    const [wide, high] = components.length > 1 ? [1, 1] : sampling[components[0]];
    const across = Math.ceil((columns * wide) / maxH / 8);
    const down = Math.ceil((rows * high) / maxV / 8);
    const produce = (out) => {
      const band = bandWriter(out, { start, end, highBit, lowBit }, progressive ? 0x7fff : 1);
      let predictions = [];
      const writeBlock = (block, c) => {
        const dc = block[0] >> lowBit;
        if (start === 0 && highBit > 0) out.bits(dc, 1);
        else if (start === 0) writeValue(out, Math.min(c, 1), dc - (predictions[c] ?? 0));
        predictions[c] = dc;
        if (end > 0) band.write(block, 0x10 + Math.min(c, 1));
      };
      for (let unit = 0; unit < across * down; unit++) {
        if (unit > 0 && unit % restartInterval === 0) {
          band.flush();
          out.restart();
          predictions = [];
        }
        for (const c of components) {
          const [h, v] = components.length > 1 ? sampling[c] : [1, 1];
          const [top, left] = [Math.floor(unit / across) * v, (unit % across) * h];
          for (let i = 0; i < h * v; i++) writeBlock(planes[c][top + Math.floor(i / h)][left + (i % h)], c);
        }
      }
      band.flush();
    };
    const selectors = components.flatMap((c) => [ids[c], Math.min(c, 1) * 0x11]);
    return scanBytes([components.length, ...selectors, start, end, highBit * 16 + lowBit], produce, options);
  });
  const table = step > 255 ? [0x10, ...range(64).flatMap(() => uint16(step))] : [0, ...range(64).fill(step)];
  const components = sampling.map(([h, v], c) => [ids[c], h * 16 + v, 0]);
  const marker = progressive ? 0xc2 : precision === 8 ? 0xc0 : 0xc1;
  return stream(marker, image, components, options, [jpegSegment(0xdb, table), ...parts]);
}
