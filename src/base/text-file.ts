// The one place where a text file's bytes become text.

import { type BytesInput, bytesOf } from './bytes.js';
import { DicomError, messageOf, toDicomError } from './dicom-error.js';
import { foreign, phrase, quote } from './phrase.js';
import { printable } from './printable.js';

const BYTE_ORDER_MARKS = /^\ufeff+/;
const SNIFFED_BYTES = 1024;

/** The encoding that the bytes show by a byte-order mark or, for UTF-16, by where their zeros lie. */
function evidentEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes;
  const startsWide = first === 0 && second === 0 && fourth > 0;
  if (startsWide || (first > 0 && (second === 0 || second === 0xfe) && third === 0 && fourth === 0)) return 'utf-32';
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Text holds no NUL, so a zero is the upper half of an ASCII character, such as a line end.
  const zeros = [0, 0];
  for (let i = 0; i < Math.min(bytes.length, SNIFFED_BYTES); i++) if (bytes[i] === 0) zeros[i % 2]++;
  if (zeros[0] + zeros[1] < Math.min(bytes.length, SNIFFED_BYTES) / 16) return undefined;
  if (zeros[0] === zeros[1]) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decoderFor(encoding: string, what: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  } catch {
    throw new DicomError(
      'unsupported',
      phrase`${what} is in ${quote(encoding)}, which cannot be read; save it as UTF-8`,
    );
  }
}

/** A line and column, both from 1, for an index into a text. */
export function describePosition(text: string, index: number): string {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < index; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return `line ${line}, column ${index - lineStart + 1}`;
}

/** The text ahead of the first byte that means nothing in the encoding. */
function validStart(bytes: Uint8Array, encoding: string, what: string): string {
  let text = '';
  let valid = 0;
  for (let invalid = bytes.length + 1; invalid - valid > 1; ) {
    const middle = Math.floor((valid + invalid) / 2);
    try {
      text = decoderFor(encoding, what).decode(bytes.subarray(0, middle), { stream: true });
      valid = middle;
    } catch {
      invalid = middle;
    }
  }
  return text;
}

function decodeStrictly(bytes: Uint8Array, encoding: string, what: string): string {
  const decoder = decoderFor(encoding, what);
  try {
    // Unless it is streaming, Node reads Windows-1252 as ISO 8859-1.
    return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw toDicomError(cause, 'limit-exceeded', `${what} is too long to be text`);
    const before = validStart(bytes, encoding, what);
    const problem = `is not valid ${decoder.encoding.toUpperCase()} at ${describePosition(before, before.length)}`;
    throw new DicomError('malformed', `${what} ${problem}; save it as UTF-8`, { cause });
  }
}

/**
 * The text of a file in UTF-8 or UTF-16, without its byte-order mark. Any other bytes are an error, never a guess.
 * `what` starts the messages. `declared` is the encoding that the file names, for formats in which it can.
 */
export function decodeTextFile(input: string | BytesInput, what = 'The file', declared = 'utf-8'): string {
  if (typeof input === 'string') return input.replace(BYTE_ORDER_MARKS, '');
  const given = bytesOf(input);
  // Browsers refuse to decode shared memory.
  const bytes = given.buffer instanceof ArrayBuffer ? given : given.slice();
  const text = decodeStrictly(bytes, evidentEncoding(bytes) ?? declared, what).replace(BYTE_ORDER_MARKS, '');
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  throw new DicomError('malformed', `${what} is not text: it has a zero byte at ${describePosition(text, zero)}`);
}

/** The value in a JSON file. */
export function parseJsonFile(input: string | BytesInput, what = 'The file'): unknown {
  const text = decodeTextFile(input, what);
  if (!/\S/.test(text)) throw new DicomError('empty-input', `${what} is empty`);
  try {
    return JSON.parse(text);
  } catch (cause) {
    const problem = messageOf(cause).replace(
      /at position (\d+).*/,
      (_, at) => `at ${describePosition(text, Number(at))}`,
    );
    throw new DicomError('malformed', phrase`${what} is not valid JSON: ${foreign(printable(problem))}`, { cause });
  }
}
