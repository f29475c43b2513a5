// What a kill can leave at each step of a file, and what the next worker makes of it.
import { linkSync, renameSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Journal } from '../../../src/node/runner/journal.js';
import { Publisher } from '../../../src/node/runner/publisher.js';
import { Seal } from '../../../src/node/runner/seal.js';
import { errorOf } from '../../support/expect.js';
import { namesIn, place } from './support.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, writeFileSync: vi.fn(fs.writeFileSync) };
});

const OUTCOME = { kind: 'written', path: 'in/a' };
const anywhere = () => undefined;

function begun() {
  const at = place({ journal: '' });
  const open = () => {
    const journal = new Journal(at('journal'), new Seal('key', 'run'));
    onTestFinished(() => journal.close());
    return journal;
  };
  const first = open();
  first.takeOver(anywhere);
  const draft = { path: at(`${first.family}${'0'.repeat(12)}.tmp`), target: at('a'), replaces: false };
  first.enterFolder(at());
  writeFileSync(draft.path, 'content');
  const finish = () => first.enterFinished([{ key: 'a', outcome: OUTCOME, drafts: [draft] }]);
  return { at, open, first, draft, finish };
}

test('a draft without an outcome is removed, and its input is done again', () => {
  const { at, open } = begun();
  expect([open().takeOver(anywhere).size, namesIn(at())]).toEqual([0, ['journal']]);
});

test.each([
  ['before it has its name', () => undefined],
  ['with both names', ({ path, target }) => linkSync(path, target)],
  ['with its name', ({ path, target }) => renameSync(path, target)],
])('an output %s is finished, and its outcome kept', (_, step) => {
  const { at, open, draft, finish } = begun();
  finish();
  step(draft);
  expect([[...open().retire()], namesIn(at())]).toEqual([[['a', OUTCOME]], ['a', 'journal']]);
});

test('an output whose name another file has taken does not count as written', () => {
  const { open, draft, finish } = begun();
  finish();
  writeFileSync(draft.target, 'another');
  expect(open().retire().size).toBe(0);
});

test('an outcome that a full disk took only in part does not count', () => {
  const { open, finish } = begun();
  vi.mocked(writeFileSync).mockImplementationOnce((descriptor, line) => {
    writeFileSync(descriptor, String(line).slice(0, -1));
    throw Object.assign(new Error('No space left'), { code: 'ENOSPC', syscall: 'write' });
  });
  expect(errorOf(() => finish()).code).toBe('write-failed');
  expect(open().retire().size).toBe(0);
});

test('a worker stops once another has its batch, and none starts after a resumed run has it', () => {
  const { open, finish } = begun();
  open().takeOver(anywhere);
  expect(errorOf(() => finish()).code).toBe('aborted');
  open().retire();
  expect(errorOf(() => open().takeOver(anywhere)).code).toBe('source-changed');
});

test('an entry that is written just as another worker takes over never counts', () => {
  const { at, open, first, draft } = begun();
  vi.mocked(writeFileSync).mockImplementationOnce((descriptor, line) => {
    open().takeOver(anywhere);
    writeFileSync(descriptor, line);
  });
  const publisher = new Publisher(undefined, first);
  const publish = () => {
    publisher.add({ key: 'a', outcome: OUTCOME, drafts: [draft] });
    publisher.flush();
  };
  expect([errorOf(publish).code, open().retire().size, namesIn(at())]).toEqual(['aborted', 0, ['journal']]);
});

test('an input whose name proves to be taken stays a failure for whoever takes over', () => {
  const { at, open, first, draft } = begun();
  writeFileSync(draft.target, 'another');
  const publisher = new Publisher((path, { code }) => ({ kind: 'failed', path, code }), first);
  publisher.add({ key: 'a', outcome: OUTCOME, drafts: [draft] });
  publisher.flush();
  expect([open().retire().get('a').code, namesIn(at())]).toEqual(['file-exists', ['a', 'journal']]);
});

test('no two sealed lines are alike, and a changed one does not open', () => {
  const seal = new Seal('key', 'run');
  const lines = Array.from({ length: 600 }, () => seal.close('same'));
  expect([new Set(lines).size, seal.open(lines[599]), seal.open(lines[0].slice(4))]).toEqual([600, 'same', undefined]);
});
