import { DicomError } from './dicom-error.js';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 0x3d;
/** The base64 of more would pass the longest string that V8 makes. */
const MOST_BYTES = 402_000_000;

/** `btoa` would need the bytes as a string first, which is many times slower for pixel data. */
export function encodeBase64(bytes: Uint8Array): string {
  if (bytes.length > MOST_BYTES) {
    throw new DicomError('limit-exceeded', `${bytes.length} bytes are too many for base64 text`, {
      option: 'bulkData',
      remedy: 'use a bulk data URI',
    });
  }
  const letters = new Uint8Array(Math.ceil(bytes.length / 3) * 4);
  for (let from = 0, to = 0; from < bytes.length; from += 3, to += 4) {
    const left = bytes.length - from;
    const bits = (bytes[from] << 16) | (left > 1 ? bytes[from + 1] << 8 : 0) | (left > 2 ? bytes[from + 2] : 0);
    letters[to] = ALPHABET.charCodeAt(bits >> 18);
    letters[to + 1] = ALPHABET.charCodeAt((bits >> 12) & 63);
    letters[to + 2] = left > 1 ? ALPHABET.charCodeAt((bits >> 6) & 63) : PAD;
    letters[to + 3] = left > 2 ? ALPHABET.charCodeAt(bits & 63) : PAD;
  }
  return new TextDecoder().decode(letters);
}

/** The bytes of text that is known to be base64, such as an embedded codec. */
export function decodeBase64(base64: string): Uint8Array<ArrayBuffer> {
  // Node's atob is written in JavaScript, and is many times slower.
  const { Buffer: NodeBuffer } = globalThis;
  if (NodeBuffer) return new Uint8Array(NodeBuffer.from(base64, 'base64'));
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Whether a text is base64. Line breaks are allowed, and so is leaving out the padding. */
export function isBase64(text: string): boolean {
  const letters = text.replace(/[\t\n\r ]+/g, '');
  const padding = letters.length % 4 === 0 ? Number(letters.endsWith('=')) + Number(letters.endsWith('==')) : 0;
  const count = letters.length - padding;
  return count % 4 !== 1 && !/[^A-Za-z0-9+/]/.test(letters.slice(0, count));
}
