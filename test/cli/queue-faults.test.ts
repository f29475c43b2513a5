// What BullMQ and ioredis do when Redis is away, forgetful or strict, and what the queue makes of it.
import { readdirSync } from 'node:fs';
import { Worker } from 'bullmq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { reachQueue } from '../../src/node/queue/connection.js';
import { runQueued } from '../../src/node/queue/queued-batch.js';
import { connectQueue } from '../../src/node/queue/submit.js';
import { startWorker } from '../../src/node/queue/worker.js';
import { RunState } from '../../src/node/runner/state.js';
import { archive, place } from '../node/runner/support.js';
import { rejectionOf } from '../support/expect.js';
import { hasTools, isPosix } from '../support/outside.js';
import { newGate, startDicomet, until, untilSaid } from './process.js';
import { startRedis } from './redis.js';

vi.mock('../../src/node/queue/queued-batch.js', { spy: true });

/** The state of a run with no inputs. */
function newState() {
  const at = place({});
  const state = RunState.newIn(at(), undefined);
  state.lock();
  state.begin({ plan: { job: 'scan', options: {}, cwd: at(), folders: [] }, inputs: '' });
  return { at, state };
}

/** Submits one empty batch. The checks on it are made when the test calls `tick`. */
async function submitOne(redis) {
  const { at, state } = newState();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const notices = [];
  const executor = await connectQueue(redis.url, state, { onNotice: (notice) => notices.push(notice) });
  onTestFinished(() => executor.close().finally(vi.useRealTimers));
  const journal = state.newJournal();
  const result = executor.run([{ tasks: [], journal }]).next();
  await until(() => redis.ask('llen', 'bull:dicomet:wait') === '1');
  return { at, journal, result, notices, tick: () => vi.advanceTimersToNextTimer() };
}

function signaled() {
  let resolve = () => undefined;
  const promise = new Promise((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

test('a job of a run that has ended gets an answer, and so is not tried again', async () => {
  const { at, state } = newState();
  const message = { version: 1, state: state.folder, journal: '0-0.journal', tasks: state.messageSeal().close([]) };
  const { failure } = await runQueued(message, { roots: [at()] });
  expect(state.messageSeal().open(failure).code).toBe('source-changed');
});

describe.skipIf(!isPosix || !hasTools('redis-server', 'redis-cli'))('with Redis', () => {
  test('a URL that ioredis would misread is refused or respelled', async () => {
    const { url } = await startRedis();
    expect((await rejectionOf(reachQueue(`${url}/99`))).message).toMatch(/DB index is out of range/);
    expect((await rejectionOf(reachQueue(`${url}/site`))).code).toBe('invalid-argument');
    expect((await rejectionOf(reachQueue(url.replace('//', '//:100%@')))).code).toBe('source-failed');
    expect((await reachQueue(`${url.toUpperCase()}/1`)).connection.url).toBe(`${url}/1`);
  });

  test('after a long absence, a batch is added again once, and few events are kept again', async () => {
    const first = await startRedis();
    const { notices, tick } = await submitOne(first);
    await until(() => tick() && notices.splice(0).includes('Waiting for a worker'));
    await first.kill();
    await until(() => notices.some((notice) => notice.startsWith('Waiting for Redis')));
    for (let i = 0; i < 20; i++) tick();
    const redis = await startRedis(first.port);
    await until(() => redis.ask('hget', 'bull:dicomet:meta', 'opts.maxLenEvents') === '1000');
    await until(() => tick() && notices.includes('Waiting for a worker'));
    // BullMQ counts every job that is added, duplicates too.
    expect(redis.ask('get', 'bull:dicomet:id')).toBe('1');
  });

  test('a batch whose job and result are gone is submitted again', async () => {
    const redis = await startRedis();
    const { at, result, tick } = await submitOne(redis);
    redis.ask('flushall');
    tick();
    const worker = await startWorker({ queue: redis.url, roots: [at()] });
    onTestFinished(() => worker.close());
    expect((await result).value.outcomes).toEqual([]);
  });

  test('a worker that is closing finishes a batch that was on its way, however long that takes', async () => {
    const redis = await startRedis();
    const { at, result } = await submitOne(redis);
    const [fetched, arrived, begun, finished] = Array.from({ length: 4 }, signaled);
    const { processJob } = Worker.prototype;
    const delayed = vi.spyOn(Worker.prototype, 'processJob').mockImplementation(async function (...given) {
      fetched.resolve();
      await arrived.promise;
      return processJob.apply(this, given);
    });
    onTestFinished(() => delayed.mockRestore());
    vi.mocked(runQueued).mockImplementationOnce(async (...given) => {
      begun.resolve();
      await finished.promise;
      return runQueued(...given);
    });
    const worker = await startWorker({ queue: redis.url, roots: [at()] });
    await fetched.promise;
    vi.useRealTimers().useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const closed = worker.close();
    arrived.resolve();
    await begun.promise;
    await vi.advanceTimersByTimeAsync(2500);
    vi.useRealTimers();
    finished.resolve();
    await closed;
    expect((await result).value.outcomes).toEqual([]);
  });

  test.each(['info', 'client|setname'])('a run ends, and says why, where %s is forbidden', async (command) => {
    const [at, redis] = [place(archive(1)), await startRedis()];
    redis.ask('acl', 'setuser', 'default', `-${command}`);
    const submitter = startDicomet(['convert', 'in', 'out', '--queue', redis.url], { cwd: at() });
    expect([await submitter.ended, submitter.output]).toEqual([1, expect.stringContaining('NOPERM')]);
  });

  test('a worker that Redis does not serve ends, and says why', async () => {
    const redis = await startRedis();
    redis.ask('acl', 'setuser', 'default', '-info');
    const worker = startDicomet(['worker', '--queue', redis.url, '--root', place({})()]);
    expect([await worker.ended, worker.output]).toEqual([1, expect.stringMatching(/Cannot use Redis: NOPERM/)]);
  });

  test('a worker without threads takes long locks, and a run says when its last worker has died', async () => {
    const [at, redis, gate] = [place(archive(3)), await startRedis(), newGate('in/0/')];
    const worker = startDicomet(['worker', '--queue', redis.url, '--root', at(), '--workers', '0'], { env: gate.env });
    await untilSaid(worker, 'Ready');
    const submitter = startDicomet(['convert', 'in', 'out', '--queue', redis.url], { cwd: at() });
    await gate.untilHeld(worker);
    const [lock] = redis.ask('keys', 'bull:dicomet:*:lock').split('\n');
    expect(Number(redis.ask('pttl', lock))).toBeGreaterThan(300_000);
    worker.child.kill('SIGKILL');
    await untilSaid(submitter, 'Waiting for a worker');
  });

  test('a worker and a run both end when told to, while Redis is away', async () => {
    const [at, redis, gate] = [place(archive(3)), await startRedis(), newGate('in/0/')];
    const worker = startDicomet(['worker', '--queue', redis.url, '--root', at(), '--workers', '1'], { env: gate.env });
    const submitter = startDicomet(['convert', 'in', 'out', '--queue', redis.url], { cwd: at() });
    await Promise.all([untilSaid(worker, 'Ready'), gate.untilHeld(worker)]);
    await redis.kill();
    await untilSaid(submitter, 'Waiting for Redis');
    for (const { child } of [worker, submitter]) child.kill('SIGINT');
    gate.lift();
    expect(await Promise.all([worker.ended, submitter.ended])).toEqual([0, 130]);
    expect(readdirSync(at('out/0')).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });
});
