// Does what Cornerstone's loader asks of a Worker: decodes a frame, and scales it.
import { DicomError } from '../base/dicom-error.js';
import type { DicomWarning } from '../dataset/warning.js';
import { decodeFrameBytes, type FrameWithWarnings } from '../pixels/frame-bytes.js';
import { syntaxOf, TransferSyntax } from '../standard/transfer-syntax.js';
import { type SampleOptions, type Samples, type ScaledSamples, scaleSamples } from './samples.js';

/** The members of Cornerstone's description of a frame that matter here. Any others are sent back as they came. */
interface ImageFrame {
  readonly imageId?: string;
  readonly rows: number;
  readonly columns: number;
  readonly samplesPerPixel: number;
  readonly photometricInterpretation: string;
  readonly planarConfiguration?: number;
  readonly bitsAllocated: number;
  readonly bitsStored?: number;
  /** Absent for floating-point pixels. */
  readonly pixelRepresentation?: number;
  /** How many times to halve the size, while an HTJ2K frame is still arriving. */
  readonly decodeLevel?: number;
}

export interface DecodeTask {
  readonly imageFrame: ImageFrame;
  readonly transferSyntax: string;
  readonly pixelData: Uint8Array;
  /** `retrieveOptions` is set where the app loads frames progressively. */
  readonly options: SampleOptions & { readonly retrieveOptions?: unknown };
}

interface DecodedFrame extends ImageFrame, ScaledSamples {
  readonly pixelDataLength: number;
  readonly decodeTimeInMS: number;
  readonly warnings: readonly DicomWarning[];
}

/** What Cornerstone calls HTJ2K when a server names only the media type. It dates from before there was a UID. */
const PROVISIONAL_HTJ2K = '3.2.840.10008.1.2.4.96';
/** How many times a frame that is still arriving is halved at most. */
const MOST_HALVINGS = 5;

/** Whole pixels under a subsampled label were decoded by the DICOMweb server, and Cornerstone shows them as RGB. */
function photometricOf({ imageFrame, pixelData }: DecodeTask, isNative: boolean): string {
  const { imageId, rows, columns, bitsAllocated, photometricInterpretation: stated } = imageFrame;
  const isWhole = isNative && stated?.endsWith('_422') && 8 * pixelData.length >= 3 * rows * columns * bitsAllocated;
  return isWhole && imageId?.startsWith('wadors:') ? 'RGB' : stated;
}

async function decode(task: DecodeTask): Promise<FrameWithWarnings> {
  const { imageFrame, pixelData } = task;
  const { rows, columns, samplesPerPixel, pixelRepresentation } = imageFrame;
  const transferSyntax = task.transferSyntax === PROVISIONAL_HTJ2K ? TransferSyntax.htj2k : task.transferSyntax;
  const { family } = syntaxOf(transferSyntax);
  const photometric = photometricOf(task, family === 'native');
  // With the legacy metadata provider, the loader has already given each 1-bit pixel a byte.
  const isUnpacked = imageFrame.bitsAllocated === 1 && family === 'native' && pixelData.length === rows * columns;
  const bitsAllocated = isUnpacked ? 8 : imageFrame.bitsAllocated;
  const format = {
    ...{ rows, columns, samplesPerPixel, photometric, bitsAllocated },
    bitsStored: imageFrame.bitsStored || bitsAllocated,
    planar: imageFrame.planarConfiguration === 1,
    signed: pixelRepresentation === 1,
    float: typeof pixelRepresentation !== 'number' && bitsAllocated >= 32,
  };
  // Cornerstone converts this kind of YBR itself, and rounds in its own way.
  const raw = bitsAllocated === 8 && ['YBR_FULL', 'YBR_FULL_422'].includes(photometric);
  if (family !== 'htj2k') return decodeFrameBytes(pixelData, transferSyntax, format, { raw });
  // Cornerstone only guesses the size that the bytes so far can give, so smaller ones are tried too.
  for (let reduce = imageFrame.decodeLevel ?? 0; ; reduce++) {
    try {
      return await decodeFrameBytes(pixelData, transferSyntax, format, { raw, reduce });
    } catch (error) {
      if (!task.options.retrieveOptions || reduce >= MOST_HALVINGS) throw error;
    }
  }
}

export async function runDecodeTask(task: DecodeTask): Promise<DecodedFrame> {
  const start = performance.now();
  const frame = await decode(task);
  if (frame.data instanceof BigInt64Array || frame.data instanceof BigUint64Array)
    throw new DicomError('unsupported', 'Cornerstone cannot show 64-bit integers');
  const scaled = scaleSamples({ ...frame, data: frame.data as Samples }, task.options);
  return {
    ...task.imageFrame,
    ...scaled,
    samplesPerPixel: frame.samplesPerPixel,
    photometricInterpretation: frame.photometric,
    planarConfiguration: frame.samplesPerPixel > 1 ? 0 : task.imageFrame.planarConfiguration,
    pixelDataLength: scaled.pixelData.length,
    decodeTimeInMS: Math.round(performance.now() - start),
    warnings: frame.warnings,
  };
}
