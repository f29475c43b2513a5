// Volumes from paths, decoded on worker threads.

import { checkObject } from '../../base/arguments.js';
import {
  type DecodedSlice,
  type DecodeSlicesOptions,
  decodeWith,
  type SliceInput,
} from '../../collection/series/decode-slices.js';
import { loadVolumeWith, type Volume, type VolumeInput, type VolumeOptions } from '../../collection/series/volume.js';
import { type NiftiFile, type NiftiOptions, toNiftiWith } from '../../nifti/to-nifti.js';
import { nodeHost } from './series-host.js';

/**
 * Decodes frames on worker threads, a few ahead of the caller, and gives them in order. Where there are more threads
 * than frames, they share each large JPEG 2000 frame.
 *
 * @example
 * ```ts
 * for await (const { index, data } of decodeSlices(await open('cine.dcm'))) console.log(index, data.length);
 * ```
 * @throws {DicomError} As `decodeFrame` does, in the turn of the frame that fails.
 */
export async function* decodeSlices(
  input: SliceInput,
  options: DecodeSlicesOptions<number> = {},
): AsyncIterableIterator<DecodedSlice> {
  checkObject(options);
  yield* decodeWith(nodeHost(options), input, options);
}

/**
 * Loads a folder, a zip, a series or a multi-frame file as one volume, with its origin, spacing and direction.
 *
 * @example
 * ```ts
 * const { data, columns, rows, slices, spacing } = await loadVolume('study/ct');
 * ```
 * @throws {DicomError} `invalid-argument` if the input has several stacks and `stack` does not choose one;
 * `no-pixel-data`; `limit-exceeded`; and what `open` and `decodeFrame` throw.
 */
export async function loadVolume(input: VolumeInput, options: VolumeOptions<number> = {}): Promise<Volume> {
  checkObject(options);
  return loadVolumeWith(nodeHost(options), input, options);
}

/**
 * Converts each series in a folder, a zip or a list of files to NIfTI-1, one file at a time. It writes nothing.
 *
 * @example
 * ```ts
 * for await (const { name, bytes } of toNifti('study', { gzip: true })) await writeFile(name, bytes);
 * ```
 * @throws {DicomError} `no-pixel-data` if there is no image; `unsupported` for samples that NIfTI cannot hold; and
 * what `loadVolume` throws.
 */
export async function* toNifti(
  input: VolumeInput,
  options: NiftiOptions<number> = {},
): AsyncIterableIterator<NiftiFile> {
  checkObject(options);
  yield* toNiftiWith(nodeHost(options), input, options);
}
