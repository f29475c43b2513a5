import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { onTestFinished } from 'vitest';

/** Runs a server on loopback until the test ends, and gives its origin. */
export async function serve(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves one file on loopback until the test ends. Its fields may be changed between requests. */
export async function serveFile(bytes, settings = {}) {
  const served = { bytes, ranges: true, etag: '"1"', longestRange: Infinity, requests: [], sent: 0, ...settings };
  function* counted(body) {
    for (let start = 0; start < body.length; start += 16384) {
      const chunk = body.subarray(start, start + 16384);
      served.sent += chunk.length;
      yield chunk;
    }
  }
  const origin = await serve((request, response) => {
    served.requests.push(request.headers);
    // Each fault answers one request.
    if (served.faults?.length) return served.faults.shift()(request, response);
    if (request.url !== '/image.dcm') return response.writeHead(404).end();
    const size = served.bytes.length;
    const range = served.ranges && /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? '');
    const start = range ? Number(range[1]) : 0;
    const end = range ? Math.min(Number(range[2]) + 1, size, start + served.longestRange) : size;
    if (range && start >= size) return response.writeHead(416).end();
    if (range && !served.hidesRange) response.setHeader('Content-Range', `bytes ${start}-${end - 1}/${size}`);
    if (!served.hidesLength) response.setHeader('Content-Length', end - start);
    response.writeHead(range ? 206 : 200, { ETag: served.etag, ...served.headers });
    if (request.method === 'HEAD') return response.end();
    return Readable.from(counted(served.bytes.subarray(start, end)), { highWaterMark: 1 }).pipe(response);
  });
  served.url = `${origin}/image.dcm`;
  return served;
}
