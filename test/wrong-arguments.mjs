// Calls every function of the built package with wrong arguments, and prints those that throw no DicomError.
// A string may be taken for a path to write, so run it in an empty folder.
import { createRequire } from 'node:module';
import { imageFile } from './builders/file.mjs';

const require = createRequire(import.meta.url);
const { DicomError, decodeFrameSync, parse } = require('dicomet');

const ENTRIES = ['dicomet', 'dicomet/node', 'dicomet/burn-text', 'dicomet/vendors', 'dicomet/dicomweb'];
const WRONG = {
  undefined: () => undefined,
  null: () => null,
  number: () => 7,
  string: () => 'text',
  promise: () => Promise.resolve(),
  object: () => ({}),
};

const bytes = () => imageFile({ rows: 2, columns: 2, bitsAllocated: 8 }, new Uint8Array(4));
const dataset = () => parse(bytes());
/** What may be right, so that the checks of the arguments behind it are reached. */
const RIGHT = { bytes, dataset, frame: () => decodeFrameSync(dataset()), list: () => [], path: () => 'absent' };
const LEADS = [[], ...Object.keys(RIGHT).map((name) => [name]), ['dataset', 'number'], ['path', 'dataset']];

async function bareErrorOf(call, kinds) {
  try {
    const result = await call(...kinds.map((kind) => (WRONG[kind] ?? RIGHT[kind])()));
    // A generator checks nothing until it is asked for a value.
    await result?.next?.();
    await result?.return?.();
  } catch (error) {
    if (!(error instanceof DicomError)) return String(error);
  }
}

const functions = ENTRIES.flatMap((entry) =>
  Object.entries(require(entry))
    .filter(([name, value]) => typeof value === 'function' && /^[a-z]/.test(name))
    .map(([name, call]) => [`${entry} ${name}`, call]),
);
const bare = new Map();
for (const [name, call] of functions) {
  for (const lead of LEADS) {
    for (const kind of Object.keys(WRONG)) {
      for (const rest of [[kind], [kind, kind, kind]]) {
        const kinds = [...lead, ...rest];
        const error = await bareErrorOf(call, kinds);
        if (error && !bare.has(name + error)) bare.set(name + error, `${name}(${kinds.join(', ')}): ${error}`);
      }
    }
  }
}
console.log(JSON.stringify({ functions: functions.length, bare: [...bare.values()] }));
