// How the command words a failure. The library's remedies name its options; a person at a terminal needs the flags.
import { amendError, DicomError, messageOf } from '../../base/dicom-error.js';
import { note } from './terminal.js';

/** By the option that an error names. An option that is not listed has no flag, so its remedy is left out. */
export const FLAG_REMEDIES: Readonly<Record<string, string>> = {
  allowIncomplete: 'pass --allow-incomplete to write what was read',
  bulkData: 'pass --omit-binary',
  bulkDataUri: 'it is behind a bulk data URI, so pass --bulk-data with its folder',
  copyTo: '--copy-to makes a file set of copies with names that conform',
  characterSet: 'pass the right --character-set',
  keep: 'to pass it as it is, pass --keep PixelData',
  reduce: 'pass a smaller --reduce',
  lossy: 'pass --lossy to accept that',
  oversize: 'pass --syntax encapsulated-uncompressed',
  overwrite: 'pass --overwrite to replace it',
  resume: 'pass --resume to finish it, or --overwrite to start again',
  window: 'leave out --window',
  timeout: 'pass a longer --timeout',
  transferSyntax: 'add TransferSyntaxUID (0002,0010), or pass --input-syntax',
};

/** The message of a failure, with the command's remedy and the error's code. */
function describeFailure(error: unknown): string {
  if (!(error instanceof DicomError)) return messageOf(error);
  const { message } = error.option ? amendError(error, { remedy: FLAG_REMEDIES[error.option] }) : error;
  return `${message} [${error.code}]`;
}

/** Prints a failure, and makes the process end with status 1. */
export function noteFailure(error: unknown, subject?: string): void {
  note(`dicomet: ${subject === undefined ? '' : `${subject}: `}${describeFailure(error)}`);
  process.exitCode = 1;
}
