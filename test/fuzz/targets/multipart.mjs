// Multipart bodies, as a DICOMweb server sends them and as files are saved in them.
import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { open } from 'dicomet';
import { dicomWebClient } from 'dicomet/dicomweb';
import { concat, element, latin1, part10 } from '../../builders/file.mjs';
import { multipart } from '../../builders/multipart.mjs';
import { digest, isRefusal, outcome } from '../outcome.mjs';

const FILE = part10([
  element(0x00080018, 'UI', '1.2.3'),
  element(0x00420011, 'OB', latin1('\r\n--b0undar\r\n--b0undaryy\r')),
]);
const PIECES = [
  '\r\n',
  '\n',
  '--',
  '\r\n--b0undary',
  '\r\n--b0undary--',
  '\r\n--b0undary\r\n\r\n',
  ' \t',
  'Content-Type: ',
];

export function makeSeeds() {
  const bodies = [
    multipart([FILE]),
    multipart([FILE, FILE]),
    multipart([]),
    multipart([FILE], { lineBreak: '\n' }),
    multipart([FILE], { type: 'application/dicom;\r\n transfer-syntax=1.2.840.10008.1.2.1' }),
    concat([latin1('A preamble\r\n'), multipart([FILE]), latin1('An epilogue')]),
    multipart([gzipSync(FILE)]),
  ];
  return bodies.map((bytes) => ({ bytes }));
}

/** Puts pieces of the syntax in, and takes bytes out. */
export function mutate({ bytes }, random) {
  let result = bytes;
  for (let count = random.below(4); count >= 0; count--) {
    const at = Math.max(
      random.pick([random.below(60), result.length - random.below(30), random.below(result.length + 1)]),
      0,
    );
    const piece = random.pick([latin1(random.pick(PIECES)), Uint8Array.of(random.below(256)), new Uint8Array(0)]);
    result = concat([
      result.subarray(0, at),
      piece,
      result.subarray(at + random.pick([0, 0, 1, 2, 50, result.length])),
    ]);
  }
  return result;
}

/** What a retrieve gives, ending with its error if it has one, when the body arrives in chunks of this size. */
async function retrieved(bytes, size, contentType) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.slice(i * size, (i + 1) * size),
  );
  const read = async () => ({ done: chunks.length === 0, value: chunks.shift() });
  const body = { getReader: () => ({ read, cancel: async () => undefined }) };
  const fetch = async () => ({ ok: true, status: 200, headers: new Headers({ 'Content-Type': contentType }), body });
  const found = [];
  const ending = await outcome(async () => {
    for await (const dataset of dicomWebClient('http://localhost/', { fetch }).retrieve({ study: '1' }))
      found.push([...dataset].map(({ tag, length }) => `${tag}:${length}`).join());
  });
  return [...found, isRefusal(ending) ? digest(ending) : 'whole'];
}

export async function check(bytes, random) {
  const contentType = random.pick(['multipart/related; boundary=b0undary', 'multipart/related']);
  const whole = await retrieved(bytes, Math.max(bytes.length, 1), contentType);
  assert.deepEqual(
    await retrieved(bytes, 5 + random.below(90), contentType),
    whole,
    'the result depends on the chunks',
  );
  if (whole.at(-1) === 'whole')
    assert.ok(Buffer.from(bytes).includes('--', 2), 'a body passed without its closing boundary');
  await outcome(() => open(bytes));
}
