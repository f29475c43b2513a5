// The README's chart: a bar for each of a few rows, on a logarithmic axis.
import { text } from './chart.mjs';
import { rounded } from './tables.mjs';

const WIDTH = 760;
const [LEFT, LONGEST, TOP, LINE] = [230, 340, 48, 28];

/** A workload, and the start of the name of the JavaScript library that its users would otherwise take. */
const HEADLINES = [
  ['Index a whole file', 'dicom-parser'],
  ['Parse and read 20 attributes', 'dicom-parser'],
  ['Convert every value', 'dcmjs'],
  ['Edit and write', 'dcmjs'],
  ['RLE frame', 'Cornerstone'],
  ['Lossless JPEG frame', 'dcmjs-codecs'],
  ['Lossless JPEG 2000 frame', 'codec-openjpeg'],
  ['JPEG baseline frame', 'codec-libjpeg-turbo'],
];

export function headlineChart({ runtimes: [{ name, version, rows }] }) {
  const shown = HEADLINES.flatMap(
    ([workload, peer]) => rows.find((row) => row.workload === workload && row.ratio && row.peer.startsWith(peer)) ?? [],
  );
  const scale = LONGEST / Math.log(Math.max(2, ...shown.map(({ ratio }) => ratio)));
  const bars = shown.flatMap(({ workload, peer, ratio }, i) => {
    const [y, length] = [TOP + i * LINE, Math.max(1, Math.round(Math.log(ratio) * scale))];
    return [
      text(LEFT - 10, y + 14, workload, 'text-anchor="end"'),
      `<rect x="${LEFT}" y="${y}" width="${length}" height="19" fill="#0072b2"/>`,
      text(LEFT + length + 8, y + 14, `${rounded(ratio)}× ${peer}`),
    ];
  });
  const height = TOP + shown.length * LINE + 8;
  const parts = [
    '<title>How many times as fast dicomet is as other libraries</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(16, 26, `Times as fast, in ${name} ${version}. The scale is logarithmic, from 1×.`, 'font-weight="bold"'),
    ...bars,
  ];
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="14">\n${parts.join('\n')}\n</svg>\n`;
}
