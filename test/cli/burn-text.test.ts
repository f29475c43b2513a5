import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { decodeFrameSync, parse } from '../../src/index.js';
import { BOLD, changedRectangle } from '../burn-text/support.js';
import { fileOf, saved } from '../display/support.js';
import { dicomet, temporaryFolder } from '../support/outside.js';

const BLANK = new Uint8Array(160 * 120);
const IMAGE = fileOf(BLANK, [], { rows: 120 });

function workplace() {
  const cwd = temporaryFolder();
  saved(IMAGE, 'in.dcm', cwd);
  const read = (name) => readFileSync(join(cwd, name));
  const burn = (...args) => dicomet(['burn-text', 'in.dcm', ...args], { cwd });
  return { cwd, read, burn, labels: (name) => JSON.parse(read(name)) };
}

test('a given text goes into a DICOM file, with its box beside it', () => {
  const { burn, read, labels } = workplace();
  expect(burn('out.dcm', '--text', 'DOE^JANE')).toMatchObject({ status: 0, stderr: '' });
  const box = changedRectangle(BLANK, decodeFrameSync(parse(read('out.dcm'))).data, 160);
  expect(labels('out.dcm.json')).toMatchObject({
    image: 'out.dcm',
    width: 160,
    height: 120,
    boxes: [{ text: 'DOE^JANE', ...box }],
  });
});

test("a plan's fonts lie beside it, and a PNG can have 16 bits", () => {
  const { cwd, burn, read, labels } = workplace();
  mkdirSync(join(cwd, 'plans'));
  copyFileSync(BOLD, join(cwd, 'plans', 'bold.ttf'));
  const plan = { fonts: { bold: 'bold.ttf' }, texts: [{ random: 'date', size: 20, placement: 'bottom' }] };
  writeFileSync(join(cwd, 'plans', 'plan.json'), `\ufeff${JSON.stringify(plan)}`, 'utf16le');
  expect(burn('new/out.png', '--plan', 'plans/plan.json', '--bits', '16', '--boxes', 'boxes.json').stderr).toBe('');
  const { data } = decode(read('new/out.png'));
  expect(data).toContain(65535);
  expect(labels('boxes.json').boxes).toMatchObject([{ font: 'bold', size: 20, ...changedRectangle(BLANK, data, 160) }]);
});

test('without a plan, the seed decides three random texts', () => {
  const { cwd, burn, labels } = workplace();
  burn('a.png', '--seed', '1');
  dicomet(['burn-text', '-', 'b.dcm', '--seed', '1'], { cwd, input: IMAGE });
  burn('c.png', '--seed', '2');
  expect(labels('a.png.json').boxes).toHaveLength(3);
  expect(labels('b.dcm.json').boxes).toEqual(labels('a.png.json').boxes);
  expect(labels('c.png.json').boxes).not.toEqual(labels('a.png.json').boxes);
});

test.each([
  [['in.dcm', '--overwrite'], /is the input/],
  [['out.png', '--plan', 'plan.json', '--boxes', 'plan.json', '--overwrite'], /is the input/],
  [['out.png', '--boxes', 'plan.json'], /exists.*--overwrite/],
  [['out.png', '--boxes', 'out.png'], /different files/],
  [['out.png', '--boxes', '.', '--overwrite'], /not a regular file/],
  [['out.png', '--plan', 'absent.json'], /Cannot read the text plan/],
  [['out.png', '--plan', 'plan.json'], /Cannot read the font "lost"/],
  [['out.dcm', '--bits', '16'], /ends in \.png/],
  [['in.dcm/out.png'], /Cannot make the output folder/],
])('%j fails and leaves nothing', (args, message) => {
  const { cwd, burn, read } = workplace();
  writeFileSync(join(cwd, 'plan.json'), JSON.stringify({ fonts: { lost: 'lost.ttf' }, texts: [{ text: 'A' }] }));
  expect(burn(...args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect([readdirSync(cwd), read('in.dcm').equals(IMAGE)]).toEqual([['in.dcm', 'plan.json'], true]);
});

test('a font that its parser complains about is read in silence', () => {
  const { cwd, burn } = workplace();
  const font = readFileSync(BOLD);
  // An unknown version of the gasp table, which is of no use for drawing.
  font.writeUInt16BE(9, font.readUInt32BE(font.indexOf('gasp') + 8));
  writeFileSync(join(cwd, 'odd.ttf'), font);
  writeFileSync(join(cwd, 'plan.json'), JSON.stringify({ fonts: { odd: 'odd.ttf' }, texts: [{ text: 'A' }] }));
  expect(burn('out.png', '--plan', 'plan.json')).toMatchObject({ status: 0, stderr: '' });
});
