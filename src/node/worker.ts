// The entry of a worker thread. It runs one job on each input that the pool sends.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { collectionJobs } from './collection/jobs.js';
import {
  type Assignment,
  type Job,
  type Reply,
  type Request,
  toPlainError,
  transferListOf,
} from './worker-protocol.js';

type Jobs = Partial<Record<string, Job>>;

async function serve(port: MessagePort, { name, settings }: Assignment): Promise<void> {
  // Loaded only when asked for, so that the threads of a scan start sooner.
  const job = (collectionJobs as Jobs)[name] ?? ((await import('./deidentify/jobs.js')).deidentifyJobs as Jobs)[name];
  if (job === undefined) throw new Error(`No job is named ${name}`);
  const controller = new AbortController();
  const reply = (message: Reply, transfer?: ArrayBuffer[]): void => port.postMessage(message, transfer ?? []);
  const answer = async (input: unknown): Promise<void> => {
    try {
      const output = await job(input as never, settings as never, controller.signal);
      reply({ output }, transferListOf(output));
    } catch (error) {
      reply({ error: toPlainError(error) });
    }
  };
  let last = Promise.resolve();
  port.on('message', (request: Request) => {
    if (request === 'abort') controller.abort();
    else last = last.then(() => answer(request.input));
  });
  reply('ready');
}

if (parentPort) void serve(parentPort, workerData);
