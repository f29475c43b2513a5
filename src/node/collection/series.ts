// Volumes from paths, decoded on worker threads.

import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { InstanceEntry } from '../../collection/scan/entry.js';
import {
  type DecodedSlice,
  type DecodeSlicesOptions,
  decodeWith,
  type SliceInput,
} from '../../collection/series/decode-slices.js';
import type { FrameTask, TaskRunner } from '../../collection/series/frame-task.js';
import { loadVolumeWith, type Volume, type VolumeInput, type VolumeOptions } from '../../collection/series/volume.js';
import { isFolder } from '../fs/walk-folder.js';
import { open } from '../open.js';
import { runOnWorkers } from '../workers/pool.js';
import { transferring } from '../workers/protocol.js';
import { decodeTask } from './frame-job.js';
import { scanEntries } from './scan.js';

function threadRunner(options: DecodeSlicesOptions<number>): TaskRunner | undefined {
  async function* moved(tasks: AsyncIterable<FrameTask | undefined>): AsyncGenerator<FrameTask | undefined> {
    for await (const task of tasks) yield task && transferring(task, [task.bytes.buffer]);
  }
  return options.workers === 0 ? undefined : (tasks) => runOnWorkers({ decodeTask }, moved(tasks), undefined, options);
}

/** A file that cannot be read may be a slice, so it is not passed over. */
async function instancesIn(folder: string, { signal }: VolumeOptions<number>): Promise<InstanceEntry[]> {
  const instances: InstanceEntry[] = [];
  for await (const entry of scanEntries(folder, { signal, workers: 0 })) {
    if (entry.kind === 'unreadable') throw new DicomError(entry.code, `${printable(entry.path)}: ${entry.message}`);
    if (entry.kind === 'instance') instances.push(entry);
  }
  return instances;
}

/** Decodes frames on worker threads, a few ahead of the caller, and gives them in order. */
export function decodeSlices(
  input: SliceInput,
  options: DecodeSlicesOptions<number> = {},
): AsyncIterableIterator<DecodedSlice> {
  return decodeWith(threadRunner(options), input, options);
}

/** Loads a folder, a series or a multi-frame file as one volume, with its origin, spacing and direction. */
export async function loadVolume(input: VolumeInput, options: VolumeOptions<number> = {}): Promise<Volume> {
  const sources = typeof input === 'string' && isFolder(input) ? await instancesIn(input, options) : input;
  return loadVolumeWith(open, threadRunner(options), sources, options);
}
