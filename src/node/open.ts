import type { FileHandle } from 'node:fs/promises';
import type { Dataset } from '../dataset/dataset.js';
import { DicomError, toDicomError } from '../errors/dicom-error.js';
import { printable } from '../errors/printable.js';
import { type OpenOptions, open as openAnywhere, type Source } from '../read/open.js';

async function sourceOfFile(file: string | URL | FileHandle): Promise<Source> {
  // Loaded here, so that a program that only parses buffers starts without them.
  const [fs, { resolve }, { fileURLToPath }, { sourceOfHandle, sourceOfPath }] = await Promise.all([
    import('node:fs/promises'),
    import('node:path'),
    import('node:url'),
    import('./file-source.js'),
  ]);
  if (typeof file === 'object' && 'fd' in file) {
    const stats = await file.stat();
    return stats.isFile() ? sourceOfHandle(file, stats) : file.createReadStream({ autoClose: false });
  }
  const path = String(file).startsWith('file:') ? fileURLToPath(file) : resolve(String(file));
  const stats = await fs.stat(path);
  if (stats.isDirectory())
    throw new DicomError('invalid-argument', `${printable(String(file))} is a folder, not a file`);
  return stats.isFile() ? sourceOfPath(path, stats) : (await fs.open(path, 'r')).createReadStream();
}

function isFile(source: Source, options: OpenOptions): boolean {
  if (typeof source === 'string' || source instanceof URL) {
    return (
      !/^(https?|blob|data):/i.test(String(source)) &&
      (source instanceof URL ? source.protocol === 'file:' : !options.fetch)
    );
  }
  return typeof source === 'object' && source !== null && 'fd' in source && 'stat' in source;
}

/** `open` for runtimes with a file system: it also takes a path, a `file:` URL or a `FileHandle`. */
export async function open(source: Source, options: OpenOptions = {}): Promise<Dataset> {
  if (!isFile(source, options)) return openAnywhere(source, options);
  const file = await sourceOfFile(source as string | URL | FileHandle).catch((error) => {
    throw toDicomError(error, 'source-failed', 'Cannot open the file');
  });
  return openAnywhere(file, options);
}
