// What our own codecs and the packaged ones alike make of a stream's header.
import { DicomError } from '../../base/dicom-error.js';
import type { DecodeContext } from './codec.js';

/** The bytes that hold a decoded sample of this many bits. */
export const bytesFor = (precision: number): number => (precision > 16 ? 4 : precision > 8 ? 2 : 1);

export function unsupported(format: string, what: string): DicomError {
  return new DicomError('unsupported', `The ${format} codec does not support ${what}`);
}

/** The color space of a stream that does not have three components. */
export function plainColorSpace(count: number, { format, warn }: DecodeContext): string {
  if (count > 1 || !/^(RGB|YBR|XYB)/.test(format.photometric)) return format.photometric;
  warn('stream-color', `Photometric Interpretation is ${format.photometric}, but the stream has one component`);
  return 'MONOCHROME2';
}
