// What the header of a large file costs over HTTP, counted by a server on loopback.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { open, parse } from 'dicomet';
import { ctFile } from '../data/generate.mjs';
import { inNode } from './footprint.mjs';

const FRAMES = 200;

/** A response counts in full, even if the client hangs up early. */
async function costOfHeader(bytes) {
  const cost = { requests: 0, KB: 0 };
  const server = createServer((request, response) => {
    const [isRange, first = 0, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range) ?? [];
    const start = Number(first);
    const body = bytes.subarray(start, last ? Number(last) + 1 : undefined);
    cost.requests++;
    if (request.method !== 'HEAD') cost.KB += body.length / 1000;
    if (isRange) response.setHeader('Content-Range', `bytes ${start}-${start + body.length - 1}/${bytes.length}`);
    response.writeHead(isRange ? 206 : 200, { 'Content-Length': body.length, ETag: '"1"' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const remote = await open(`http://127.0.0.1:${server.address().port}/image.dcm`);
    const isSame = ({ tag, vr, text }) => ['OB', 'OW', 'SQ'].includes(vr) || remote.element(tag)?.text === text;
    if (![...parse(bytes)].every(isSame)) throw new Error('The remote header differs from the local one');
    return cost;
  } finally {
    server.closeAllConnections();
    server.close();
  }
}

async function run() {
  const costs = [];
  for (const syntax of ['explicit', 'rle']) costs.push(await costOfHeader(await ctFile(syntax, FRAMES)));
  return ['KB', 'requests'].map((unit) => ({ unit, ours: Math.max(...costs.map((cost) => cost[unit])), files: 2 }));
}

export const remoteProbe = {
  name: 'Header of a remote file',
  timed: `open(url) and every text attribute, for ${FRAMES} CT frames, uncompressed and in RLE; the dearer of the two.`,
  runsIn: inNode,
  run,
};
