// Compares what a codec decoded with what the header says. Where they disagree the stream wins, with a warning.

import { DicomError } from '../base/dicom-error.js';
import { syntaxOf } from '../standard/transfer-syntax.js';
import { FOUND_CHANGE, FOUND_EXCESS } from '../wasm/pixel-protocol.js';
import type { DecodeContext, DecodedSamples } from './codecs/codec.js';
import { reducedLength } from './reduce.js';
import { copySamples, inspectSamples, resizeSamples, sampleBitsOf, sampleCountOf, sampleSizeOf } from './samples.js';

/** Whether a part has the size that follows from what the codec was asked for, and says that it did. */
function fitsRequest({ rows, columns, part }: DecodedSamples, { reduce = 0, region }: DecodeContext): boolean {
  if (part === undefined) return true;
  if (part.cropped) return part.reduce === reduce && rows === region?.height && columns === region.width;
  const [height, width] = [reducedLength(part.rows, part.reduce), reducedLength(part.columns, part.reduce)];
  return part.reduce <= reduce && rows === height && columns === width;
}

function checkShape(decoded: DecodedSamples, context: DecodeContext): void {
  const { format, warn } = context;
  const { samplesPerPixel, bytesPerSample, precision } = decoded;
  const fitsSample = [1, 2, 4, 8].includes(bytesPerSample) && precision >= 1 && precision <= bytesPerSample * 8;
  if (
    !fitsSample ||
    decoded.bytes.length !== sampleCountOf(decoded) * bytesPerSample ||
    !fitsRequest(decoded, context)
  ) {
    throw new DicomError('codec-failed', 'the codec returned samples that do not fit their own description');
  }
  const { rows, columns } = decoded.part ?? decoded;
  if (rows === format.rows && columns === format.columns && samplesPerPixel === format.samplesPerPixel) return;
  const stated = `${format.columns}x${format.rows}x${format.samplesPerPixel}`;
  warn('stream-size', `the stream holds ${columns}x${rows}x${samplesPerPixel} samples, and the header says ${stated}`);
}

function significantBits(decoded: DecodedSamples, { format, transferSyntax, warn }: DecodeContext): number {
  const { bytes, precision, bytesPerSample } = decoded;
  if (precision === format.bitsStored) return precision;
  const isWholeWord = precision === bytesPerSample * 8 && precision === Math.max(format.bitsAllocated, 8);
  const sample = sampleBitsOf(format);
  const fitsHeader = (): boolean =>
    sample.highBit === sample.bits - 1 && !(inspectSamples(bytes, sample) & FOUND_CHANGE);
  if (isWholeWord && (syntaxOf(transferSyntax).wholeWords || fitsHeader())) return format.bitsStored;
  warn('stream-precision', `the stream has ${precision} bits a sample, and the header says ${format.bitsStored}`);
  return precision;
}

/** Samples as wide as Bits Allocated says, masked, and with the sign extended as Pixel Representation says. */
export function reconcile(decoded: DecodedSamples, context: DecodeContext): DecodedSamples {
  const { format, warn } = context;
  checkShape(decoded, context);
  if (decoded.masked) return decoded;
  if (decoded.signed !== undefined && decoded.signed !== format.signed) {
    const [stream, header] = decoded.signed ? ['signed', 'unsigned'] : ['unsigned', 'signed'];
    warn('stream-sign', `the stream is ${stream} and the header says ${header}; the samples were read as ${header}`);
  }
  const bits = significantBits(decoded, context);
  const size = Math.max(sampleSizeOf(format), sampleSizeOf({ bitsAllocated: bits }));
  let { bytes } = decoded;
  if (size !== decoded.bytesPerSample) {
    context.checkSize(sampleCountOf(decoded) * size);
    bytes = new Uint8Array(sampleCountOf(decoded) * size);
    resizeSamples(decoded.bytes, decoded.bytesPerSample, bytes, size);
  }
  const highBit = bits < decoded.precision ? (format.highBit ?? bits - 1) : bits - 1;
  const sample = { size, bits, highBit, signed: format.signed };
  const found = bits === size * 8 ? 0 : highBit === bits - 1 ? inspectSamples(bytes, sample) : FOUND_CHANGE;
  // Lossless JPEG adds modulo 2^16, so damage can carry its samples past the stream's own precision.
  const showsExcess = bits < decoded.precision || syntaxOf(context.transferSyntax).family === 'jpeg-lossless';
  if (found & FOUND_EXCESS && showsExcess && format.bitsAllocated > 1) {
    const excess = `samples have bits set above the ${bits} that are said to be stored`;
    warn('stream-precision', `${excess}; those were masked`);
  }
  if (found & FOUND_CHANGE) copySamples(bytes, bytes, 0, sample);
  return { ...decoded, bytes, bytesPerSample: size, precision: bits };
}
