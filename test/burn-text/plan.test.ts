import { expect, test } from 'vitest';
import { parseTextPlan } from '../../src/burn-text/index.js';

const PLAN = { seed: 3, fonts: { mono: 'mono.ttf' }, texts: [{ text: 'Müller', font: 'mono', size: [8, 12] }] };

test.each(['utf8', 'utf16le'])('a plan is read from %s with a byte-order mark', (encoding) => {
  expect(parseTextPlan(Buffer.from(`\ufeff${JSON.stringify(PLAN)}`, encoding))).toEqual(PLAN);
});

const withEntry = (entry) => ({ texts: [{ text: 'A' }, entry] });

test.each([
  [[], /plan must be an object/],
  [{}, /needs "texts"/],
  [{ texts: [], seed: 1.5 }, /"seed".*whole number/],
  [{ texts: [], fonts: { a: 5 } }, /"fonts"/],
  [withEntry(null), /texts\[1\] must be an object/],
  [withEntry({}), /texts\[1\] needs either/],
  [withEntry({ text: 'A', random: 'id' }), /needs either/],
  [withEntry({ text: 'A', color: 1 }), /unknown key "color"/],
  [withEntry({ text: ' ' }), /not blank/],
  [withEntry({ text: [] }), /texts\[1\]: "text"/],
  [withEntry({ random: 'address' }), /one of "name"/],
  [withEntry({ text: 'A', size: '12' }), /"size".*a number/],
  [withEntry({ text: 'A', size: [20, 10] }), /"size"/],
  [withEntry({ text: 'A', size: 1e9 }), /"size"/],
  [withEntry({ text: 'A', font: 'constructor' }), /"font".*"default"/],
  [withEntry({ text: 'A', x: 1 }), /both "x" and "y"/],
  [withEntry({ text: 'A', x: 1, y: 1, placement: 'top' }), /cannot have both/],
])('%j is refused', (plan, message) => {
  const error = expect.objectContaining({ code: 'invalid-argument', message: expect.stringMatching(message) });
  expect(() => parseTextPlan(JSON.stringify(plan))).toThrow(error);
});
