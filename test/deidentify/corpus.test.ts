import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  createDeidentifier,
  type Dataset,
  decodeFrame,
  dump,
  frameCount,
  parse,
  reidentify,
  write,
} from '../../src/index.js';
import { bytesOf } from '../builders/file.mjs';
import {
  corpusFile,
  corpusNames,
  corpusPath,
  hasCorpus,
  hasTools,
  isWholeCorpus,
  temporaryFolder,
} from '../support/outside.js';
import { holds, KEY, makeCertificate } from './support.js';

const MINUTES = 600_000;
/** What a re-identifier replaces or removes. */
const RECORD = [0x00120062, 0x00120063, 0x00120064].map((tag) => ({ tag }));
const IDENTIFYING = ['PatientName', 'PatientID', 'InstitutionName', 'StudyInstanceUID', 'SOPInstanceUID'];

/** Each corpus file that is whole and no DICOMDIR, with its de-identified bytes. */
async function* cleanedCorpus(options = {}) {
  const deidentify = createDeidentifier({ key: KEY, ...options });
  let count = 0;
  for (const name of corpusNames()) {
    let input: Dataset;
    let output: Dataset;
    try {
      input = parse(corpusFile(name));
      output = (await deidentify(input)).dataset;
    } catch (error) {
      expect(error.code, name).toMatch(/^(not-dicom|truncated|unsupported|corrupt-frame|missing-attribute|malformed)$/);
      continue;
    }
    count++;
    yield { name, input, bytes: await write(output) };
  }
  expect(count).toBeGreaterThanOrEqual(isWholeCorpus ? 369 : 60);
}

describe.skipIf(!hasCorpus())('the corpus', () => {
  test('loses its identifiers and keeps its pixels', { timeout: MINUTES }, async () => {
    for await (const { name, input, bytes } of cleanedCorpus()) {
      const output = parse(bytes);
      // Some files use their patient's name as a model name, a code or the like.
      const kept = [...output.walk()].map(({ element }) => element.text).join('\n');
      for (const value of IDENTIFYING.map((keyword) => input.element(keyword)?.text ?? '')) {
        if (value.length < 8 || /^(anonymized|1\.2\.840\.10008\.1\.5\.)/i.test(value)) continue;
        expect(holds(bytes, value) && !kept.includes(value), `${name}: ${value}`).toBe(false);
        for (const keyword of IDENTIFYING) expect(output.element(keyword)?.text, name).not.toBe(value);
      }
      const last = frameCount(input) - 1;
      const before = await decodeFrame(input, last).catch(() => undefined);
      const after = before && (await decodeFrame(output, last));
      if (before) expect(Buffer.compare(bytesOf(after.data), bytesOf(before.data)), name).toBe(0);
    }
  });

  test.skipIf(!hasTools('openssl'))('comes back from the reversible form', { timeout: MINUTES }, async () => {
    const { certificate, privateKey } = makeCertificate(temporaryFolder());
    let index = 0;
    for await (const { name, input, bytes } of cleanedCorpus({ certificate })) {
      if (index++ % 6) continue;
      const restored = parse(await write(await reidentify(parse(bytes), { privateKey })));
      for (const dataset of [restored, input])
        for (const { tag } of [...dataset.group(0x7fe0), ...dataset.group(0), ...RECORD]) dataset.delete(tag);
      // The writer counts lengths afresh, and corrects the spelling of a character set.
      const listed = (dataset) =>
        dump([...dataset], { maxValueLength: Infinity }).replace(
          /^.*(Group Length|SpecificCharacterSet).*\n| SQ .*/gm,
          '',
        );
      expect(listed(restored), name).toBe(listed(input));
    }
  });

  test.skipIf(!hasTools('dciodvfy'))('gains no errors from dciodvfy', { timeout: MINUTES }, async () => {
    const path = join(temporaryFolder(), 'output.dcm');
    const errorsOf = (file) => {
      const lines = spawnSync('dciodvfy', [file], { encoding: 'latin1', maxBuffer: 2 ** 28 }).stderr.split('\n');
      // A value that was invalid stays so, though it may be quoted with a word redacted.
      const general = (line) => line.replace(/ = <.*> - /, ' - ').replace(/\b\d+(\.\d+)*\b/g, 'N');
      return new Set(lines.filter((line) => line.startsWith('Error')).map(general));
    };
    const added = [];
    for await (const { name, bytes } of cleanedCorpus()) {
      const before = errorsOf(corpusPath(name));
      writeFileSync(path, bytes);
      // Where it cannot read the input, it stops before the checks that the output then fails.
      if ([...before].some((line) => /failed|Information Object Not found|Seek/i.test(line))) continue;
      for (const line of errorsOf(path)) if (!before.has(line)) added.push(`${name}: ${line}`);
    }
    expect(added).toEqual([]);
  });
});
