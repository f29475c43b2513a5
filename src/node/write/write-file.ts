import type { Dataset } from '../../dataset/dataset.js';
import type { WriteOptions } from '../../write/options.js';
import { fileChunks } from '../../write/write.js';
import { writeWholeFile } from '../whole-file.js';

export interface WriteFileOptions extends WriteOptions {
  /** Replace a file that is already there. Without it, that is a `file-exists` error. */
  overwrite?: boolean;
}

/** Writes a file that appears whole or not at all, in constant memory. Progress counts bytes. */
export function writeFile(path: string, dataset: Dataset, options: WriteFileOptions = {}): Promise<void> {
  return writeWholeFile(path, fileChunks(dataset.clone(), options), options);
}
