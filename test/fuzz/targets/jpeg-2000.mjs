// The markers, packets and blocks of JPEG 2000 and HTJ2K, through our own decoder.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeFrameSync, encodedFrame, parse, write } from 'dicomet';
import { concat, encapsulated, hex, imageFile } from '../../builders/file.mjs';
import { box, compress, fileOf, jp2, packHeaders, planesOf } from '../../builders/jpeg-2000.mjs';
import { mutateBytes } from '../mutate-bytes.mjs';
import { isRefusal, outcomeOnUsedMemory } from '../outcome.mjs';

const GRAY = { columns: 21, rows: 18, bits: 8 };
const COLOR = { ...GRAY, components: 3 };
const DEEP = { ...GRAY, bits: 16, signed: true, noise: 2 };

/** Modes that only Debian's encoders write. They are left out where those are absent. */
const MODES = [
  ['opj_compress', DEEP, '-n 3 -M 1 -r 4,2,1 -TP L'],
  ['opj_compress', GRAY, '-n 2 -M 62 -b 4,8 -ROI c=0,U=6'],
  ['opj_compress', { ...GRAY, bits: 24 }, '-n 2'],
  ['opj_compress', COLOR, '-n 2 -I -t 16,13 -d 3,1 -p PCRL -c [8,8]'],
  ['opj_compress', COLOR, '-n 3 -r 9,1 -POC T1=0,0,2,2,3,CPRL/T1=2,0,2,3,3,RLCP'],
  ['opj_compress', { ...COLOR, columns: 20, steps: [2, 2] }, '-n 2 -mct 0 -p RPCL'],
  ['opj_compress', { ...GRAY, components: 4 }, '-n 2'],
  ['opj_compress', GRAY, '-n 3 -SOP -EPH', (stream) => packHeaders(stream, 0xff60)],
  ['opj_compress', GRAY, '-n 3 -SOP -EPH', (stream) => packHeaders(stream, 0xff61)],
  ['ojph_compress', COLOR, '-num_decomps 2 -block_size {4,8} -tile_size {13,32} -image_offset {1,3}'],
  ['ojph_compress', { ...DEEP, signed: false }, '-num_decomps 1 -qstep 0.00000001'],
];

async function packagedStreams() {
  const image = { ...GRAY, bitsAllocated: 8 };
  const dataset = parse(imageFile(image, Uint8Array.from(planesOf(GRAY)[0])));
  const streams = [];
  for (const transferSyntax of ['jpeg-2000-lossless', 'jpeg-2000', 'htj2k-lossless', 'htj2k']) {
    const lossy = !transferSyntax.endsWith('lossless');
    streams.push(await encodedFrame(parse(await write(dataset, { transferSyntax, lossy })), 0));
  }
  const palette = [
    box('pclr', hex('0002 01 0b 0123 0fff')),
    box('cmap', hex('0000 0100')),
    box('cdef', hex('0001 0000 0000 0001')),
  ];
  return [...streams, jp2(streams[0], ...palette)];
}

export async function makeSeeds() {
  const streams = await packagedStreams();
  const folder = mkdtempSync(join(tmpdir(), 'dicomet-fuzz-'));
  try {
    for (const [tool, image, options, edit = (stream) => stream] of MODES)
      streams.push(edit(compress(folder, tool, image, options)));
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
  return streams.map((bytes) => ({ bytes, dataset: parse(fileOf(bytes)) }));
}

/** Most damage keeps the length, or it would all stop at the check of the tile-parts. */
export function mutate(seed, random) {
  const { below, pick } = random;
  if (below(5) === 0) return mutateBytes(seed, random);
  const bytes = Uint8Array.from(seed.bytes);
  const coding = Buffer.from(bytes).indexOf('ff52', 'hex');
  const packets = Buffer.from(bytes).indexOf('ff93', 'hex');
  for (let count = 1 + below(4); count > 0; count--) {
    const at = pick([
      below(packets),
      coding + 4 + below(24),
      packets + 2 + below(8),
      below(bytes.length),
      below(bytes.length),
    ]);
    bytes[at] = pick([below(256), below(8), bytes[at] ^ (1 << below(8)), bytes[at] + 1, 0xff]);
  }
  return bytes;
}

export async function check(bytes, { below, pick }, { dataset }) {
  const image = {
    ...GRAY,
    samplesPerPixel: Math.min(3, dataset.get('SamplesPerPixel')),
    bitsAllocated: dataset.get('BitsAllocated'),
    bitsStored: dataset.get('BitsStored'),
    signed: dataset.get('PixelRepresentation') === 1,
  };
  const pixels = encapsulated([concat([bytes, new Uint8Array(bytes.length % 2)])]);
  const file = imageFile(image, pixels, { uid: dataset.transferSyntax });
  const region = pick([undefined, { x: below(3), y: below(3), width: 1 + below(3), height: 1 + below(3) }]);
  const options = { codec: 'jpeg-2000', maxFrameSize: 2 ** 16, reduce: pick([0, 0, 1, 2]), region };
  const frame = await outcomeOnUsedMemory(() => decodeFrameSync(parse(file), 0, options));
  if (!isRefusal(frame)) assert.equal(frame.data.length, frame.rows * frame.columns * frame.samplesPerPixel);
}
