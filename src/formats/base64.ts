import { decodeAs } from '../dataset/decode-text.js';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 0x3d;

/** `btoa` would need the bytes as a string first, which is many times slower for pixel data. */
export function encodeBase64(bytes: Uint8Array): string {
  const letters = new Uint8Array(Math.ceil(bytes.length / 3) * 4);
  for (let from = 0, to = 0; from < bytes.length; from += 3, to += 4) {
    const left = bytes.length - from;
    const bits = (bytes[from] << 16) | (left > 1 ? bytes[from + 1] << 8 : 0) | (left > 2 ? bytes[from + 2] : 0);
    letters[to] = ALPHABET.charCodeAt(bits >> 18);
    letters[to + 1] = ALPHABET.charCodeAt((bits >> 12) & 63);
    letters[to + 2] = left > 1 ? ALPHABET.charCodeAt((bits >> 6) & 63) : PAD;
    letters[to + 3] = left > 2 ? ALPHABET.charCodeAt(bits & 63) : PAD;
  }
  return decodeAs('utf-8', letters);
}
