// A browser hides redirects from its pages. Two servers on loopback are two origins.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { IMAGE } from './samples.js';
import { browserNames, consumer, installed, startBrowser } from './support.js';

/** Runs in the page. A search gives whether it ended, or else its error. */
async function followRedirects({ open }, { dicomWebClient }) {
  const options = { headers: { 'X-Api-Key': 'secret' }, retries: 0 };
  const columns = async (path) => (await open(path, options)).get('Columns');
  const search = (path) =>
    dicomWebClient(path, options)
      .search('studies')
      .next()
      .then(
        ({ done }) => done,
        ({ message }) => message,
      );
  return [await columns('/near/a'), await columns('/far/a'), await search('/near'), await search('/far')];
}

test.each(browserNames())(
  'redirects behind a key are followed in %s, by DICOMweb only within the origin',
  async (name) => {
    const asked = [];
    const finish = ({ url }, response) =>
      url.includes('studies') ? response.writeHead(204).end() : response.end(readFileSync(join(consumer, 'rle.dcm')));
    const other = await serve((request, response) => {
      asked.push(request.url);
      for (const what of ['Origin', 'Headers']) response.setHeader(`Access-Control-Allow-${what}`, '*');
      finish(request, response);
    });
    const page = `<script type="module">
    import * as main from '/dicomet/index.js';
    import * as web from '/dicomet/dicomweb.js';
    globalThis.result = (${followRedirects})(main, web);</script>`;
    const home = await serve((request, response) => {
      const [, place, rest] = /^\/(\w*)(.*)/.exec(request.url);
      if (place === '') return response.setHeader('Content-Type', 'text/html').end(page);
      if (place === 'dicomet')
        return response.setHeader('Content-Type', 'text/javascript').end(readFileSync(join(installed, 'dist', rest)));
      if (request.headers['x-api-key'] !== 'secret') return response.writeHead(403).end();
      if (place === 'here') return finish(request, response);
      return response.writeHead(302, { Location: `${place === 'far' ? other : ''}/here${rest}` }).end();
    });
    // Firefox reports a refused redirect as an error of the page, which `pageResult` would not allow.
    const tab = await (await startBrowser(name)).newPage();
    await tab.goto(home, { timeout: 120_000 });
    const refusal = 'redirects, and the headers could reach another origin';
    expect(await tab.evaluate(() => globalThis.result)).toEqual([
      IMAGE.columns,
      IMAGE.columns,
      true,
      expect.stringContaining(refusal),
    ]);
    expect(new Set(asked)).toEqual(new Set(['/here/a']));
  },
);
