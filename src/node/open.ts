import type { FileHandle } from 'node:fs/promises';
import { checkObject } from '../base/arguments.js';
import { toDicomError } from '../base/dicom-error.js';
import type { Dataset } from '../dataset/dataset.js';
import { type OpenOptions, open as openAnywhere, type Source } from '../read/open.js';

function isFile(source: Source, options: OpenOptions): boolean {
  if (typeof source === 'string' || source instanceof URL) {
    return (
      !/^(https?|blob|data):/i.test(String(source)) &&
      (source instanceof URL ? source.protocol === 'file:' : !options.fetch)
    );
  }
  return typeof source === 'object' && source !== null && 'fd' in source && 'stat' in source;
}

/** `open` for runtimes with a file system: it also takes a path, which may lead into a zip, a `file:` URL or a `FileHandle`. */
export async function open(source: Source, options: OpenOptions = {}): Promise<Dataset> {
  checkObject(options);
  if (!isFile(source, options)) return openAnywhere(source, options);
  // Loaded here, so that a program that only parses buffers starts without the file system's modules.
  const { sourceOfFile } = await import('./fs/file-source.js');
  const file = await sourceOfFile(source as string | URL | FileHandle).catch(async (error) => {
    const entry =
      typeof source === 'string' && (await (await import('./collection/inputs.js')).zipEntryAt(source, options));
    if (entry) return entry.bytes();
    throw toDicomError(error, 'source-failed', 'Cannot open the file');
  });
  return openAnywhere(file, options);
}
