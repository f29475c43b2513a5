// HT blocks with the passes that no encoder here writes (T.814 7.4, 7.5 and annex B). Any bytes that obey the rules of
// stuffing are a refinement segment, so random ones are put after an encoder's cleanup segment.
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { concat, seededRandom } from '../../../builders/file.mjs';
import { assemble, decompress, split } from '../../../builders/jpeg-2000.mjs';
import { temporaryFolder } from '../../../support/outside.js';
import { decode, expectPlanes, hasEncoders, highThroughput, plainHeader } from './support.js';

/** Table B.4 of T.800. */
const PASS_COUNTS = [undefined, '0', '10', '1100', '1101', '1110'];
const LENGTH_BITS = 12;
const NONE = new Uint8Array(0);

const binary = (value, width) => value.toString(2).padStart(width, '0');

/** The cleanup segment of an image that is one block. */
function cleanupOf(side, seed) {
  const { packets } = split(highThroughput({ columns: side, rows: side, bits: 3, noise: 0.2, seed }, '-num_decomps 0'));
  const bits = Array.from(packets.subarray(0, 8), (byte, i) => binary(byte, packets[i - 1] === 0xff ? 7 : 8)).join('');
  const [, extra, rest] = /^110*10(1*)0(.*)/.exec(bits);
  return packets.subarray(-Number.parseInt(rest.slice(0, 3 + extra.length), 2));
}

function refinementOf(length, seed) {
  const random = seededRandom(seed);
  const bytes = Uint8Array.from({ length }, () => (random() < 0.3 ? 0xff : random() * 256));
  for (let i = 0; i < length; i++) if (bytes[i - 1] === 0xff || i === length - 1) bytes[i] &= 0x7f;
  return bytes;
}

/** B.10.1 of T.800. */
function stuffed(bits) {
  const bytes = [];
  for (let at = 0; at < bits.length || bytes.at(-1) === 0xff; ) {
    const width = bytes.at(-1) === 0xff ? 7 : 8;
    bytes.push(Number.parseInt(bits.slice(at, at + width).padEnd(width, '0'), 2));
    at += width;
  }
  return bytes;
}

/** A stream of one block. Each layer lists its codeword segments, as their passes and their bytes. */
function streamOf(side, style, zeroPlanes, layers) {
  const packets = layers.flatMap((segments, layer) => {
    const passes = PASS_COUNTS[segments.reduce((sum, [count]) => sum + count, 0)];
    const start = layer === 0 ? `11${'0'.repeat(zeroPlanes)}1${passes}${'1'.repeat(LENGTH_BITS - 3)}0` : `11${passes}0`;
    const lengths = segments.map(([count, bytes]) => binary(bytes.length, LENGTH_BITS + Math.floor(Math.log2(count))));
    return [stuffed(start + lengths.join('')), ...segments.map(([, bytes]) => bytes)];
  });
  return assemble({ main: plainHeader(side, { style, layers: layers.length }), packets: concat(packets) });
}

describe.runIf(hasEncoders)('an HT block', () => {
  const between = (min, max) => fc.noBias(fc.integer({ min, max }));
  const blocks = fc.record({
    side: between(3, 64),
    seed: between(1, 1000),
    length: fc.oneof(between(1, 20), between(21, 900)),
    style: fc.constantFrom(0x40, 0x48),
    zeroPlanes: between(5, 7),
  });

  test('is refined as in OpenJPEG, however its passes are spread over layers and sets', () => {
    const folder = temporaryFolder();
    const property = fc.property(blocks, ({ side, seed, length, style, zeroPlanes }) => {
      const [cleanup, outdated] = [seed, seed + 1].map((own) => [1, cleanupOf(side, own)]);
      const refinement = refinementOf(length, seed);
      const [start, end] = [refinement.subarray(0, length >> 1), refinement.subarray(length >> 1)];
      const stream = (skipped, ...layers) => streamOf(side, style, zeroPlanes - skipped, layers);
      /** OpenJPEG reads only the first form: one set in one layer. */
      const expectAlike = (...streams) => {
        const planes = decompress(folder, streams[0]);
        for (const each of streams) expectPlanes(decode(each), planes);
      };
      expectAlike(
        stream(0, [cleanup]),
        stream(0, [cleanup, [1, NONE]]),
        stream(0, [cleanup, [2, NONE]], [[1, NONE]]),
        stream(1, [[4, cleanup[1]]]),
      );
      expectAlike(stream(0, [cleanup, [1, refinement]]), stream(0, [cleanup], [[1, refinement]]));
      expectAlike(
        stream(0, [cleanup, [2, refinement]]),
        stream(0, [cleanup, [1, start]], [[1, end]]),
        stream(
          2,
          [[2, NONE]],
          [[3, NONE]],
          [
            [2, cleanup[1]],
            [2, refinement],
          ],
        ),
        stream(2, [outdated, [2, end]], [[1, NONE], [2, NONE], cleanup], [[2, refinement]]),
      );
    });
    fc.assert(property, { numRuns: 20, seed: 814, endOnFailure: true });
  });
});
