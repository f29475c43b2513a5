// What a fresh process or page can be asked to do. Nothing that is measured is imported before its task begins.
import { PARSERS } from '../suite/parsers.mjs';

const MEGABYTE = 2 ** 20;

async function loadParser(host, library, format) {
  const module = await host.load(library, format);
  return (bytes) => PARSERS[library].parse(module.default ?? module, bytes);
}

async function workload(host, name) {
  return (await import('../suite/index.mjs')).runWorkload(name, host);
}

async function coldStart(host, library, format) {
  const bytes = await host.readJob('slice.dcm');
  const start = performance.now();
  const check = PARSERS[library].patientId((await loadParser(host, library, format))(bytes));
  return { value: performance.now() - start, check };
}

async function peakMemory(host, library, count) {
  const bytes = await host.readJob('slice.dcm');
  const before = host.memoryUsage.rss();
  const parse = await loadParser(host, library, 'ESM');
  const kept = [];
  let peak = before;
  while (kept.length < Number(count)) {
    kept.push(parse(bytes));
    PARSERS[library].patientId(kept.at(-1));
    peak = Math.max(peak, host.memoryUsage.rss());
  }
  return { value: (peak - before) / MEGABYTE, check: PARSERS[library].patientId(kept[0]) };
}

/** Needs `gc`. External memory includes that of WebAssembly. */
async function memoryGrowth(host, count) {
  const bytes = await host.readJob('slice.dcm');
  const parse = await loadParser(host, 'dicomet', 'ESM');
  function heldAfter(parses) {
    for (let i = 0; i < parses; i++) PARSERS.dicomet.patientId(parse(bytes));
    // The second collection waits for the buffers that the first one freed.
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, external } = host.memoryUsage();
    return (heapUsed + external) / MEGABYTE;
  }
  const warm = heldAfter(1000);
  return heldAfter(Number(count)) - warm;
}

const TASKS = { workload, coldStart, peakMemory, memoryGrowth };

export const runTask = ([name, ...args], host) => TASKS[name](host, ...args);
