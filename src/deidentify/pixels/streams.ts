// Takes out of a compressed frame all that decoding does not need: comments, Exif, XMP, thumbnails and trailing bytes.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { Marker, readHeader, type Segment, scanEnd, segments } from '../../pixels/codecs/jpeg/markers.js';
import {
  Marker as J2kMarker,
  readMainHeader,
  readTileParts,
  splitTilePart,
  unwrap,
  viewOf,
} from '../../pixels/codecs/jpeg-2000/codestream.js';

interface CleanStream {
  /** In order. Together they are the stream. */
  readonly parts: Uint8Array[];
  /** Bits in a sample, where the header tells. */
  readonly precision?: number;
}

const JPEG_LS_PARAMETERS = 0xf8;
const APP8 = 0xe8;
const END_MARKER = /* @__PURE__ */ Uint8Array.of(0xff, Marker.EOI);
/** The signature, the file type, the level, and the codestream whole or in parts (ISO/IEC 18181-2). */
const JPEG_XL_BOXES = /^(JXL |ftyp|jxl[lcp])$/;

const nameAt = (bytes: Uint8Array, start: number, length: number): string =>
  String.fromCharCode(...bytes.subarray(start, start + length));

const segmentOf = (marker: number, body: Iterable<number>): Uint8Array => {
  const bytes = [...body];
  return Uint8Array.of(0xff, marker, 0, bytes.length + 2, ...bytes);
};

/** The part of an application segment that decides color. */
function essenceOf({ marker, body }: Segment): Uint8Array | undefined {
  const name = nameAt(body, 0, 5);
  // Its last two bytes give the size of a thumbnail.
  if (marker === Marker.APP0 && name === 'JFIF\0') return segmentOf(marker, [...body.subarray(0, 12), 0, 0]);
  if (marker === Marker.APP14 && name === 'Adobe') return segmentOf(marker, body.subarray(0, 12));
  // HP's reversible color transforms for JPEG-LS.
  return marker === APP8 && name.startsWith('mrfx') ? segmentOf(marker, body.subarray(0, 5)) : undefined;
}

function cleanJpeg(stream: Uint8Array): CleanStream {
  const header = readHeader(stream);
  const isJpegLs = header.marker === Marker.SOF55;
  const parts: Uint8Array[] = [];
  for (const segment of segments(stream)) {
    const { marker, start, end } = segment;
    const isCoding = marker >= Marker.SOF0 && marker < Marker.APP0;
    const part =
      isCoding || (isJpegLs && (marker === Marker.SOF55 || marker === JPEG_LS_PARAMETERS))
        ? stream.subarray(start, marker === Marker.SOS ? scanEnd(stream, end, isJpegLs) : end)
        : essenceOf(segment);
    if (part) parts.push(part);
  }
  return { parts, precision: header.precision };
}

/** Comments here are zeroed, not dropped, since the main header may list the length of each tile-part. */
function cleanTilePart(part: Uint8Array): Uint8Array {
  const comments = splitTilePart(part).segments.filter(({ marker }) => marker === J2kMarker.COM);
  const cleaned = comments.length > 0 ? new Uint8Array(part) : part;
  for (const { bytes } of comments) {
    const at = bytes.byteOffset - part.byteOffset;
    cleaned.fill(0, at + 4, at + bytes.length);
  }
  return cleaned;
}

function cleanJpeg2000(codestream: Uint8Array): CleanStream {
  const header = readMainHeader(codestream);
  const needed = header.segments.filter(({ marker }) => marker >= J2kMarker.CAP && marker !== J2kMarker.COM);
  const tileParts = readTileParts(codestream, header).parts.map(cleanTilePart);
  return {
    parts: [codestream.subarray(0, header.sizEnd), ...needed.map(({ bytes }) => bytes), ...tileParts, END_MARKER],
    precision: header.components[0].precision,
  };
}

function cleanJpegXlFile(file: Uint8Array): CleanStream {
  const view = viewOf(file);
  const parts: Uint8Array[] = [];
  for (let at = 0; at + 8 <= file.length; ) {
    const stated = view.getUint32(at);
    const length =
      stated === 1 && at + 16 <= file.length ? Number(view.getBigUint64(at + 8)) : stated || file.length - at;
    const isNeeded = JPEG_XL_BOXES.test(nameAt(file, at + 4, 4));
    if (length < 8 || at + length > file.length) {
      if (isNeeded) throw new DicomError('corrupt-frame', 'The JPEG XL file has a box of an impossible length');
      break;
    }
    if (isNeeded) parts.push(file.subarray(at, at + length));
    at += length;
  }
  return { parts };
}

/** By the stream's own markers, whatever the transfer syntax says. Undefined if it is of no kind that has any. */
export function cleanStream(stream: Uint8Array): CleanStream | undefined {
  if (nameAt(stream, 4, 4) === 'JXL ') return cleanJpegXlFile(stream);
  const codestream = unwrap(stream);
  if (codestream) return cleanJpeg2000(codestream);
  if (stream[0] !== 0xff) return undefined;
  return stream[1] === 0x0a ? { parts: [stream] } : cleanJpeg(stream);
}

/** The cleaned stream at an even length, or undefined if the stored one differs only by a byte of padding. */
export function changedStream(stream: Uint8Array, { parts }: CleanStream): Uint8Array | undefined {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  let offset = 0;
  const isInPlace = (part: Uint8Array): boolean => {
    const start = offset;
    offset += part.length;
    const isView = part.buffer === stream.buffer && part.byteOffset === stream.byteOffset + start;
    return isView || part.every((byte, i) => byte === stream[start + i]);
  };
  if (stream.length - length <= length % 2 && parts.every(isInPlace)) return undefined;
  return joinBytes([...parts, new Uint8Array(length % 2)]);
}
