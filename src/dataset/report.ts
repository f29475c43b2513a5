import type { WarningCode } from '../base/codes.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, toPhrase, type Wording } from '../base/phrase.js';
import { describeTag } from '../standard/dictionary.js';
import type { DicomWarning, WarningLog } from './warning.js';

/** What reporting needs of a tape. */
interface ReportedFile {
  readonly options: { readonly strict?: boolean };
  readonly warningLog: WarningLog;
  pathTo(offset: number, tag: number): number[];
}

/** What reporting needs of an element. */
export interface ReportedElement {
  readonly tag: number;
  readonly offset: number | undefined;
  readonly owner: { readonly tape: ReportedFile };
}

/** Lists a warning on the file, or throws it in strict mode. */
export function report(tape: ReportedFile, warning: Omit<DicomWarning, 'message'> & { message: Wording }): void {
  const { code, message, offset, tag } = warning;
  if (!tape.options.strict) tape.warningLog.add({ ...warning, message: toPhrase(message).text });
  else throw new DicomError(code, message, { offset, path: tag === undefined ? undefined : tape.pathTo(offset, tag) });
}

/** Reports a fault in an element's value. */
export function warnAbout(element: ReportedElement, code: WarningCode, problem: Wording): void {
  const { tag, offset = 0 } = element;
  report(element.owner.tape, { code, message: phrase`${describeTag(tag)}: ${problem}`, offset, tag });
}
