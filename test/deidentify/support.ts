import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deidentify, parse, write } from '../../src/index.js';
import { element, item, part10, sequence } from '../builders/file.mjs';
import { dataFolder, run } from '../support/outside.js';

export const KEY = 'correct horse battery staple';
export const CT_IMAGE = '1.2.840.10008.5.1.4.1.1.2';
export const ENHANCED_CT = '1.2.840.10008.5.1.4.1.1.2.1';

export const holds = (bytes, text) => Buffer.from(bytes).includes(text, 0, 'latin1');

/** Parts in tag order, from `[tag, vr, value]` or `[tag, part]`. */
export const sorted = (entries) =>
  [...entries]
    .sort(([a], [b]) => a - b)
    .map(([tag, vr, value]) => (typeof vr === 'string' ? element(tag, vr, value) : vr));

/** An entry for `sorted`: a sequence with one item of these parts. */
export const nested = (tag, ...parts) => [tag, sequence(tag, [item(parts)])];

export const codesOf = (output) =>
  output.get('DeidentificationMethodCodeSequence')?.map((code) => code.get('CodeValue'));

export const fileOf = (entries, encoding?, sopClass = CT_IMAGE) =>
  part10(sorted([[0x00080016, 'UI', sopClass], ...entries]), encoding);

/** De-identifies a file, writes it, and reads it back. */
export async function clean(file, options = {}) {
  const { dataset, report } = await deidentify(parse(file), { key: KEY, ...options });
  const bytes = await write(dataset);
  const flags = report.flags.map(({ code }) => code);
  return { bytes, output: parse(bytes), report, flags };
}

/** The rows of Table E.1-1 for single tags as of January 2025, from the folder that DICOMET_STANDARD names. */
export function standardTable() {
  const folder = dataFolder('DICOMET_STANDARD');
  if (!folder) return undefined;
  const path = join(folder, 'confidentiality-profile.tsv');
  const [names, ...lines] = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  return lines
    .filter(([tag]) => /^\([\dA-F,]{9}\)$/.test(tag))
    .map((cells) => ({
      ...Object.fromEntries(cells.map((cell, i) => [names[i], cell])),
      tag: Number.parseInt(cells[0].replace(/\W/g, ''), 16),
    }));
}

export function makeCertificate(folder, name = 'test') {
  const [keyPath, certificatePath] = [join(folder, `${name}-key.pem`), join(folder, `${name}.pem`)];
  const subject = ['-subj', `/CN=${name}`, '-days', '2'];
  run(
    'openssl',
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-keyout',
    keyPath,
    '-out',
    certificatePath,
    ...subject,
  );
  const [privateKey, certificate] = [keyPath, certificatePath].map((path) => readFileSync(path, 'utf8'));
  return { keyPath, certificatePath, privateKey, certificate };
}
