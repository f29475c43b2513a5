// Where the commands that write pictures put them.

import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { DicomError } from '../../../base/dicom-error.js';
import { isUrl } from '../../shared/arguments.js';

export { makeFolder } from '../../../node/fs/whole-file.js';

/** The start of the names of an input's files. Only a DICOM extension is dropped: many files are named by a UID. */
export function stemOf(input: string): string {
  if (input === '-') return 'frame';
  const name = isUrl(input) ? basename(new URL(input).pathname).replace(/[^\w.-]/g, '_') : basename(input);
  return name.replace(/\.(dcm|dicom|ima)$/i, '').slice(0, 200) || 'frame';
}

/** `--overwrite` is for earlier output, never for the input. */
export function checkNotInput(path: string, input: string): void {
  if (isUrl(input) || !existsSync(path) || !existsSync(input)) return;
  const [output, source] = [statSync(path), statSync(input)];
  if (source.ino === output.ino && source.dev === output.dev) {
    throw new DicomError('invalid-argument', `${path} is the input, and is never replaced`);
  }
}
