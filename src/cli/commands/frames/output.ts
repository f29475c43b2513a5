// Where the commands that write pictures put them.

import { basename } from 'node:path';
import { isUrl } from '../../shared/arguments.js';

/** The start of the names of an input's files. Only a DICOM extension is dropped: many files are named by a UID. */
export function stemOf(input: string): string {
  if (input === '-') return 'frame';
  const name = isUrl(input) ? basename(new URL(input).pathname).replace(/[^\w.-]/g, '_') : basename(input);
  return name.replace(/\.(dcm|dicom|ima)$/i, '').slice(0, 200) || 'frame';
}
