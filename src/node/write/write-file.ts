import { checkString } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import { imageOf, pixelElementOf } from '../../pixels/image.js';
import { nativeLength } from '../../pixels/native.js';
import { isNativeSyntax } from '../../standard/transfer-syntax.js';
import {
  checkWriteOptions,
  type FrameWriterOptions,
  type OversizeOptions,
  type WriteOptions,
} from '../../write/options.js';
import { checkPixelsAgree } from '../../write/pixel-agreement.js';
import { checkedSyntax, hasSource, readStructure } from '../../write/prepare.js';
import { type FrameWriter, openFrameWriter } from '../../write/streaming/frame-writer.js';
import { pixelLimitOf } from '../../write/streaming/instances.js';
import { SeriesWriter } from '../../write/streaming/series-writer.js';
import { isLossy } from '../../write/transcode/compressor.js';
import { openFrames, snapshotOf } from '../../write/transcode/frame-source.js';
import { recodeFrames } from '../../write/transcode/frame-tasks.js';
import { HELD_WHILE_STREAMING, needsRecoding } from '../../write/transcode/recode.js';
import { fileChunks } from '../../write/write.js';
import { writeWholeFile } from '../fs/whole-file.js';
import { fileSinks, type PathDestination } from './file-sink.js';

/** The options of `createFileWriter`. */
export interface FileWriterOptions extends FrameWriterOptions {
  /** Replace a file that is already there. Without it, that is a `file-exists` error. */
  overwrite?: boolean;
}

/** The options of `writeFile`. */
export interface WriteFileOptions extends WriteOptions, OversizeOptions, Pick<FileWriterOptions, 'overwrite'> {}

/** Whether the frames are so many that each should go to the file as soon as it is transcoded. */
function goesFrameByFrame(dataset: Dataset, syntax: string, options: WriteFileOptions): boolean {
  const limit = pixelLimitOf(options);
  if (!needsRecoding(dataset, syntax, options)) {
    return isNativeSyntax(syntax) && (pixelElementOf(dataset)?.length ?? 0) > limit;
  }
  const { format, frames } = imageOf(dataset);
  // A palette can turn one byte into six.
  return nativeLength(format, frames) > Math.min(HELD_WHILE_STREAMING, limit / 6);
}

async function writeFrames(path: string, dataset: Dataset, syntax: string, options: WriteFileOptions): Promise<void> {
  await checkPixelsAgree(dataset, options.signal);
  const source = await openFrames(dataset, isLossy(syntax, options), options);
  const { header, format, count } = source;
  const whole = { header, format, syntax, frames: count, firstFrame: 0 };
  const series = await SeriesWriter.open(fileSinks(path, options), whole, options);
  try {
    for await (const bytes of recodeFrames(source, series.compressor, options.signal)) {
      await series.addStored(bytes, format.rows);
    }
    await series.close();
  } catch (error) {
    await series.abort(error);
    throw error;
  }
}

function checkPath(path: unknown): void {
  checkString(path, 'the path of a file to write');
  if (path === '' || path.includes('\0')) throw new DicomError('invalid-argument', 'The path is empty or holds a NUL');
}

/**
 * Does what `write` does, into a file that appears whole or not at all. Large values and transcoded frames pass
 * through a part at a time.
 *
 * @example
 * ```ts
 * await writeFile('lossless.dcm', await open('image.dcm'), { transferSyntax: 'jpeg-ls-lossless' });
 * ```
 * @throws A `DicomError`: `file-exists` without `overwrite`, `write-failed`, and the errors of `write`.
 */
export async function writeFile(path: string, dataset: Dataset, options: WriteFileOptions = {}): Promise<void> {
  checkPath(path);
  checkDataset(dataset);
  checkWriteOptions(options);
  const source = snapshotOf(dataset);
  if (hasSource(source)) await readStructure(source, options.signal);
  const syntax = checkedSyntax(source, options);
  if (goesFrameByFrame(source, syntax, options)) await writeFrames(path, source, syntax, options);
  else await writeWholeFile(path, fileChunks(source, options), options);
}

/**
 * `createFrameWriter` for a path. Nothing appears there until `close`. The instances of an image that is split are
 * named `volume-1.dcm` and so on after `volume.dcm`, unless a function names them.
 *
 * @example
 * ```ts
 * const writer = await createFileWriter('volume.dcm', volume);
 * for (const slice of slices) await writer.writeFrame(slice);
 * await writer.close();
 * ```
 * @throws A `DicomError`: `file-exists` without `overwrite`, and the errors of `createFrameWriter`.
 */
export async function createFileWriter(
  destination: PathDestination,
  dataset: Dataset,
  options: FileWriterOptions = {},
): Promise<FrameWriter> {
  if (typeof destination !== 'function') checkPath(destination);
  return openFrameWriter(fileSinks(destination, options), dataset, options);
}
