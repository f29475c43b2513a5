// The VR and byte order of uncompressed pixels, which mirror what pixels/native.ts reads.
import type { DataElement } from '../../dataset/element.js';
import { sampleSizeOf } from '../../pixels/samples.js';
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA } from '../../standard/tag.js';
import { GE_BIG_ENDIAN_PIXELS } from '../../standard/transfer-syntax.js';
import { type VR, wordSize } from '../../standard/vr.js';
import { INFO_BIG_ENDIAN, INFO_IMPLICIT } from '../../wasm/tape-layout.js';
import { hasEncoding } from './verbatim.js';

/** What `flipBytes` needs to put little-endian samples in the order of a syntax. */
export function writtenPixelFlip(bitsAllocated: number, vr: VR, encoding: number, syntax: string | undefined): number {
  const isGe = syntax === GE_BIG_ENDIAN_PIXELS;
  if (bitsAllocated >= 16) return isGe || encoding & INFO_BIG_ENDIAN ? sampleSizeOf({ bitsAllocated }) - 1 : 0;
  if (isGe) return bitsAllocated === 12 ? 1 : 0;
  return encoding & INFO_BIG_ENDIAN ? wordSize(vr) - 1 : 0;
}

export function pixelVr(tag: number, bitsAllocated: number, encoding: number): VR {
  if (tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA) return tag === FLOAT_PIXEL_DATA ? 'OF' : 'OD';
  return bitsAllocated > 8 || encoding & INFO_IMPLICIT ? 'OW' : 'OB';
}

/** The stored VR where the encoding stays. Otherwise bytes become OB, since readers disagree on swapping OW ones. */
export function writtenPixelVr(element: DataElement, storedVr: VR, bitsAllocated: number, encoding: number): VR {
  const isKept = element.offset !== undefined && hasEncoding(element.info, encoding);
  return isKept ? storedVr : pixelVr(element.tag, bitsAllocated, encoding);
}
