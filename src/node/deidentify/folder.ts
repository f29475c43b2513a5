import { checkObject } from '../../base/arguments.js';
import type {
  DeidentifyFolderOptions,
  FolderOptions,
  FolderOutcome,
  ReidentifyFolderOptions,
} from './folder-options.js';
import { deidentifyMany, reidentifyMany, type Setting } from './many.js';

function settingOf(input: string | readonly string[], output: string, { resume, queue }: FolderOptions): Setting {
  return { inputs: [input].flat(), output, resumable: resume !== undefined || queue !== undefined };
}

/**
 * De-identifies the files under `input`, which may be folders, zips or files, into the folder `output`, under new
 * names. A file that cannot be fully handled is counted as failed and not written; nothing that is not DICOM is copied.
 *
 * @example
 * ```ts
 * const { written, failed } = await deidentifyFolder('archive', 'shared', { key, quarantine: 'to-review' });
 * ```
 * @throws A `DicomError` for wrong options, places that overlap, or an output that cannot be written.
 */
export async function deidentifyFolder(
  input: string | readonly string[],
  output: string,
  options: DeidentifyFolderOptions = {},
): Promise<FolderOutcome> {
  checkObject(options);
  return deidentifyMany(settingOf(input, output, options), options);
}

/**
 * Restores the encrypted originals of the files under `input` into `output`, under the names that they have.
 *
 * @example
 * ```ts
 * await reidentifyFolder('shared', 'restored', { privateKey: await readFile('private.pem') });
 * ```
 * @throws A `DicomError` for a key that cannot be read, places that overlap, or an output that cannot be written.
 */
export async function reidentifyFolder(
  input: string | readonly string[],
  output: string,
  options: ReidentifyFolderOptions,
): Promise<FolderOutcome> {
  checkObject(options, 'options with a privateKey');
  return reidentifyMany(settingOf(input, output, options), options);
}
