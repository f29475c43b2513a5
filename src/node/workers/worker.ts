// The entry of a worker thread. It runs one job on each input that the pool sends.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type Assignment, type Job, type Reply, type Request, toPlainError, transferListOf } from './protocol.js';

type Jobs = Partial<Record<string, Job>>;

/** A thread loads only what its job needs, and so starts sooner. */
function loadJobs(name: string): Promise<Jobs> {
  if (name === 'runBatch') return import('../runner/batch.js').then(({ runBatch }) => ({ runBatch }));
  if (name === 'runQueued') return import('../queue/queued-batch.js').then(({ runQueued }) => ({ runQueued }));
  if (name === 'encodeFrameAt') return import('../jobs/frames.js').then(({ encodeFrameAt }) => ({ encodeFrameAt }));
  if (name === 'readHeaders') return import('../collection/header-job.js').then(({ readHeaders }) => ({ readHeaders }));
  if (name === 'decodeTask') return import('../collection/frame-job.js').then(({ decodeTask }) => ({ decodeTask }));
  return import('../deidentify/jobs.js').then(({ deidentifyJobs }) => deidentifyJobs);
}

async function serve(port: MessagePort, assignment: Assignment): Promise<void> {
  const { name } = assignment;
  const job = (await loadJobs(name))[name];
  if (job === undefined) throw new Error(`No job is named ${name}`);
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
