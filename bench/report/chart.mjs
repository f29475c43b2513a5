// The ratios as an SVG dot chart: a line for each workload and peer, a mark for each runtime, on a logarithmic axis.
import { COPY } from '../suite/frames.mjs';
import { acrossRuntimes, rounded, settingOf } from './tables.mjs';

const WIDTH = 1080;
const [LEFT, RIGHT, TOP, LINE] = [430, 960, 124, 26];
/** Okabe and Ito's colors, and a shape each, for readers who cannot tell colors apart. */
const MARKS = {
  node: ['#009e73', 'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0'],
  bun: ['#cc79a7', 'M-3.5-3.5h7v7h-7z'],
  deno: ['#333333', 'M0-4.5l4.5 8h-9z'],
  chromium: ['#0072b2', 'M0-5l5 5l-5 5l-5-5z'],
  firefox: ['#e69f00', 'M0 4.5l4.5-8h-9z'],
};

const escaped = (words) =>
  words.replace(/\p{Cc}/gu, '?').replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
export const text = (x, y, words, more = '') => `<text x="${x}" y="${y}" ${more}>${escaped(words)}</text>`;
const stroke = (path, color, width = 1) => `<path d="${path}" stroke="${color}" stroke-width="${width}"/>`;
const mark = (name, x, y) => `<path transform="translate(${x} ${y})" fill="${MARKS[name][0]}" d="${MARKS[name][1]}"/>`;
const GRAY = 'fill="#666"';

function axisFor(lines) {
  const ratios = lines.flatMap(({ rows }) => rows.flatMap((row) => (row ? [row.ratio] : [])));
  const [low, high] = [Math.min(0.7, ...ratios) / 1.2, Math.max(2, ...ratios) * 1.2];
  const xOf = (ratio) => {
    const share = Math.log(ratio / low) / Math.log(high / low);
    return Math.round(LEFT + Math.min(Math.max(share, 0), 1) * (RIGHT - LEFT));
  };
  const ticks = [0.01, 0.1, 1, 10, 100, 1000].flatMap((power) => [power, 2 * power, 5 * power]);
  return { xOf, ticks: ticks.filter((tick) => tick >= low && tick <= high) };
}

function drawLine({ workload, peer, rows }, y, isFirstOfWorkload, xOf, runtimes) {
  const present = rows.filter(Boolean);
  const ratios = present.map(({ ratio }) => ratio);
  const ends = new Set([Math.min(...ratios), Math.max(...ratios)].map(rounded));
  const marks = rows.flatMap((row, i) => {
    if (!row) return [];
    const { name } = runtimes[i];
    const level = y + (i - (rows.length - 1) / 2) * 3.5;
    const [from, to] = (row.spread ?? [row.ratio, row.ratio]).map(xOf);
    return [stroke(`M${from} ${level}H${to}`, `${MARKS[name][0]}80`), mark(name, xOf(row.ratio), level)];
  });
  return [
    ...(isFirstOfWorkload ? [stroke(`M16 ${y - LINE / 2}H${WIDTH - 16}`, '#ddd'), text(16, y + 4, workload)] : []),
    text(LEFT - 12, y + 4, peer, `text-anchor="end" ${GRAY}`),
    ...marks,
    text(WIDTH - 16, y + 4, `${[...ends].join('–')}×`, 'text-anchor="end"'),
  ];
}

export function chart(results) {
  const { runtimes } = results;
  const lines = acrossRuntimes(results).filter(({ peer }) => peer !== COPY);
  const { xOf, ticks } = axisFor(lines);
  const bottom = TOP + lines.length * LINE;
  const legendX = (i) => 22 + i * 180;
  const parts = [
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(16, 28, "The peer's time or size, over dicomet's", 'font-size="18" font-weight="bold"'),
    text(16, 48, 'Right of 1×, dicomet leads. Thin lines span the rounds.', GRAY),
    ...runtimes.flatMap(({ name, version }, i) => [
      mark(name, legendX(i), 76),
      text(legendX(i) + 10, 80, `${name} ${version.split('.', 2).join('.')}`),
    ]),
    ...ticks.flatMap((tick) => [
      stroke(`M${xOf(tick)} ${TOP}V${bottom}`, tick === 1 ? '#555' : '#e8e8e8'),
      ...[TOP - 8, bottom + 16].map((y) => text(xOf(tick), y, `${tick}×`, `text-anchor="middle" ${GRAY}`)),
    ]),
    ...lines.flatMap((line, i) =>
      drawLine(line, TOP + (i + 0.5) * LINE, line.workload !== lines[i - 1]?.workload, xOf, runtimes),
    ),
    ...settingOf(results)
      .slice(0, 2)
      .map((words, i) => text(16, bottom + 44 + 18 * i, words, GRAY)),
  ];
  const size = `width="${WIDTH}" height="${bottom + 78}" viewBox="0 0 ${WIDTH} ${bottom + 78}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">\n${parts.join('\n')}\n</svg>\n`;
}
