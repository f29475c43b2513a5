// The results as text for a terminal, and as Markdown.
const HEADINGS = ['Work', 'Against', 'dicomet', 'Peer', 'Ratio', 'Spread', '', 'Files', 'Left out'];
const RIGHT_ALIGNED = new Set(['dicomet', 'Peer', 'Ratio', 'Spread', 'Files', 'Left out']);
const NAMES_IN_TERMINAL = 4;
const READING =
  "A time is the median round's geometric mean over the files. The ratio is the peer's figure over ours, so more " +
  'is better; the spread is its range over the rounds. A memory copy of the result is the limit, not a rival.';

export const rounded = (value) => value.toFixed(Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2);
const inert = (text) => text.replace(/[\p{Cc}\p{Cf}]/gu, '?');
const inMarkdown = (text) => inert(text).replace(/[\\`*_[\]<>|&]/g, '\\$&');

function amount(value, unit) {
  if (value === undefined) return '';
  if (unit === 'requests') return String(value);
  return unit === 'µs' && value >= 10_000 ? amount(value / 1000, 'ms') : `${rounded(value)} ${unit}`;
}

const ratioOf = ({ ratio }) => (ratio === undefined ? '' : `${rounded(ratio)}×`);
const omissionsOf = ({ peer, refused = [], failed = [], differing = [] }) => [
  ['dicomet refused', refused],
  [`${peer} failed on`, failed],
  [`${peer} disagreed on`, differing],
];

function verdictOn({ error, files }) {
  if (error) return 'FAILED';
  return files === 0 ? 'NO FILE' : '';
}

function cellsOf(row, previous) {
  const leftOut = omissionsOf(row).flatMap(([, names]) => names).length;
  return [
    row.workload === previous?.workload ? '' : row.workload,
    row.peer ?? '',
    amount(row.ours, row.unit),
    amount(row.theirs, row.unit),
    ratioOf(row),
    row.spread?.map(rounded).join('–') ?? '',
    verdictOn(row),
    String(row.files ?? ''),
    leftOut ? String(leftOut) : '',
  ];
}

const gridOf = (rows) => [HEADINGS, ...rows.map((row, i) => cellsOf(row, rows[i - 1]))];

function remarksOn(rows, mostNames = Infinity) {
  const listed = (names) => names.slice(0, mostNames).join(', ') + (names.length > mostNames ? ', …' : '');
  const lines = rows.flatMap((row) => [
    ...(row.error ? [`${row.workload}: ${row.error.replace(/\s+/g, ' ')}`] : []),
    ...omissionsOf(row)
      .filter(([, names]) => names.length > 0)
      .map(([what, names]) => `${row.workload}: ${what} ${names.length}: ${listed(names)}`),
  ]);
  return [...new Set(lines)];
}

export function settingOf({ machine, data, versions, isQuick, date }) {
  const libraries = Object.entries(versions).map((pair) => pair.join(' '));
  return [
    `${machine.cpu}, ${machine.cores} cores, ${machine.gigabytes} GB, ${machine.system}; ${date}`,
    `Data: ${data}${isQuick ? '. A quick run: its figures are rough' : ''}`,
    libraries.join(', '),
  ];
}

export function terminalTable({ name, version, rows }) {
  const grid = gridOf(rows);
  const widths = HEADINGS.map((_, i) => Math.max(...grid.map((cells) => cells[i].length)));
  const padded = (cell, i) => cell[RIGHT_ALIGNED.has(HEADINGS[i]) ? 'padStart' : 'padEnd'](widths[i]);
  const lines = grid.map((cells) => cells.map(padded).join('  ').trimEnd());
  return ['', `${name} ${version}`, ...lines, '', ...remarksOn(rows, NAMES_IN_TERMINAL)].map(inert).join('\n');
}

export const terminalFooter = (results) => ['', READING, ...settingOf(results)].map(inert).join('\n');

function markdownTable([headings, ...body], isRightAligned) {
  const rule = headings.map((heading, i) => (isRightAligned(heading, i) ? '--:' : '---'));
  return [headings, rule, ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Each pair of a workload and a peer, with its row in every runtime that has one. */
export function acrossRuntimes({ runtimes, timed }) {
  return Object.keys(timed).flatMap((workload) => {
    const measured = runtimes.map(({ rows }) => rows.filter((row) => row.workload === workload && row.ratio));
    const peers = new Set(measured.flat().map(({ peer }) => peer));
    return [...peers].map((peer) => ({
      workload,
      peer,
      rows: measured.map((rows) => rows.find((row) => row.peer === peer)),
    }));
  });
}

function overview(results) {
  const cell = (row) => (row ? ratioOf(row) : '');
  const body = acrossRuntimes(results).map(({ workload, peer, rows }) => [workload, peer, ...rows.map(cell)]);
  return markdownTable([['Work', 'Against', ...results.runtimes.map(({ name }) => name)], ...body], (_, i) => i > 1);
}

export function markdown(results) {
  const list = (lines) => lines.map((line) => `- ${inMarkdown(line)}`).join('\n');
  const parts = [
    '# Benchmark results',
    list(settingOf(results)),
    READING,
    results.runtimes.length > 1 && overview(results),
    ...results.runtimes.flatMap(({ name, version, rows }) => [
      `## ${name} ${version}`,
      markdownTable(gridOf(rows), (heading) => RIGHT_ALIGNED.has(heading)),
      list(remarksOn(rows)),
    ]),
    '## What is measured',
    list(Object.entries(results.timed).map((pair) => pair.join(': '))),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
