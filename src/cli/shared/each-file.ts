// For the commands that print something for each file, one after another.
import { DicomError } from '../../base/dicom-error.js';
import { holdsFiles, listInputs } from '../../node/collection/inputs.js';
import { noteFailure } from './failure.js';

const isNotDicom = (error: unknown): boolean =>
  error instanceof DicomError && (error.code === 'not-dicom' || error.code === 'empty-input');

/** Prints each failure and goes on. A folder or a zip may hold other files, but a file that is named must be DICOM. */
export async function forEachFile(input: string, visit: (path: string) => Promise<void>): Promise<void> {
  try {
    if (!holdsFiles(input)) return await visit(input);
    for (const { path, error } of await listInputs(input)) {
      if (error) noteFailure(error, path);
      else await visit(path).catch((failure) => isNotDicom(failure) || noteFailure(failure, path));
    }
  } catch (error) {
    noteFailure(error, input);
  }
}
