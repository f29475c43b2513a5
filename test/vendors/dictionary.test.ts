import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from '../../src/read/parse.js';
import { formatTag } from '../../src/standard/tag.js';
import { vendorDictionary } from '../../src/vendors/index.js';
import { IMPLICIT } from '../builders/file.mjs';
import { mrSeries } from '../builders/mr.mjs';
import { dataFolder, hasTools, run } from '../support/outside.js';

test('gives names and VRs only where it is asked for', () => {
  const bytes = mrSeries({ vendor: 'siemens', encoding: IMPLICIT })[5];
  expect(parse(bytes).get(0x0019100c)).toBeInstanceOf(Uint8Array);
  const element = parse(bytes, { privateDictionary: { ...vendorDictionary } }).element(0x0019100c);
  expect([element?.vr, element?.values, element?.name]).toEqual(['IS', [1000], expect.stringMatching(/b.?value/i)]);
});

test('has every creator whole', () => {
  const definitions = Object.values(vendorDictionary).flatMap(Object.entries);
  expect(definitions.length).toBeGreaterThan(11_000);
  expect(definitions.filter(([tag, { vr }]) => Number(tag) & 0xff00 || !/^[A-Z]{2}$/.test(vr))).toEqual([]);
});

const real = dataFolder('DICOMET_SERIES');

test.skipIf(!real || !hasTools('gdcmdump'))('names what gdcmdump names in real files', () => {
  const folders = ['ge-ct-two-thicknesses', 'ge-dwi', 'philips-dwi', 'siemens-enhanced', 'siemens-mosaic'];
  const found = folders.flatMap((name) => {
    const folder = join(real || '', name);
    const path = join(folder, readdirSync(folder).sort()[0]);
    const steps = [...parse(readFileSync(path), { privateDictionary: vendorDictionary }).walk()];
    const ours = new Set(steps.flatMap(({ element }) => (element.name ? formatTag(element.tag).toLowerCase() : [])));
    const lines = [...run('gdcmdump', path).matchAll(/^ *(\(\w{3}[13579bdf],[1-9a-f]\w{3}\)).*# \S+ (.*[a-z].*)$/gim)];
    const named = lines.filter(([, , label]) => !/^(Private Element|\?num\?|<internal|GDCM:UNKNOWN)/.test(label));
    return named.map(([, tag]) => ours.has(tag));
  });
  expect(found.length).toBeGreaterThan(400);
  expect(found.filter(Boolean).length / found.length).toBeGreaterThan(0.98);
});
