// Runs the check here and in a web worker, and then has that worker decode frames for this thread.
import { decodeSlices, parse } from 'dicomet';
import { check } from './check.js';
import samples from './samples.js';

const violations = [];
globalThis.addEventListener('securitypolicyviolation', ({ violatedDirective }) => violations.push(violatedDirective));

async function checkWith(worker) {
  const inWorker = await new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(`The worker failed: ${message}`));
  });
  const served = [];
  const datasets = Object.values(samples).map((bytes) => parse(bytes));
  for await (const { data } of decodeSlices(datasets, { workers: [worker] })) served.push(data.join());
  return { main: await check(), worker: inWorker, served, violations };
}

const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
globalThis.result = checkWith(worker).finally(() => worker.terminate());
