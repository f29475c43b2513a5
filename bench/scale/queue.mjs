// Times `dicomet convert` on threads, and through two workers of a queue that share the same cores with Redis and the
// submitter. Then it finds the queue's own ceiling, with jobs that do nothing. It starts a redis-server on loopback.
//   node bench/scale/queue.mjs [--files 200000] [--syntax jpeg-ls-lossless] [--jobs 20000] [--json]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { locate } from '../paths.mjs';
import { USAGE_PROBE } from '../peak-memory.mjs';
import { generateArchive } from './archive.mjs';

const { values: flags } = parseArgs({
  options: {
    files: { type: 'string', default: '200000' },
    syntax: { type: 'string', default: 'jpeg-ls-lossless' },
    jobs: { type: 'string', default: '20000' },
    json: { type: 'boolean' },
  },
});
const [files, jobs] = [Number(flags.files), Number(flags.jobs)];
/** About the paths, and the outcomes, of a full batch. */
const PAYLOAD = 'x'.repeat(32 << 10);
const JOBS_UNDER_WAY = 64;

const children = [];

/** Resolves when the process has printed `ready`. */
function serve(ready, command, ...args) {
  const child = spawn(command, args);
  children.push(child);
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => text.includes(ready) && resolve());
    child.on('error', reject).on('exit', () => reject(new Error(`${command} ended`)));
  });
}

async function startRedis() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  await serve('Ready to accept', 'redis-server', '--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', scratch);
  return `redis://127.0.0.1:${port}`;
}

async function convert(output, ...more) {
  const args = ['convert', join(scratch, 'archive'), join(scratch, output), '--syntax', flags.syntax, ...more];
  const start = performance.now();
  const child = spawn(process.execPath, ['--import', USAGE_PROBE, locate('dist/cli.cjs'), ...args]);
  const [[status], printed, said] = await Promise.all([
    once(child, 'exit'),
    child.stdout.toArray(),
    child.stderr.toArray(),
  ]);
  assert.equal(status, 0, said.join(''));
  const { userCPUTime, systemCPUTime, peak } = JSON.parse(printed.join(''));
  const filesPerSecond = (files * 1000) / (performance.now() - start);
  return { filesPerSecond, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: peak / 2 ** 20 };
}

function checkSameOutputs() {
  const [local, queued] = ['local', 'queued'].map((name) =>
    readdirSync(join(scratch, name), { recursive: true }).sort(),
  );
  assert.deepEqual(queued, local);
  const names = local.filter((name) => /IM\d+$/.test(name));
  assert.equal(names.length, files);
  for (const name of names)
    assert(readFileSync(join(scratch, 'local', name)).equals(readFileSync(join(scratch, 'queued', name))), name);
}

async function usageOf(client) {
  const info = await client.info();
  const figure = (name) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(info)[1]);
  return {
    cpuSeconds: figure('used_cpu_sys') + figure('used_cpu_user'),
    megabytes: figure('used_memory_peak') / 2 ** 20,
  };
}

/** Jobs as large as a batch, which a worker returns at once. */
async function ceiling(url, client) {
  const connection = { url };
  const queue = new Queue('empty', { connection, streams: { events: { maxLen: 1000 } } });
  const events = new QueueEvents('empty', { connection, lastEventId: '0' });
  const worker = new Worker('empty', async ({ data }) => data, { connection, concurrency: JOBS_UNDER_WAY / 2 });
  await Promise.all([queue, events, worker].map((one) => one.waitUntilReady()));
  const [before, start] = [await usageOf(client), performance.now()];
  let [added, done] = [0, 0];
  await new Promise((resolve, reject) => {
    const add = () => added++ < jobs && queue.add('empty', PAYLOAD, { removeOnComplete: true }).catch(reject);
    events.on('completed', () => (++done === jobs ? resolve() : add()));
    for (let i = 0; i < JOBS_UNDER_WAY; i++) add();
  });
  const jobsPerSecond = (jobs * 1000) / (performance.now() - start);
  const redisMillisecondsPerJob = (((await usageOf(client)).cpuSeconds - before.cpuSeconds) * 1000) / jobs;
  await Promise.all([queue, events, worker].map((one) => one.close()));
  return { jobsPerSecond, redisMillisecondsPerJob };
}

const scratch = mkdtempSync(join(tmpdir(), 'dicomet-bench-'));
let client;
try {
  generateArchive(join(scratch, 'archive'), files);
  const local = await convert('local');
  const url = await startRedis();
  client = new Redis(url);
  const threads = Math.ceil(availableParallelism() / 2);
  const worker = [locate('dist/cli.cjs'), 'worker', '--queue', url, '--root', scratch, '--workers', threads];
  await Promise.all([0, 1].map(() => serve('Ready', process.execPath, ...worker)));
  const queued = await convert('queued', '--queue', url);
  const redis = await usageOf(client);
  checkSameOutputs();
  const empty = await ceiling(url, client);
  const ratio = queued.filesPerSecond / local.filesPerSecond;
  const whole = Math.round;
  const lines = [
    `${files} files to ${flags.syntax} on ${availableParallelism()} cores`,
    `threads: ${whole(local.filesPerSecond)} files/s, ${whole(local.megabytes)} MB`,
    `two workers: ${whole(queued.filesPerSecond)} files/s, ${whole(ratio * 100)}% of that`,
    `  the submitter: ${whole((queued.cpuSeconds * 1e6) / files)} µs of CPU a file, ${whole(queued.megabytes)} MB`,
    `  Redis: ${whole((redis.cpuSeconds * 1e6) / files)} µs of CPU a file, ${whole(redis.megabytes)} MB at most`,
    `empty jobs: ${whole(empty.jobsPerSecond)} a second, ${empty.redisMillisecondsPerJob.toFixed(2)} ms of Redis's CPU each`,
  ];
  console.log(flags.json ? JSON.stringify({ files, local, queued, ratio, redis, empty }) : lines.join('\n'));
} finally {
  client?.disconnect();
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
}
