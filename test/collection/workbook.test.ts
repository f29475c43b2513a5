import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { buildIndex, exportIndex } from '../../src/collection/index.js';
import { element, part10 } from '../builders/file.mjs';
import { findRuntime, scriptCommand } from '../runtimes/launch.mjs';
import { runCapped } from '../support/capped.js';
import { hasTools, python } from '../support/outside.js';
import { folderOf } from './support.js';

const entry = (i, attributes = {}) => ({
  kind: 'instance',
  path: `archive/${i}`,
  size: i,
  attributes: { InstanceNumber: `${i}`, SOPInstanceUID: `1.2.3.${i}`, ...attributes },
});
const xlsxOf = (index) => exportIndex(index, { format: 'xlsx' });

const READ_BACK = `
import json, sys, openpyxl
sheet = openpyxl.load_workbook(sys.argv[1])['instance']
head, *rows = sheet.values
print(json.dumps({
  'rows': [{name: value for name, value in zip(head, row) if value is not None} for row in rows],
  'look': [sheet.freeze_panes, sheet['A1'].font.b, sheet['N2'].font.b, sheet['N2'].number_format]}))`;

test.skipIf(!hasTools('openpyxl'))('openpyxl reads back thousands of rows, and columns past Z', async () => {
  const tags = Array.from({ length: 12 }, (_, i) => 0x00091000 + i);
  const awkward = { '00091000': ' padded ', '0009100A': 'two\nlines', '0009100B': 'a_x000D_b & <c>' };
  const entries = Array.from({ length: 2000 }, (_, i) => entry(i, i % 500 ? {} : awkward));
  const folder = folderOf({ 'a.xlsx': await xlsxOf(buildIndex(entries, { tags })) });
  const { rows, look } = python(READ_BACK, join(folder, 'a.xlsx'));
  expect(rows).toEqual(entries.map(({ attributes, size, path }) => ({ ...attributes, size, path })));
  expect(look).toEqual(['A2', true, false, '@']);
});

for (const runtime of ['bun', 'deno']) {
  test.skipIf(!findRuntime(runtime) || !hasTools('openpyxl'))(`writes thousands of rows in ${runtime}`, () => {
    const script = `
const { buildIndex, exportIndex } = require(${JSON.stringify(resolve('dist/index.cjs'))});
const index = buildIndex(Array.from({ length: 1000 }, (_, i) => (${entry})(i)));
exportIndex(index, { format: 'xlsx' }).then((bytes) => require('node:fs').writeFileSync(process.argv.at(-1), bytes));`;
    const folder = folderOf({ 'main.cjs': script });
    const { command, args, env } = scriptCommand(runtime, join(folder, 'main.cjs'), [join(folder, 'a.xlsx')]);
    execFileSync(command, args, { env });
    expect(python(READ_BACK, join(folder, 'a.xlsx')).rows).toHaveLength(1000);
  });
}

test('a value that is too long for a cell is refused in little memory', () => {
  const exporting = async ({ dicomet, bytes }) => {
    const index = await dicomet.scan([new File([bytes], 'a')], { tags: ['TextValue'] });
    return dicomet.exportIndex(index, { format: 'xlsx' });
  };
  // Each of these is spelled out in several characters.
  const { code, megabytes } = runCapped(exporting, part10([element(0x0040a160, 'UT', `a${'\x01'.repeat(200_000)}a`)]));
  expect([code, megabytes < 200]).toEqual(['limit-exceeded', true]);
});

const exportTall = async ({ dicomet, bytes }) => {
  const index = await dicomet.scan([new Blob([bytes])]);
  const [series] = index.patients[0].studies[0].series;
  series.instances = Array(1_048_576).fill(series.instances[0]);
  return dicomet.exportIndex(index, { format: 'xlsx' });
};
const exportWide = ({ dicomet }) => {
  const tags = Array.from({ length: 16_384 }, (_, i) => 0x00091000 + i);
  return dicomet.exportIndex(dicomet.buildIndex([], { tags }), { format: 'xlsx' });
};

test.each([
  ['rows', exportTall],
  ['columns', exportWide],
])('too many %s are refused in little memory', (what, exporting) => {
  const { megabytes, ...error } = runCapped(exporting, part10([element(0x00080018, 'UI', '1.2.3')]));
  expect(error).toMatchObject({ code: 'limit-exceeded', message: expect.stringContaining(what) });
  expect(megabytes).toBeLessThan(200);
});

test("refuses what is past Excel's limits", async () => {
  const tall = buildIndex([entry(1)]);
  tall.patients[0].studies[0].series[0].instances = Array(1_048_576).fill(entry(1));
  const wide = buildIndex([], { tags: Array.from({ length: 16_384 }, (_, i) => 0x00091000 + i) });
  const long = buildIndex([entry(1, { PatientID: 'x'.repeat(32_768) })]);
  for (const [what, index] of Object.entries({ rows: tall, columns: wide, characters: long }))
    await expect(xlsxOf(index)).rejects.toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringMatching(new RegExp(`Excel allows \\d+ ${what}.*use CSV`)),
    });
});
