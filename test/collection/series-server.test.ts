import { expect, onTestFinished, test } from 'vitest';
import { loadVolume, serveFrames } from '../../src/collection/index.js';
import { dicomWebClient } from '../../src/dicomweb/index.js';
import { encodedFrame, parse, toDicomJson, write } from '../../src/index.js';
import { toNifti } from '../../src/nifti/index.js';
import { mrSeries } from '../builders/mr.mjs';
import { multipart } from '../builders/multipart.mjs';
import { serve } from '../support/server.js';
import { all } from './support.js';

/**
 * The metadata of these files, from a server that keeps their pixels and CSA headers back, and counts requests. After
 * the first frame, it answers for none until `together` have been asked for.
 */
async function metadataOf(files, together = 0) {
  const datasets = files.map((bytes) => parse(bytes));
  const load = { active: 0, most: 0, frames: 0 };
  let openGate: (value?: unknown) => void;
  const gate = new Promise((resolve) => (openGate = resolve));
  const origin = await serve(async ({ url }, response) => {
    const [, uid, wanted] = /([\d.]+)\/(frames|csa|metadata)/.exec(url) ?? [];
    if (wanted === 'metadata') {
      const described = datasets.map(async (dataset) => {
        const json = await toDicomJson(dataset);
        const bulk = (vr, name) => ({ vr, BulkDataURI: `${origin}/${dataset.get('SOPInstanceUID')}/${name}` });
        return {
          ...json,
          ...(json['00291010'] && { '00291010': bulk('OB', 'csa') }),
          '7FE00010': bulk('OW', 'pixels'),
        };
      });
      response.writeHead(200, { 'Content-Type': 'application/dicom+json' });
      return response.end(JSON.stringify(await Promise.all(described)));
    }
    const dataset = datasets.find((one) => one.get('SOPInstanceUID') === uid);
    load.most = Math.max(load.most, ++load.active);
    load.frames += Number(wanted === 'frames');
    if (load.active >= together) openGate();
    if (load.frames > 1) await gate;
    load.active--;
    const isRle = wanted === 'frames' && dataset.transferSyntax.endsWith('.5');
    const type = isRle ? 'image/dicom-rle' : 'application/octet-stream';
    const part = wanted === 'csa' ? dataset.get(0x00291010) : await encodedFrame(dataset);
    response.writeHead(200, { 'Content-Type': `multipart/related; type="${type}"; boundary="b0undary"` });
    return response.end(multipart([part], { type: `${type}; transfer-syntax=${dataset.transferSyntax}` }));
  });
  return { load, datasets: await dicomWebClient(origin).metadata({ study: '1.2.3' }) };
}

test.each([
  ['explicit', 0],
  ['explicit', 1],
  ['rle', 0],
  ['rle', 1],
] as const)('%s frames are each fetched once, a few at a time, with %i workers', async (transferSyntax, count) => {
  const plain = mrSeries({ vendor: 'siemens', slices: 14, weightings: [{ b: 0 }] });
  const { load, datasets } = await metadataOf(
    await Promise.all(plain.map((bytes) => write(parse(bytes), { transferSyntax }))),
    2,
  );
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  serveFrames(port2);
  const { data } = await loadVolume(datasets, { workers: count ? [port1] : [], strict: true });
  expect([data, load.frames, load.most > 1 && load.most <= 6]).toEqual([(await loadVolume(plain)).data, 14, true]);
});

test('mosaics get their CSA headers from the server', async () => {
  const files = mrSeries({ vendor: 'mosaic', sense: -1 });
  const [[local], [remote]] = [await all(toNifti(files)), await all(toNifti((await metadataOf(files)).datasets))];
  expect([remote.bytes, remote.bvec, remote.warnings]).toEqual([local.bytes, local.bvec, []]);
});
