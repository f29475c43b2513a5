import { decodeAs } from '../dataset/decode-text.js';
import { DicomError } from '../errors/dicom-error.js';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 0x3d;
/** The base64 of more would pass the longest string that V8 makes. */
const MOST_BYTES = 402_000_000;

/** `btoa` would need the bytes as a string first, which is many times slower for pixel data. */
export function encodeBase64(bytes: Uint8Array): string {
  if (bytes.length > MOST_BYTES) {
    throw new DicomError('limit-exceeded', `${bytes.length} bytes are too many for base64 text; use a bulk data URI`);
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
  return decodeAs('utf-8', letters);
}

function digitTable(): Int8Array {
  const digits = new Int8Array(128).fill(-1);
  for (let digit = 0; digit < 64; digit++) digits[ALPHABET.charCodeAt(digit)] = digit;
  return digits;
}

let digitOf: Int8Array | undefined;

/** The bytes, or undefined if the text is not base64. Line breaks are allowed, and so is leaving out the padding. */
export function decodeBase64(text: string): Uint8Array | undefined {
  const letters = text.replace(/[\t\n\r ]+/g, '');
  const padding = letters.length % 4 === 0 ? Number(letters.endsWith('=')) + Number(letters.endsWith('==')) : 0;
  const count = letters.length - padding;
  if (count % 4 === 1) return undefined;
  digitOf ??= digitTable();
  const digits = digitOf;
  const digitAt = (index: number): number => (index < count ? (digits[letters.charCodeAt(index)] ?? -1) : 0);
  const bytes = new Uint8Array(Math.floor((count * 3) / 4));
  for (let from = 0, to = 0; from < count; from += 4, to += 3) {
    const bits = (digitAt(from) << 18) | (digitAt(from + 1) << 12) | (digitAt(from + 2) << 6) | digitAt(from + 3);
    if (bits < 0) return undefined;
    bytes[to] = bits >> 16;
    bytes[to + 1] = bits >> 8;
    bytes[to + 2] = bits;
  }
  return bytes;
}
