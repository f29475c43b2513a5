import type { WarningCode } from '../errors/codes.js';
import { DicomError } from '../errors/dicom-error.js';
import { describeTag } from '../standard/dictionary.js';
import type { DataElement } from './element.js';
import type { Tape } from './tape.js';
import type { DicomWarning } from './warning.js';

/** Lists a warning on the file, or throws it in strict mode. */
export function report(tape: Tape, warning: DicomWarning): void {
  const { code, message, offset, tag } = warning;
  if (!tape.options.strict) tape.warningLog.add(warning);
  else throw new DicomError(code, message, { offset, path: tag === undefined ? undefined : tape.pathTo(offset, tag) });
}

/** Reports a fault in an element's value. */
export function warnAbout(element: DataElement, code: WarningCode, problem: string): void {
  const { tag, offset = 0 } = element;
  report(element.owner.tape, { code, message: `${describeTag(tag)}: ${problem}`, offset, tag });
}
