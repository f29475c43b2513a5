// The entry of a worker thread. It runs one job on each input that the pool sends.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type Assignment, type Job, type Reply, type Request, toPlainError, transferListOf } from './protocol.js';

/** By the name that `runOnWorkers` is given. A thread loads only what its job needs, and so starts sooner. */
const JOBS: Readonly<Record<string, () => Promise<Job>>> = {
  runBatch: async () => (await import('../runner/batch.js')).runBatch,
  runQueued: async () => (await import('../queue/queued-batch.js')).runQueued,
  encodeFrameAt: async () => (await import('../jobs/frames.js')).encodeFrameAt,
  runRecodeTask: async () => (await import('../../write/transcode/frame-tasks.js')).runRecodeTask,
  readHeaders: async () => (await import('../collection/header-job.js')).readHeaders,
  decodeTask: async () => (await import('../collection/frame-job.js')).decodeTask,
};

async function serve(port: MessagePort, assignment: Assignment): Promise<void> {
  const job = await JOBS[assignment.name]();
  let run = { settings: assignment.settings, controller: new AbortController() };
  const reply = (message: Reply, transfer?: ArrayBuffer[]): void => port.postMessage(message, transfer ?? []);
  const answer = async (input: unknown): Promise<void> => {
    try {
      const output = await job(input as never, run.settings as never, run.controller.signal);
      reply({ output }, transferListOf(output));
    } catch (error) {
      reply({ error: toPlainError(error) });
    }
  };
  let last = Promise.resolve();
  port.on('message', (request: Request) => {
    if (request === 'abort') run.controller.abort();
    else if ('settings' in request) run = { settings: request.settings, controller: new AbortController() };
    else last = last.then(() => answer(request.input));
  });
  reply('ready');
}

if (parentPort) void serve(parentPort, workerData);
