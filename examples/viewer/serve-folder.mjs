import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join, resolve, sep } from 'node:path';

const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/** The file that a URL names, under the mount with the longest matching path. */
function locate(mounts, url) {
  const path = decodeURIComponent(url.split('?')[0]).replace(/\/$/, '/index.html');
  const prefix = Object.keys(mounts)
    .filter((candidate) => path.startsWith(candidate))
    .sort()
    .at(-1);
  const folder = resolve(mounts[prefix]);
  const file = join(folder, path.slice(prefix.length));
  if (!file.startsWith(folder + sep)) throw new Error('The path leaves the folder');
  return file;
}

/**
 * Serves `folder` at the path `base` on 127.0.0.1, and other folders at the paths that `mounts` maps to them.
 * `headers` go with every response. Returns the folder's `url` and a `close` function.
 */
export async function serveFolder(folder, { base = '/', mounts = {}, headers = {}, port = 0 } = {}) {
  const server = createServer(async (request, response) => {
    try {
      const file = locate({ [base]: folder, ...mounts }, request.url);
      const body = await readFile(file);
      response.writeHead(200, { 'Content-Type': TYPES[extname(file)] ?? 'application/octet-stream', ...headers });
      response.end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}${base}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
