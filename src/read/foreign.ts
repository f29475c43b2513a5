// Says what a file is, when it is not DICOM.
import { startsWith } from '../base/bytes.js';
import { amendError, DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';

/** What some bytes are, and what to do about it. */
type Kind = readonly [description: string, remedy?: string];

/** What follows the preamble of a Part 10 file. */
export const DICM = [0x44, 0x49, 0x43, 0x4d];
const UNWRAP = 'unwrap it first, or open this file alone';
const GZIP: Kind = ['compressed with gzip', UNWRAP];
const MULTIPART: Kind = ['a multipart answer', UNWRAP];
const ZIP: Kind = ['a zip archive', 'give it where a folder is taken, or unpack it'];
const HTML: Kind = ['an HTML page', 'look for a login or error page'];

function kindOf(start: Uint8Array): Kind | undefined {
  if (startsWith(start, DICM, 128)) return undefined;
  const raw = String.fromCharCode(...start.subarray(0, 512));
  if (raw.startsWith('\x1f\x8b\x08')) return GZIP;
  if (raw.startsWith('PK\x03\x04') || raw.startsWith('PK\x05\x06')) return ZIP;
  if (raw.startsWith('\x89PNG')) return ['a PNG image'];
  if (raw.startsWith('\xff\xd8\xff')) return ['a JPEG image'];
  if (raw.startsWith('%PDF-')) return ['a PDF document'];
  if (/^\s*--[!-~][ -~]*\r?\n([\w-]+:|\r?\n)/.test(raw)) return MULTIPART;
  // Without its byte-order mark and zeros, the start of UTF-16 reads as ASCII.
  const text = raw.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '').trimStart();
  if (text.startsWith('<')) return /<(!doctype html|html|head|body|script|h1)\b/i.test(text) ? HTML : ['XML'];
  return /^(\{\s*["}]|\[\s*[{\]"])/.test(text) ? ['JSON'] : undefined;
}

/** The wrapper that a file is in, by its first bytes. */
export function wrapperOf(start: Uint8Array): 'gzip' | 'multipart' | undefined {
  const kind = kindOf(start);
  return kind === GZIP ? 'gzip' : kind === MULTIPART ? 'multipart' : undefined;
}

/** A `not-dicom` error, with what the file is and what its server called it. Any other error is returned as it is. */
export function explainNotDicom(error: unknown, start: Uint8Array, contentType?: string): unknown {
  if (!(error instanceof DicomError) || error.code !== 'not-dicom') return error;
  const [description, remedy] = kindOf(start) ?? [];
  const known = description
    ? new DicomError('not-dicom', `Not a DICOM file: it is ${description}`, { offset: 0, remedy })
    : error;
  return contentType
    ? amendError(known, { context: phrase`The answer has Content-Type ${quote(contentType)}` })
    : known;
}
