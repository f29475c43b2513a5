// Runs the check here and in one of Node's worker threads.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { check } from './check.js';

if (isMainThread) {
  const [worker] = await once(new Worker(new URL(import.meta.url)), 'message');
  console.log(JSON.stringify({ main: await check(), worker }));
} else parentPort.postMessage(await check());
