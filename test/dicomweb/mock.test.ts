// What a real Orthanc never does, from a server on loopback.
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { dicomWebClient } from '../../src/dicomweb/index.js';
import { decodeFrame, load, parse } from '../../src/index.js';
import { bytesOf, element, latin1, pixelData } from '../builders/file.mjs';
import { multipart } from '../builders/multipart.mjs';
import { rleFrame } from '../builders/rle.mjs';
import { inChunks } from '../read/sources.js';
import { errorOf, rejectionOf } from '../support/expect.js';
import { instance, RLE, STUDY, samplesOf } from './instances.mjs';
import { all, FILES, MULTIPART, metadataOf, mock, octets, uid } from './support.js';

describe('search', () => {
  const studies = Array.from({ length: 7 }, (_, i) => ({ '0020000D': uid(`1.${i}`) }));
  const uidsOf = async (results) => (await all(results)).map((study) => study.get('StudyInstanceUID'));
  const capped =
    (headers) =>
    ({ query }) => {
      const json = studies.slice(Number(query.get('offset'))).slice(0, Math.min(3, Number(query.get('limit'))));
      return json.length > 0 ? { json, headers } : { status: 204 };
    };

  test.each([{ Warning: '299 web: There are 4 additional results that can be requested' }, {}])(
    'pages past a cap, with %o',
    async (headers) => {
      const { web } = await mock(capped(headers));
      const found = await all(web.search('studies'));
      expect([found.length, found[6].get('StudyInstanceUID'), found[0].warnings]).toEqual([7, '1.6', []]);
      expect(await uidsOf(web.search('studies', {}, { limit: 4 }))).toEqual(['1.0', '1.1', '1.2', '1.3']);
    },
  );

  test('ends on a server that ignores the offset, and says if results may be missing', async () => {
    const { web } = await mock(({ query }) => ({ json: studies.slice(0, Number(query.get('limit'))) }));
    expect(await uidsOf(web.search('studies'))).toHaveLength(7);
    expect((await rejectionOf(all(web.search('studies', {}, { pageSize: 3 })))).message).toContain('may be missing');
  });

  test("passes on the server's other warnings", async () => {
    const { web } = await mock(capped({ Warning: '299 web: The fuzzymatching parameter is not supported.' }));
    const [{ warnings }] = await all(web.search('studies', { PatientName: 'Do' }, { fuzzy: true, limit: 1 }));
    expect(warnings).toMatchObject([{ code: 'server-warning', message: expect.stringContaining('fuzzymatching') }]);
  });

  test('keeps values in the query and the path as text', async () => {
    const { web, requests } = await mock((_, count) =>
      count === 1 ? { json: [{ '0020000E': uid('2') }] } : { status: 204 },
    );
    const query = {
      StudyInstanceUID: '../x?y',
      SeriesDescription: 'a&b=c, d+é',
      SeriesInstanceUID: ['1', '2'],
      'RequestAttributesSequence.00400009': 5,
    };
    const [series] = await all(web.search('series', query, { include: ['SeriesDate'] }));
    expect(requests[0].url).toBe(
      '/web/studies/..%2Fx%3Fy/series?0008103E=a%26b%3Dc%2C%20d%2B%C3%A9&0020000E=1,2&00400275.00400009=5&includefield=00080021&limit=200',
    );
    expect(series.get('StudyInstanceUID')).toBe('../x?y');
  });

  test('refuses what a server would take for something wider', async () => {
    const { web, requests } = await mock(() => ({ status: 204 }));
    expect((await rejectionOf(all(web.search('studies', { PatientId: '1' })))).code).toBe('unknown-keyword');
    const calls = [
      all(web.search('studies', { StudyInstanceUID: [] })),
      all(web.search({ PatientID: '1' })),
      web.metadata({ study: '..' }),
      web.metadata({ study: '1', seriesUid: '2' }),
      web.metadata({ study: '1', instance: '3' }),
      web.metadata('1.2.3'),
      web.store('image.dcm'),
    ];
    for (const error of await Promise.all(calls.map(rejectionOf))) expect(error.code).toBe('invalid-argument');
    expect(errorOf(() => dicomWebClient('file:///archive')).code).toBe('invalid-argument');
    expect(requests).toEqual([]);
  });
});

describe('retrieve', () => {
  const numbersOf = (datasets) => datasets.map((dataset) => dataset.get('InstanceNumber'));

  test.each([1, 7])('gives each instance before the next has come, in chunks of %i bytes', async (size) => {
    const chunks = inChunks(multipart(FILES), size);
    let sent = 0;
    async function pull(controller) {
      const { done, value } = await chunks.next();
      sent += value?.length ?? 0;
      return done ? controller.close() : controller.enqueue(value);
    }
    const fetch = async () => new Response(new ReadableStream({ pull }), { headers: { 'Content-Type': MULTIPART } });
    let count = 0;
    for await (const dataset of dicomWebClient('http://localhost/web', { fetch }).retrieve({ study: STUDY })) {
      expect(dataset.equals(parse(FILES[count++]))).toBe(true);
      expect(sent).toBeLessThan(count * (FILES[0].length + 100));
    }
    expect(count).toBe(3);
  });

  test('goes on after a reset, and gives no instance twice', async () => {
    const { web } = await mock((_, count) => ({
      body: multipart(FILES).subarray(0, count === 1 ? -200 : undefined),
      breaks: count === 1,
    }));
    expect(numbersOf(await all(web.retrieve({ study: STUDY })))).toEqual([1, 2, 3]);
  });

  test.each([
    [{ body: multipart(FILES).subarray(0, -30) }, [1, 2], 'truncated'],
    [{ body: multipart(FILES), status: 206 }, [1, 2, 3], 'source-failed'],
    [{ body: multipart([FILES[0], latin1('{"error": 1}')]) }, [1], 'not-dicom'],
    [{ body: '<html>', headers: { 'Content-Type': 'text/html' } }, [], 'not-dicom'],
  ])('fails for what is missing, after what came: %#', async (answer, numbers, code) => {
    const { web } = await mock(() => answer);
    const found = [];
    const reading = async () => {
      for await (const dataset of web.retrieve({ study: STUDY })) found.push(dataset);
    };
    expect([(await rejectionOf(reading())).code, numbersOf(found)]).toEqual([code, numbers]);
  });

  test('takes the default syntax from a server that refuses *, and stops at a signal', async () => {
    const { web } = await mock(({ headers }) =>
      headers.accept.includes('*') ? { status: 406 } : { body: multipart(FILES) },
    );
    const controller = new AbortController();
    const instances = web.retrieve({ study: STUDY }, { signal: controller.signal });
    expect((await instances.next()).value.get('InstanceNumber')).toBe(1);
    controller.abort();
    expect((await rejectionOf(instances.next())).code).toBe('aborted');
  });
});

describe('metadata', () => {
  const samples = async (dataset, index) => Array.from((await decodeFrame(dataset, index)).data);

  test.each([
    [{ body: multipart([rleFrame(samplesOf(1))], { type: `application/octet-stream; transfer-syntax="${RLE.uid}"` }) }],
    [{ body: multipart([rleFrame(samplesOf(1))], { type: 'image/x-dicom-rle' }) }],
    [
      {
        body: multipart([rleFrame(samplesOf(1))], { type: 'x/y' }),
        headers: { 'Content-Type': `multipart/related; type="x/y; transfer-syntax=${RLE.uid}"; boundary=b0undary` },
      },
    ],
    [{ body: bytesOf(samplesOf(1)), headers: octets }],
  ])('a frame is understood however its syntax is named: %#', async (frame) => {
    const { web, requests } = await mock((_, count) => (count === 1 ? { json: [metadataOf(FILES[0])] } : frame));
    expect(await samples((await web.metadata({ study: STUDY }))[0])).toEqual([...samplesOf(1)]);
    expect(requests.map(({ url }) => url)).toEqual([
      `/web/studies/${STUDY}/metadata`,
      `/web/studies/${STUDY}/series/1.2.999.2/instances/1.2.999.2.1/frames/1`,
    ]);
  });

  test('a color frame that the server may have decoded comes from the instance, which is fetched once', async () => {
    const image = { rows: 1, columns: 2, frames: 2, samplesPerPixel: 3, bitsAllocated: 8, photometric: 'YBR_FULL' };
    const file = instance(1, {
      image,
      pixels: pixelData(Uint8Array.of(9, 128, 128, 9, 128, 128, 70, 128, 128, 70, 128, 128)),
    });
    const { web, requests } = await mock(({ url }) =>
      url.endsWith('metadata')
        ? { json: [metadataOf(file)] }
        : url.includes('frames')
          ? { body: new Uint8Array(6).fill(9), headers: octets }
          : { body: multipart([file]) },
    );
    const [dataset] = await web.metadata({ study: STUDY });
    expect([await samples(dataset, 0), await samples(dataset, 1)]).toEqual([Array(6).fill(9), Array(6).fill(70)]);
    expect(requests).toHaveLength(3);
  });

  test('at most six frames are asked for at a time', async () => {
    const json = [metadataOf(instance(1, { image: { frames: 20 } }))];
    const waiting = [];
    const fetch = async (url) =>
      url.endsWith('metadata')
        ? Response.json(json)
        : new Promise((resolve) => {
            const body = bytesOf(samplesOf(Number(url.split('/').at(-1))));
            waiting.push(() => resolve(new Response(body, { headers: octets })));
          });
    const [dataset] = await dicomWebClient('http://localhost/web', { fetch }).metadata({ study: STUDY });
    const frames = Array.from({ length: 20 }, (_, i) => samples(dataset, i));
    for (let answered = 0; answered < 20; answered++) {
      await expect.poll(() => waiting.length, { timeout: 60_000, interval: 1 }).toBe(Math.min(6, 20 - answered));
      waiting.shift()();
    }
    expect((await Promise.all(frames)).map(([first]) => first / 300)).toEqual(frames.map((_, i) => i + 1));
  });

  test('credentials reach no other origin, by a bulk data URI or by a redirect', async () => {
    const other = await mock(() => ({ body: 'abcd', headers: octets }));
    const bulk = (BulkDataURI) => ({ vr: 'OB', BulkDataURI });
    const more = {
      '00420011': bulk(`${other.origin}/direct`),
      '00282000': bulk('away'),
      '00440009': bulk('../near'),
      '04000520': bulk('file:///image.dcm'),
    };
    let tokens = 0;
    const headers = () => ({ Authorization: `Bearer secret${++tokens}`, 'X-Api-Key': 'secret' });
    const { web, requests } = await mock(
      ({ url }) => {
        if (url.endsWith('metadata')) return { json: [metadataOf(FILES[0], more)] };
        if (url.endsWith('home')) return { body: multipart([latin1('home')]) };
        return { status: 302, headers: { Location: url.endsWith('away') ? `${other.origin}/moved` : '/home' } };
      },
      { headers },
    );
    const [dataset] = await web.metadata({ study: STUDY });
    await load(dataset, { tags: ['EncapsulatedDocument', 'ICCProfile', 0x00440009] });
    expect([dataset.get('EncapsulatedDocument'), dataset.get('ICCProfile'), dataset.element(0x00440009).bytes]).toEqual(
      ['abcd', 'abcd', 'home'].map(latin1),
    );
    expect(other.requests.map(({ url }) => url).sort()).toEqual(['/direct', '/moved']);
    expect(
      JSON.stringify(other.requests) + inspect([web, dataset], { depth: null }) + JSON.stringify(dataset),
    ).not.toContain('secret');
    expect(new Set(requests.map(({ headers }) => headers.authorization)).size).toBe(4);
    expect((await rejectionOf(load(dataset, { tags: ['EncryptedContent'] }))).message).toContain(
      'not a plain HTTP URL',
    );
  });

  test('a user and a password in the URL become a header, and stay out of messages', async () => {
    const { origin, requests } = await mock(() => ({ status: 401 }));
    const { message, status } = await rejectionOf(
      dicomWebClient(`${origin.replace('//', '//al:p%40ss@')}?key=k`).metadata({ study: '1' }),
    );
    expect([status, message]).toEqual([401, `Cannot fetch ${origin}/studies/1/metadata: HTTP 401 Unauthorized`]);
    expect(requests).toMatchObject([
      { url: '/studies/1/metadata?key=k', headers: { authorization: `Basic ${btoa('al:p@ss')}` } },
    ]);
  });
});

describe('store', () => {
  const listing = (number, more) => ({ '00081155': uid(`1.2.999.2.${number}`), ...more });

  test('202 gives each instance its own outcome, and what is no instance is not sent', async () => {
    const json = {
      '00081198': { vr: 'SQ', Value: [listing(2, { '00081197': { vr: 'US', Value: [0xa700] } })] },
      '00081199': { vr: 'SQ', Value: [listing(3, { '00081196': { vr: 'US', Value: [0xb000] } }), listing(1)] },
    };
    const { web, requests } = await mock(() => ({ status: 202, json }));
    const outcomes = await web.store(
      [parse(FILES[0]), new Blob([FILES[1]]), FILES[2], latin1('%PDF-1.7'), FILES[0].subarray(0, -4)],
      { study: STUDY },
    );
    expect(outcomes.map(({ stored, reason, error }) => [stored, reason, error?.code])).toEqual([
      [true, undefined, undefined],
      [false, 0xa700, 'write-failed'],
      [true, 0xb000, undefined],
      [false, undefined, 'not-dicom'],
      [false, undefined, 'truncated'],
    ]);
    const [{ url, headers, body }] = requests;
    expect([requests.length, url]).toEqual([1, `/web/studies/${STUDY}`]);
    const parts = body
      .toString('latin1')
      .split(`--${headers['content-type'].split('boundary=')[1]}`)
      .slice(1, -1);
    expect(parts.map((part) => latin1(part.slice(part.indexOf('\r\n\r\n') + 4, -2)))).toEqual(FILES);
  });

  test('instances that a refusal does not list are sent again alone', async () => {
    const bad = instance(9, { more: [element(0x00321060, 'LO', 'BAD!')] });
    const { web } = await mock(({ body }) => (body.includes('BAD!') ? { status: 400, body: 'No' } : { status: 204 }));
    expect((await web.store([FILES[0], bad, FILES[1]])).map(({ stored, error }) => [stored, error?.status])).toEqual([
      [true, undefined],
      [false, 400],
      [true, undefined],
    ]);
  });

  test.each([{ status: 401 }, { body: '<html>', headers: { 'Content-Type': 'text/html' } }])(
    'a refused login is an error: %o',
    async (answer) => {
      const { web } = await mock(() => answer);
      expect((await rejectionOf(web.store(FILES))).status).toBe(answer.status ?? 200);
    },
  );
});
