// Checks a caller's typed array against the format that it is said to have.

import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { arrayTypeOf, type PixelArray } from '../../pixels/frame.js';
import { inspectSamples, sampleBitsOf, sampleSizeOf } from '../../pixels/samples.js';
import { FOUND_CHANGE } from '../../wasm/pixel-protocol.js';
import type { FrameFormat } from '../pixel-description.js';

/** The name of a typed array's type, in any realm. A canvas's clamped bytes count as bytes. */
export function typeNameOf(data: unknown): string | undefined {
  return ArrayBuffer.isView(data) ? (data as PixelArray)[Symbol.toStringTag].replace('Clamped', '') : undefined;
}

/** Whether a reader, which masks to Bits Stored, would get these very samples back. */
export function fitsBitsStored(samples: Uint8Array, format: FrameFormat): boolean {
  const sample = sampleBitsOf(format);
  return format.float || sample.bits === sample.size * 8 || !(inspectSamples(samples, sample) & FOUND_CHANGE);
}

/** The bytes of `count` samples. */
export function checkedSamples(data: PixelArray, format: FrameFormat, count: number): Uint8Array {
  const { name } = arrayTypeOf(sampleSizeOf(format), format.signed, format.float);
  if (typeNameOf(data) !== name || data.length !== count) {
    const given = typeNameOf(data) ? `a ${typeNameOf(data)} of ${data.length}` : typeof data;
    throw new DicomError('invalid-argument', `Expected a ${name} of ${count} samples, not ${given}`);
  }
  const samples = bytesOf(data);
  if (fitsBitsStored(samples, format)) return samples;
  throw new DicomError('invalid-value', `Some samples do not fit the ${format.bitsStored} bits that are stored`);
}
