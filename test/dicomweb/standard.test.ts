// The clauses of PS3.18 that servers seldom exercise.
import { describe, expect, test } from 'vitest';
import { dicomWebClient } from '../../src/dicomweb/index.js';
import { decodeFrame, load, parse, write } from '../../src/index.js';
import { BIG_ENDIAN, bytesOf, element, IMPLICIT, latin1 } from '../builders/file.mjs';
import { multipart } from '../builders/multipart.mjs';
import { rejectionOf } from '../support/expect.js';
import { instance, RLE, STUDY } from './instances.mjs';
import { all, FILES, metadataOf, mock, octets, uid } from './support.js';

/** The metadata of one instance, on a server that gives `answer` to every other request. */
async function metadataWith(json, answer) {
  const { web } = await mock(({ url }) => (url.endsWith('metadata') ? { json: [json] } : answer));
  return (await web.metadata({ study: STUDY }))[0];
}

describe('search', () => {
  test.each([
    ['a list of what is no UID', 'series', { Modality: ['CT', 'MR'] }, {}, /no UID/],
    ['one attribute twice', 'studies', { PatientID: '1', '00100020': '2' }, {}, /twice/],
    ['a key of a lower level', 'studies', { Modality: 'CT' }, {}, /search for series/],
    ['a private key without its creator', 'studies', { '00231001': '1' }, {}, /00230010/],
    ['a private field without its creator', 'studies', {}, { include: [0x00231102] }, /00230011/],
  ])('%s is refused (8.3.4, 10.6.1.2.1)', async (_, level, query, options, message) => {
    const { web, requests } = await mock(() => ({ status: 204 }));
    expect((await rejectionOf(all(web.search(level, query, options)))).message).toMatch(message);
    expect(requests).toEqual([]);
  });

  const [study, series] = [{ StudyInstanceUID: '1' }, { SeriesInstanceUID: '2' }];

  test.each([
    ['instances', { ...study, ...series, InstanceNumber: 3 }, '/studies/1/series/2/instances?00200013=3'],
    ['instances', { ...study, ...series, Modality: 'CT' }, '/studies/1/instances?0020000E=2&00080060=CT'],
    ['series', { ...study, StudyDate: '20240101' }, '/series?0020000D=1&00080020=20240101'],
    ['studies', { '00230010': 'Acme', '00231001': '7' }, '/studies?00230010=Acme&00231001=7'],
  ])('the resource for %s is one that allows the keys %o (10.6.1.2.1)', async (level, query, url) => {
    const { web, requests } = await mock(() => ({ status: 204 }));
    await all(web.search(level, query));
    expect(requests[0].url).toBe(`/web${url}&limit=200`);
  });
});

describe('retrieve', () => {
  test('another syntax than was asked for is a warning (8.7.3.1)', async () => {
    const { web } = await mock(() => ({ body: multipart([instance(1, { encoding: RLE }), FILES[1]]) }));
    const found = await all(web.retrieve({ study: STUDY }, { transferSyntax: 'rle' }));
    expect(found.map(({ warnings }) => warnings.map(({ code }) => code))).toEqual([[], ['server-warning']]);
  });

  test('a boundary may hold a space (8.6.1.2.1)', async () => {
    const headers = { 'Content-Type': 'multipart/related; boundary=a b ; type="application/dicom"' };
    const { web } = await mock(() => ({ body: multipart(FILES, { boundary: 'a b' }), headers }));
    expect(await all(web.retrieve({ study: STUDY }))).toHaveLength(3);
  });

  test('partial metadata is an error (10.4.3.1)', async () => {
    const { web } = await mock(() => ({ status: 206, json: [metadataOf(FILES[0])] }));
    expect(await rejectionOf(web.metadata({ study: STUDY }))).toMatchObject({ code: 'source-failed', status: 206 });
  });
});

describe('bulk data', () => {
  const json = metadataOf(FILES[0], { '00281201': { vr: 'OW', BulkDataURI: 'bulk' } });
  const part = (options) => multipart([Uint8Array.of(1, 0, 2, 0)], { type: 'application/octet-stream', ...options });
  const tags = ['RedPaletteColorLookupTableData'];

  test('is little endian (8.7.3.3.1)', async () => {
    const dataset = await metadataWith(json, { body: part({ headers: ['content-length: 4'] }) });
    await load(dataset, { tags });
    expect(dataset.get(tags[0])).toEqual(Uint16Array.of(1, 2));
  });

  test.each([
    ['is shorter than it says', { body: part({ headers: ['Content-Length: 6'] }) }, 'truncated'],
    ['has an encoding of its own', { body: part({ headers: ['Content-Encoding: deflate'] }) }, 'unsupported'],
    ['is big endian', { body: part({ type: `a/b; transfer-syntax=${BIG_ENDIAN.uid}` }) }, 'unsupported'],
    ['is partial', { body: part(), status: 206 }, 'source-failed'],
  ])('that %s does not pass for the value (8.6.1.2, 8.7.3.3, 10.4.3.1)', async (_, answer, code) => {
    expect((await rejectionOf(load(await metadataWith(json, answer), { tags }))).code).toBe(code);
  });
});

describe('what the metadata left out', () => {
  test('may be pixels that are floats', async () => {
    const json = metadataOf(instance(1, { image: { rows: 1, columns: 2, bitsAllocated: 32 } }));
    for (const tag of ['00280101', '00280102', '00280103', '7FE00010']) delete json[tag];
    const floats = Float32Array.of(0.5, -2);
    const dataset = await metadataWith(json, { body: bytesOf(floats), headers: octets });
    expect((await decodeFrame(dataset)).data).toEqual(floats);
  });

  test('is an error if the instance lacks it too', async () => {
    const json = metadataOf(FILES[0], { '00660016': { vr: 'OF', Value: [1] } });
    const dataset = await metadataWith(json, { body: multipart([FILES[0]]) });
    expect((await rejectionOf(load(dataset))).code).toBe('source-changed');
  });

  test('comes with the pixels, but undoes no edit', async () => {
    const binary = (tag, text) => element(tag, 'OB', latin1(text));
    const more = [
      binary(0x00282000, 'kept'),
      element(0x00290010, 'LO', 'ACME'),
      binary(0x00291001, 'Secret'),
      binary(0x00420011, 'Secret'),
    ];
    const file = instance(1, { more });
    const json = metadataOf(file);
    for (const tag of ['00282000', '00291001', '00420011']) delete json[tag];
    const dataset = await metadataWith(json, { body: multipart([file]) });
    for (const key of [0x00290010, 'EncapsulatedDocument']) dataset.delete(key);
    const written = Buffer.from(await write(dataset.set('PhotometricInterpretation', 'MONOCHROME1')));
    expect(['kept', 'MONOCHROME1', 'Secret'].map((text) => written.includes(text))).toEqual([true, true, false]);
  });
});

describe('store', () => {
  const failure = (reason) => ({ vr: 'SQ', Value: [{ '00081197': { vr: 'US', Value: [reason] } }] });
  const fileIn = ({ body }) => parse(body.subarray(body.indexOf('\r\n\r\n') + 4, body.lastIndexOf('\r\n--')));

  test.each([IMPLICIT, BIG_ENDIAN])('a refused file in $uid is sent again as explicit (8.7.3)', async (encoding) => {
    const json = { '00081198': failure(0xc122) };
    json['00081198'].Value[0]['00081155'] = uid('1.2.999.2.1');
    const { web, requests } = await mock((_, count) => (count === 1 ? { status: 409, json } : { status: 200 }));
    expect(await web.store(instance(1, { encoding }))).toEqual([{ stored: true, instance: '1.2.999.2.1' }]);
    const sent = requests.map(fileIn);
    expect(sent.map(({ transferSyntax }) => transferSyntax)).toEqual([encoding.uid, '1.2.840.10008.1.2.1']);
    expect(sent[1].equals(parse(FILES[0]))).toBe(true);
  });

  test('a failure that names no instance is not taken for success (I.1)', async () => {
    const { web } = await mock(() => ({ json: { '0008119A': failure(0xa700) } }));
    expect(await web.store(FILES)).toMatchObject(Array(3).fill({ stored: false, reason: 0xa700 }));
  });

  test('nor is an empty list, which Orthanc gives for a part that it passes over', async () => {
    const { web } = await mock(() => ({ json: { '00081199': { vr: 'SQ' } } }));
    expect(await web.store(FILES)).toMatchObject(Array(3).fill({ stored: false }));
  });

  test('nor is the search that a browser makes of a redirected upload', async () => {
    const fetch = async (_, { redirect }) =>
      Object.defineProperty(
        Response.json([]),
        ...(redirect ? ['type', { value: 'opaqueredirect' }] : ['redirected', { value: true }]),
      );
    const { message } = await rejectionOf(dicomWebClient('http://localhost/web', { fetch }).store(FILES));
    expect(message).toContain('redirects');
  });
});
