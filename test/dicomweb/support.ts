import { buffer } from 'node:stream/consumers';
import { dicomWebClient } from '../../src/dicomweb/index.js';
import { parse, toDicomJson } from '../../src/index.js';
import { serve } from '../support/server.js';
import { instance } from './instances.mjs';

export { all } from '../collection/support.js';

export const FILES = [1, 2, 3].map((number) => instance(number));
export const MULTIPART = 'multipart/related; type="application/dicom"; boundary="b0undary"';
export const octets = { 'Content-Type': 'application/octet-stream' };

export const uid = (value) => ({ vr: 'UI', Value: [value] });
export const metadataOf = (file, more) => ({ ...toDicomJson(parse(file), { bulkData: 'omit' }), ...more });

/** A client whose requests `answer` serves with `{ status, headers, json, body, breaks }`. */
export async function mock(answer, options) {
  const requests = [];
  const origin = await serve(async (request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const seen = { url: request.url, query: url.searchParams, headers: request.headers, body: await buffer(request) };
    requests.push(seen);
    const { status = 200, headers, json, body, breaks } = await answer(seen, requests.length);
    response.writeHead(status, { 'Content-Type': json ? 'application/dicom+json' : MULTIPART, ...headers });
    if (breaks) response.write(body, () => request.socket.destroy());
    else response.end(json ? JSON.stringify(json) : body);
  });
  return { web: dicomWebClient(`${origin}/web/`, options), requests, origin };
}
