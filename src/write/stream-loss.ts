// Tells from a compressed stream whether it has lost detail. Once it is decompressed, only an attribute can say so.

import { startsWith } from '../base/bytes.js';
import type { Dataset } from '../dataset/dataset.js';
import type { Span } from '../dataset/store/byte-store.js';
import { Marker, peekHeader, segments, uint16At } from '../pixels/codecs/jpeg/markers.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { isDctSyntax, syntaxOf } from '../standard/transfer-syntax.js';

/** A stream's headers end within this many bytes. */
const HEAD_LENGTH = 1 << 17;
/** The start of a JPEG 2000 codestream, and the markers of its coding style and its first tile (T.800 Annex A). */
const CODESTREAM_START = [0xff, 0x4f, 0xff, 0x51];
const CODING_STYLE = 0xff52;
const FIRST_TILE = 0xff90;
const WAVELET_OFFSET = 13;

/** DCT always loses. The last bytes of a scan header give JPEG-LS's largest error, and the bits that were cut off. */
function isLossyJpeg(head: Uint8Array, process: number): boolean {
  if (process !== Marker.SOF3 && process !== Marker.SOF55) return process < Marker.SOF3;
  for (const { marker, body } of segments(head)) {
    if (marker !== Marker.SOS) continue;
    const [maxError, , pointTransform] = body.subarray(-3);
    return (process === Marker.SOF55 && maxError > 0) || (pointTransform & 15) > 0;
  }
  return false;
}

function hasIrreversibleWavelet(head: Uint8Array): boolean {
  // A JP2 file has boxes ahead of its codestream.
  const start = head.findIndex((byte, at) => byte === 0xff && startsWith(head, CODESTREAM_START, at));
  for (let at = start + 2; start >= 0 && at + 4 < head.length; at += 2 + uint16At(head, at + 2)) {
    const marker = uint16At(head, at);
    if (marker === CODING_STYLE || marker === FIRST_TILE) return marker === CODING_STYLE && !head[at + WAVELET_OFFSET];
  }
  return false;
}

/** The start of the first frame. If plain pixels were set in its place, they are taken to be made from it. */
function headOfFirstFrame(dataset: Dataset): Span | undefined {
  const fragments = dataset.element(PIXEL_DATA)?.fragments ?? dataset.storedElement(PIXEL_DATA)?.fragments;
  const first = fragments?.find(({ length }, index) => index > 0 && length > 0);
  return first && { store: first.store, start: first.start, length: Math.min(first.length, HEAD_LENGTH) };
}

const hasTellingHeaders = (dataset: Dataset): boolean =>
  ['jpeg-lossless', 'jpeg-ls', 'jpeg-2000', 'htj2k'].includes(syntaxOf(dataset.transferSyntax).family);

/** Brings in the bytes that `hasLostDetail` looks at. */
export async function loadStreamHeaders(dataset: Dataset, signal: AbortSignal | undefined): Promise<void> {
  const head = hasTellingHeaders(dataset) ? headOfFirstFrame(dataset) : undefined;
  if (head === undefined || head.store.view(head.start, head.length)) return;
  head.store.backing?.keep(head.start, await head.store.read(head.start, head.length, signal));
}

/** Whether the pixels are compressed with loss, whatever Lossy Image Compression says. The first frame stands for all. */
export function hasLostDetail(dataset: Dataset): boolean {
  const syntax = dataset.transferSyntax;
  if (isDctSyntax(syntax) || dataset.get('PhotometricInterpretation') === 'XYB') return dataset.has('Rows');
  if (!hasTellingHeaders(dataset)) return false;
  const span = headOfFirstFrame(dataset);
  const head = span?.store.view(span.start, span.length);
  // A stream that is still in its source cannot be looked at, and hiding loss is the worse mistake.
  if (head === undefined) return syntaxOf(syntax).loss === 'optional' && !dataset.has('LossyImageCompression');
  const jpeg = peekHeader(head);
  return jpeg ? isLossyJpeg(head, jpeg.marker) : hasIrreversibleWavelet(head);
}
