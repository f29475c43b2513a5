import { Marker, segments } from '../jpeg/markers.js';

/** Where a JPEG or JPEG-LS end marker starts, or -1. It is nearly always last, which saves searching the scans. */
export function findEnd(stream: Uint8Array): number {
  for (const at of [stream.length - 2, stream.length - 3]) {
    if (stream[at] === 0xff && stream[at + 1] === Marker.EOI) return at;
  }
  for (const { marker, start } of segments(stream)) if (marker === Marker.EOI) return start;
  return -1;
}
