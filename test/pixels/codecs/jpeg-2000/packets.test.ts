// An encoder's packets, arranged again in the ways that T.800 A.7, A.8 and B.12 allow. Each must give the image back.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concat, hex, latin1 } from '../../../builders/file.mjs';
import { bigEndian, planesOf, segment } from '../../../builders/jpeg-2000.mjs';
import { COLOR, decode, expectPlanes, hasEncoders, partOne, tilePart, tilesOf } from './support.js';

const [SOP, POC, PPM, PPT] = [0xff91, 0xff5f, 0xff60, 0xff61];
/** The loops of B.12.1 from the outermost, where each resolution has one precinct. */
const LOOPS = ['lrc', 'rlc', 'rcl', 'crl', 'crl'];

const upTo = (max) => fc.noBias(fc.integer({ min: 0, max }));
const span = fc.tuple(upTo(2), upTo(2)).map((ends) => [Math.min(...ends), Math.max(...ends) + 1]);
const volumes = fc.record({ order: upTo(4), r: span, c: span, l: upTo(2).map((last) => [0, last + 1]) });
const everything = upTo(4).map((order) => ({ order, r: [0, 33], c: [0, 256], l: [0, 9] }));
/** The volume of each tile-part of a tile. */
const plans = fc.tuple(fc.array(volumes, { maxLength: 4 }), everything).map((parts) => parts.flat());

const changeOf = ({ order, r, c, l }) => [r[0], c[0], 0, l[1], r[1], c[1] % 256, order];

/** Two tiles of three layers, resolutions and components. Each packet is its header and its body. */
function encode() {
  const { main, tiles } = tilesOf(partOne(COLOR, '-t 23,38 -r 9,4,1 -SOP -EPH'));
  const packetsOf = (tile) =>
    Array.from(tile.toString('latin1').matchAll(/\xff\x91.{4}(.*?\xff\x92)(.*?)(?=\xff\x91|$)/gs), (match) =>
      match.slice(1).map(latin1),
    );
  return { main, tiles: tiles.map(packetsOf) };
}

/** For each volume, the packets that no earlier one has had (B.12.2), with their numbers in the new order. */
function arrange(packets, plan) {
  const sent = new Set();
  return plan.map((volume) =>
    Array.from({ length: 27 }, (_, i) => [Math.floor(i / 9), Math.floor(i / 3) % 3, i % 3])
      .map((counters) => Object.fromEntries(counters.map((value, i) => [LOOPS[volume.order][i], value])))
      .filter((place) => Object.entries(place).every(([axis, at]) => at >= volume[axis][0] && at < volume[axis][1]))
      .map(({ l, r, c }) => packets[9 * l + 3 * r + c])
      .filter((packet) => !sent.has(packet))
      .map((packet) => ({ header: packet[0], body: packet[1], number: sent.add(packet).size - 1 })),
  );
}

/** Two segments, the later one first. */
const packed = (marker, bytes) =>
  concat([segment(marker, [1], bytes.subarray(9)), segment(marker, [0], bytes.subarray(0, 9))]);
const headersOf = (packets) => concat(packets.map(({ header }) => header));

/** A stream whose tiles take turns. `place` says where packet headers go, and every `period`th packet has an SOP. */
function streamOf({ main, tiles }, tilePlans, { place, period, areChangesEarly }) {
  const parts = tilePlans
    .flatMap((plan, tile) => {
      const arranged = arrange(tiles[tile], plan);
      return arranged.map((packets, index) => ({ plan, tile, index, packets, all: arranged.flat() }));
    })
    .sort((a, b) => a.index - b.index);
  const written = parts.map(({ plan, tile, index, packets, all }) => {
    const changes = areChangesEarly ? (index === 0 ? plan : []) : [plan[index]];
    const apart = { 'each PPT': packets, 'the first PPT': index === 0 ? all : [] }[place] ?? [];
    const segments = concat([
      changes.length > 0 ? segment(POC, ...changes.map(changeOf)) : [],
      apart.length > 0 ? packed(PPT, headersOf(apart)) : [],
    ]);
    const data = packets.flatMap(({ header, body, number }) => [
      number % period === 0 ? segment(SOP, bigEndian(number, 2)) : [],
      place === 'the packets' ? header : [],
      body,
    ]);
    return tilePart(tile, index, segments, concat(data));
  });
  const listed = parts.map(({ packets }) => headersOf(packets)).flatMap((bytes) => [bigEndian(bytes.length, 4), bytes]);
  const overridden = segment(POC, [0, 0, 0, 3, 3, 3, 4]);
  return concat([main, overridden, place === 'PPM' ? packed(PPM, concat(listed)) : [], ...written, hex('ffd9')]);
}

describe.runIf(hasEncoders)('packets', () => {
  test.each(['the packets', 'PPM', 'each PPT', 'the first PPT'])(
    'follow the changes of order in tile-part headers, with their own headers in %s',
    (place) => {
      const encoded = encode();
      const property = fc.property(plans, plans, upTo(2), fc.boolean(), (first, second, gap, areChangesEarly) => {
        const stream = streamOf(encoded, [first, second], { place, period: gap + 1, areChangesEarly });
        expectPlanes(decode(stream), planesOf(COLOR));
      });
      fc.assert(property, { numRuns: 25, seed: 800 });
    },
  );

  test('that have changed places give a warning, if they are numbered', () => {
    const stream = Buffer.from(partOne(COLOR, '-SOP'));
    const [second, third, fourth] = [1, 2, 3].map((number) => stream.indexOf(segment(SOP, [0, number])));
    const pieces = [[0, second], [third, fourth], [second, third], [fourth]].map((ends) => stream.subarray(...ends));
    expect(decode(concat(pieces)).warnings).toEqual(['stream-markers']);
  });
});

test('the example of T.800 J.10 gives the samples that it lists', () => {
  const stream = hex(`ff4f ff51 0029 0000 00000001 00000009 00000000 00000000 00000001 00000009 00000000 00000000
    0001 070101  ff5c 0007 40 40484850  ff52 000c 00 00 0001 00 01 04 04 00 01  ff90 000a 0000 0000001e 00 01
    ff93 c7d40c 018f0dc8755d c07c2180 0fb176 ffd9`);
  expectPlanes(decode(stream), [[101, 103, 104, 105, 96, 97, 96, 102, 109]]);
});
