import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DicomError } from '../../../src/base/dicom-error.js';
import { phrase, quote } from '../../../src/base/phrase.js';
import { runJob } from '../../../src/node/jobs/run-job.js';
import { runFiles } from '../../../src/node/runner/run.js';
import { samplesOf } from '../../../src/node/training-set/samples.js';
import { zipOf } from '../../builders/zip.mjs';
import { rejectionOf } from '../../support/expect.js';
import { isPosix } from '../../support/outside.js';
import { digestsOf, image, linesOf, namesIn, place } from './support.js';

/** Copies each file. `before` is called with its name after the copy is drafted. */
const copying = (before = (_name) => undefined) => ({
  name: 'copy',
  prepare: () => async (file, output) => {
    const path = output.write(file.name, [await file.bytes()]);
    before(file.name);
    return { kind: 'written', output: path };
  },
});

const texts = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`in/${1000 + i}`, `text ${i}`]));

const fullDisk = () => new DicomError('write-failed', 'Full', { cause: { code: 'ENOSPC' } });

/** A job that meets a full disk at the file with this number. */
const stoppingAt = (number) =>
  copying((name) => {
    if (name === String(1000 + number)) throw fullDisk();
  });

describe('the mirrored tree', () => {
  const FILES = { 'a/1': '1', 'a/deep/2': '2', 'b/1': '3' };

  test.each([
    [['a'], undefined, ['1', 'deep/2']],
    [['a/'], undefined, ['1', 'deep/2']],
    [['a', 'b'], undefined, ['a/1', 'a/deep/2', 'b/1']],
    [['a/1', 'b/1'], undefined, ['a/1', 'b/1']],
    [['a/deep/2'], undefined, ['2']],
    [['a/deep/2'], '', ['a/deep/2']],
    [['a', 'a/deep', 'a/1', 'a'], undefined, ['1', 'deep/2']],
  ])('of %j with the base %j', async (inputs, base, names) => {
    const at = place(FILES);
    const run = { inputs: inputs.map((name) => at(name)), output: at('out'), base: base === '' ? at() : base };
    expect(await runFiles(copying(), {}, run)).toEqual({ written: names.length, skipped: 0, failed: 0 });
    expect(namesIn(at('out'))).toEqual(names);
  });

  test('of a zip', async () => {
    const at = place({
      'exam.zip': zipOf([
        { name: 'a/1.dcm', content: image(1) },
        { name: '../2.dcm', content: image(2) },
      ]),
    });
    expect((await runJob({ name: 'convert' }, at('exam.zip'), at('out'))).written).toBe(2);
    expect(readdirSync(at()).sort()).toEqual(['exam.zip', 'out']);
    expect(namesIn(at('out'))).toContain('a/1.dcm');
  });

  test('does not take its own output for input', async () => {
    const at = place(FILES);
    await runFiles(copying(), {}, { inputs: [at('a')], output: at('a/out') });
    expect(namesIn(at('a/out'))).toEqual(['1', 'deep/2']);
  });

  test('keeps apart files that differ only in their extension', async () => {
    const at = place({ 'in/a': image(1), 'in/a.dcm': image(2), 'in/b.dcm': image(3) });
    await runJob({ name: 'convert', to: 'json' }, at('in'), at('out'), { overwrite: true });
    expect(namesIn(at('out'))).toEqual(['a.dcm.json', 'a.json', 'b.json']);
  });

  test('never leads outside the output, nor over an input', async () => {
    const at = place(FILES);
    const escaping = { name: 'escape', prepare: () => (_, out) => ({ kind: 'written', to: out.write('../x', ['x']) }) };
    expect((await runFiles(escaping, {}, { inputs: [at('b')], output: at('out') })).failed).toBe(1);
    expect((await runFiles(copying(), {}, { inputs: [at('b/1')], output: at('b'), overwrite: true })).failed).toBe(1);
    expect((await rejectionOf(runFiles(copying(), {}, { inputs: [at('a/deep')], output: at('a') }))).code).toBe(
      'invalid-argument',
    );
    expect(namesIn(at())).toEqual(Object.keys(FILES));
  });
});

test('goes on past a bad file, of which nothing is left, and reports in order', async () => {
  const at = place({ ...texts(4), 'out/1002': 'earlier' });
  const job = copying((name) => {
    if (name === '1001')
      throw new DicomError('malformed', phrase`Bad ${quote('Doe')}`, { option: 'a', remedy: 'set a' });
  });
  const run = { inputs: [at('in')], output: at('out'), report: at('report'), remedies: { a: 'pass --a' } };
  expect(await runFiles({ ...job, redacts: true }, {}, run)).toEqual({ written: 2, skipped: 0, failed: 2 });
  expect(linesOf(at('report'))).toMatchObject([
    { version: 1, kind: 'written', path: at('in/1000'), output: at('out/1000') },
    { kind: 'failed', code: 'malformed', message: 'Bad "…"; pass --a' },
    { kind: 'failed', code: 'file-exists' },
    { kind: 'written' },
  ]);
  expect(namesIn(at('out'))).toEqual(['1000', '1002', '1003']);
});

test('a dry run gives the outcomes and writes nothing', async () => {
  const at = place({ ...texts(2), 'out/1001': 'earlier' });
  const run = { inputs: [at('in')], output: at('out'), report: at('report'), dryRun: true };
  expect(await runFiles(copying(), {}, run)).toEqual({ written: 1, skipped: 0, failed: 1 });
  expect(namesIn(at())).toEqual(['in/1000', 'in/1001', 'out/1001']);
});

test('progress ends at the total', async () => {
  const at = place(texts(9));
  const seen = [];
  await runFiles(copying(), {}, { inputs: [at('in')], output: at('out'), onProgress: (now) => seen.push(now) });
  expect([seen[0], seen.at(-1)]).toEqual([
    { done: 1, total: 9 },
    { done: 9, total: 9 },
  ]);
});

describe('resume', () => {
  test('does each file once, wherever the run stops and however often', async () => {
    const stops = fc.uniqueArray(fc.nat(19), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(stops, fc.constantFrom(undefined, 'key'), async (numbers, secret) => {
        const at = place(texts(20));
        const run = { inputs: [at('in')], output: at('out'), report: at('report'), secret, resume: true };
        for (const number of numbers.sort((a, b) => a - b))
          expect((await rejectionOf(runFiles(stoppingAt(number), {}, run))).code).toBe('write-failed');
        const [handled, told] = [[], []];
        await runFiles(
          copying((name) => handled.push(name)),
          {},
          { ...run, onFile: ({ path }) => told.push(path) },
        );
        const paths = Object.keys(texts(20)).map((name) => at(name));
        expect([handled.length, told]).toEqual([20 - numbers.at(-1), paths]);
        expect(linesOf(at('report')).map(({ kind, path }) => kind + path)).toEqual(
          paths.map((path) => `written${path}`),
        );
        expect(digestsOf(at('out'))).toEqual(digestsOf(at('in')));
      }),
      { numRuns: 15 },
    );
  });

  test('gives the samples of an unbroken run, wherever it stops among their replacements', async () => {
    const at = place(Object.fromEntries([0, 1, 2, 3, 4].map((i) => [`in/${i}`, image(i)])));
    async function attempt(output, stop = -1) {
      const [samples, told] = [samplesOf(1, 6), []];
      const handle = ({ name, data }) => {
        if (stop-- === 0) throw fullDisk();
        if (name < '3') throw new DicomError('malformed', 'Bad');
        return { kind: 'written', ...data };
      };
      await runFiles(
        { name: 'pick', prepare: () => handle },
        {},
        {
          ...{ inputs: [at('in')], output: at(output), resume: true },
          plan: (files) => samples.plan(files),
          more: () => samples.more(),
          onFile: (outcome) => told.push(outcome) && samples.note(outcome),
        },
      );
      return told;
    }
    const unbroken = await attempt('whole');
    expect(unbroken.flatMap(({ number }) => number ?? []).sort()).toEqual([0, 1, 2, 3, 4, 5]);
    for (const stop of unbroken.keys()) {
      await rejectionOf(attempt(`${stop}`, stop));
      expect(await attempt(`${stop}`)).toEqual(unbroken);
    }
  });

  async function interrupted(extra = {}) {
    const at = place(texts(20));
    const run = { inputs: [at('in')], output: at('out'), ...extra };
    await rejectionOf(runFiles(stoppingAt(12), { size: 1 }, run));
    const state = at(`out/${readdirSync(at('out')).find((name) => name.startsWith('.'))}`);
    const resume = (change = {}, options = { size: 1 }) =>
      runFiles(copying(), options, { ...run, resume: true, ...change });
    return { at, state, resume };
  }

  test('is refused with other options, inputs or keys, and loses nothing by it', async () => {
    const { at, resume } = await interrupted({ secret: 'key' });
    for (const [attempt, message] of [
      [() => resume({}, { size: 2 }), /other options: size/],
      [() => resume({ overwrite: true }), /other options: overwrite/],
      [() => resume({ inputs: [at('in/1000')] }), /other inputs/],
      [() => resume({ secret: 'another' }), /another key/],
      [() => resume({ secret: undefined }), /needs the key/],
      [() => resume({ resumable: false }), /without a key/],
      [() => resume({ resume: false }), /unfinished run/],
    ])
      expect((await rejectionOf(attempt())).message).toMatch(message);
    expect((await resume()).written).toBe(20);
    expect((await rejectionOf(resume())).message).toMatch(/no unfinished run/);
  });

  test('keeps the names of the inputs from whoever lacks the key', async () => {
    const { at, state } = await interrupted({ secret: 'key' });
    const stored = namesIn(state).map((name) => readFileSync(join(state, name), 'utf8'));
    expect(stored.length).toBe(3);
    expect(stored.join()).not.toContain(at());
  });

  test('copes with lines that are cut off, and with files that came and went', async () => {
    const { at, state, resume } = await interrupted();
    for (const name of namesIn(state)) if (name !== 'run.json') appendFileSync(join(state, name), '[["10');
    writeFileSync(at('in/0999'), 'new');
    rmSync(at('in/1002'));
    expect(await resume()).toEqual({ written: 21, skipped: 0, failed: 0 });
    expect(namesIn(at('out')).length).toBe(21);
  });

  test('is refused while another process is at the run', async () => {
    const { state, resume } = await interrupted();
    writeFileSync(join(state, 'lock'), `${(await import('node:os')).hostname()}\n${process.ppid}`);
    expect((await rejectionOf(resume())).message).toMatch(/still at this run/);
  });

  test('overwrite starts again', async () => {
    const { at, state, resume } = await interrupted();
    expect((await resume({ resume: false, overwrite: true })).written).toBe(20);
    expect([existsSync(state), namesIn(at('out')).length]).toEqual([false, 20]);
  });
});

test.skipIf(!isPosix)('a broken link and a missing file are failures of their own', async () => {
  const at = place(texts(1));
  symlinkSync('nothing', at('in/link'));
  const counts = await runFiles(copying(), {}, { inputs: [at('in'), at('absent')], output: at('out') });
  expect(counts).toEqual({ written: 1, skipped: 0, failed: 2 });
});

test.each([
  [undefined, 'in', 'out'],
  [{ name: 'scan' }, 'in', 'out'],
  [{ name: 'convert' }, 7, 'out'],
  [{ name: 'convert' }, [7], 'out'],
  [{ name: 'convert' }, 'in', undefined],
  [{ name: 'convert', to: 'gif' }, 'in', 'out'],
  [{ name: 'convert', transferSyntax: 'zip' }, 'in', 'out'],
  [{ name: 'edit', changes: [7] }, 'in', 'out'],
  [{ name: 'edit', changes: [{ set: 'PatientName' }] }, 'in', 'out'],
  [{ name: 'frames', frames: [3] }, 'in', 'out'],
])('runJob refuses %j, %j and %j before it writes', async (job, input, output) => {
  const at = place(texts(1));
  await rejectionOf(runJob(job, input === 'in' ? at(input) : input, output && at(output)));
  expect(readdirSync(at())).toEqual(['in']);
});
