import { DicomError, phraseOf } from '../../base/dicom-error.js';
import type { DeidentifyReport } from '../../deidentify/report.js';

/** What became of one input. Its `path` may hold a name, so a list of these must not travel with the output. */
export type FileOutcome =
  | ({ readonly kind: 'written'; readonly path: string; readonly output: string } & DeidentifyReport)
  | { readonly kind: 'skipped'; readonly path: string; readonly reason: 'not-dicom' | 'dicomdir' }
  | { readonly kind: 'failed'; readonly path: string; readonly code: DicomError['code']; readonly message: string };

/** That of a file whose originals were restored. */
export const NO_REPORT: DeidentifyReport = { changes: [], flags: [], repairs: [] };

export function outcomeOfError(path: string, error: unknown): FileOutcome {
  const code = error instanceof DicomError ? error.code : 'source-failed';
  if (code === 'not-dicom' || code === 'empty-input') return { kind: 'skipped', path, reason: 'not-dicom' };
  return { kind: 'failed', path, code, message: phraseOf(error).redacted };
}
