// Runs on a Redis that each test starts for itself, on loopback.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sliceFile } from '../collection/support.js';
import { archive, digestsOf, image, linesOf, place } from '../node/runner/support.js';
import { dicomet, hasTools, isPosix } from '../support/outside.js';
import { newGate, start, startDicomet, until, untilSaid } from './process.js';
import { startRedis } from './redis.js';

async function startWorker({ url }, root, flags = [], env = process.env) {
  const worker = startDicomet(['worker', '--queue', url, '--root', root, '--workers', '1', ...flags], { env });
  await untilSaid(worker, 'Ready');
  return worker;
}

async function outcomeOf(args, at) {
  const submitter = startDicomet(args, { cwd: at() });
  return { status: await submitter.ended, output: submitter.output };
}

describe.skipIf(!isPosix || !hasTools('redis-server', 'redis-cli'))('a queue', { timeout: 180_000 }, () => {
  const CONVERT = ['convert', 'in', 'out', '--syntax', 'jpeg-ls-lossless', '--report', 'report'];
  const resultOf = (at) => [digestsOf(at('out')), readFileSync(at('report'), 'utf8')];

  test('gives the bytes of a local run through a killed submitter, a killed worker and a restart of Redis', async () => {
    const [local, queued] = [place(archive(160)), place(archive(160))];
    dicomet(CONVERT, { cwd: local() });
    const [redis, gate] = [await startRedis(), newGate('in/[123]/')];
    const workers = await Promise.all([0, 1].map(() => startWorker(redis, queued(), [], gate.env)));
    const args = [...CONVERT, '--queue', redis.url];
    const first = startDicomet(args, { cwd: queued() });
    await gate.untilHeld(workers);
    first.child.kill('SIGKILL');
    await first.ended;

    // A run makes journals only once it has reached Redis.
    const state = readdirSync(queued('out')).find((name) => name.startsWith('.dicomet-run'));
    const journals = () => readdirSync(queued(`out/${state}`)).filter((name) => name.endsWith('.journal'));
    const earlier = journals().length;
    const second = startDicomet([...args, '--resume'], { cwd: queued() });
    await until(() => journals().length > earlier || second.hasEnded);
    gate.moveTo('in/[23]/');
    await gate.untilHeld(workers);
    await redis.kill();
    await startRedis(redis.port);
    gate.moveTo('in/3/');
    const victim = await gate.untilHeld(workers);
    victim.child.kill('SIGKILL');
    await victim.ended;
    gate.lift();

    await second.ended;
    expect(second.output).toContain('160 files written, 1 failed, 1 skipped');
    expect(resultOf(queued)).toEqual(resultOf(local));
    const survivor = workers.find((worker) => worker !== victim);
    survivor.child.kill('SIGTERM');
    expect(await survivor.ended).toBe(0);
  });

  test('scans as threads do, and leaves no name in Redis', async () => {
    const slices = Array.from({ length: 60 }, (_, i) => [
      `root/in/Doe-${i}`,
      sliceFile({ number: i >> 1, patient: `P${i >> 3}` }),
    ]);
    const at = place({ ...Object.fromEntries(slices), 'root/in/notes': 'Words', other: sliceFile() });
    // The workers refuse these, which must not change the rows after them.
    for (let i = 0; i < 60; i += 2) symlinkSync(at('other'), at(`root/in/Doe-${i}-link`));
    const redis = await startRedis();
    await Promise.all([0, 1].map(() => startWorker(redis, at('root'))));
    const { status, output } = await outcomeOf(['scan', 'root/in', '--out', 'root/a.jsonl', '--queue', redis.url], at);
    expect([status, output]).toEqual([0, expect.stringContaining('60 DICOM files, 1 not DICOM, 30 unreadable')]);
    dicomet(['scan', 'root/in', '--out', 'b.jsonl'], { cwd: at() });
    const [queued, local] = ['root/a.jsonl', 'b.jsonl'].map((name) =>
      linesOf(at(name)).filter(({ path }) => !path.endsWith('link')),
    );
    expect([queued, readdirSync(at('root'))]).toEqual([local, ['a.jsonl', 'in']]);
    const kept = redis.ask('xrange', 'bull:dicomet:events', '-', '+');
    expect(['returnvalue', 'Doe-', 'Doe^'].map((words) => kept.includes(words))).toEqual([true, false, false]);
  });

  test('holds only a few batches while no worker takes them, and none after Ctrl-C', async () => {
    const [at, redis] = [place(archive(100)), await startRedis()];
    const submitter = startDicomet([...CONVERT, '--queue', redis.url], { cwd: at() });
    await untilSaid(submitter, 'Waiting for a worker');
    expect(Number(redis.ask('llen', 'bull:dicomet:wait'))).toBe(8);
    submitter.child.kill('SIGINT');
    expect([await submitter.ended, Number(redis.ask('llen', 'bull:dicomet:wait'))]).toEqual([130, 0]);
  });

  test('a worker stays within its roots, whatever the links', async () => {
    const at = place({
      'root/in/a.dcm': image(1),
      'root/in/b/c.dcm': image(2),
      'root/in/d.dcm': image(3),
      'other/secret.dcm': image(4),
    });
    symlinkSync(at('other/secret.dcm'), at('root/in/link.dcm'));
    mkdirSync(at('root/out'));
    symlinkSync(at('other'), at('root/out/b'));
    symlinkSync(at('other/secret.dcm'), at('root/out/d.dcm'));
    const before = digestsOf(at('other'));
    const redis = await startRedis();
    await startWorker(redis, at('root'));
    const { output } = await outcomeOf(['convert', 'root/in', 'root/out', '--overwrite', '--queue', redis.url], at);
    expect(output.match(/outside the worker's roots/g)).toHaveLength(3);
    expect([existsSync(at('root/out/a.dcm')), existsSync(at('root/out/link.dcm')), digestsOf(at('other'))]).toEqual([
      true,
      false,
      before,
    ]);
    expect(await outcomeOf(['convert', 'root/in', 'elsewhere', '--queue', redis.url], at)).toMatchObject({
      status: 1,
      output: expect.stringMatching(/refused the job: .* outside the worker's roots/),
    });
  });

  test('de-identifies with the key of its workers, which never passes Redis, and refuses another', async () => {
    const KEY = 'the-key-of-this-site-0123456789';
    const files = { 'in/Doe-Jane/1.dcm': image(1), 'in/Doe-Jane/2.dcm': image(2), key: KEY, wrong: `not-${KEY}` };
    const [at, redis] = [place(files), await startRedis()];
    const monitor = start('redis-cli', ['-h', '127.0.0.1', '-p', redis.port, 'monitor']);
    await untilSaid(monitor, 'OK');
    const args = ['deidentify', 'in', 'out', '--key-file', 'key', '--queue', redis.url];
    const stranger = await startWorker(redis, at(), ['--key-file', at('wrong')]);
    expect(await outcomeOf(args, at)).toMatchObject({ status: 1, output: expect.stringContaining('another key') });
    stranger.child.kill();
    await stranger.ended;
    await startWorker(redis, at(), ['--key-file', at('key')]);
    expect(await outcomeOf([...args, '--resume'], at)).toMatchObject({ status: 0 });
    dicomet(['deidentify', 'in', 'local', '--key-file', 'key'], { cwd: at() });
    expect([digestsOf(at('out')).length, digestsOf(at('out'))]).toEqual([2, digestsOf(at('local'))]);
    redis.ask('echo', 'the-last-command');
    await untilSaid(monitor, 'the-last-command');
    expect(['tasks', KEY, 'Doe-Jane'].map((words) => monitor.output.includes(words))).toEqual([true, false, false]);
  });

  test('a Redis that has stopped is named, without its password', async () => {
    const [at, redis] = [place(archive(1)), await startRedis()];
    await redis.kill();
    const { output } = await outcomeOf([...CONVERT, '--queue', redis.url.replace('//', '//:hush@')], at);
    expect(output).toContain(`Cannot reach Redis at 127.0.0.1:${redis.port}`);
    expect([output.includes('hush'), existsSync(at('out'))]).toEqual([false, false]);
  });

  test('says what to install where BullMQ is absent', async () => {
    const [at, redis] = [place(archive(1)), await startRedis()];
    cpSync('dist', at('dist'), { recursive: true });
    mkdirSync(at('node_modules'));
    symlinkSync(resolve('node_modules/commander'), at('node_modules/commander'));
    const submitter = start(process.execPath, ['dist/cli.cjs', ...CONVERT, '--queue', redis.url], { cwd: at() });
    expect([await submitter.ended, submitter.output]).toEqual([
      1,
      expect.stringContaining('npm install bullmq ioredis'),
    ]);
  });
});
