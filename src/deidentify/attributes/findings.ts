// What one pass over one file finds and does, and where in the file it is.

import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import type { FlagCode } from '../flags.js';
import type { CleanOption } from '../profile/row.js';
import type { ChangeAction, DeidentifyChange } from '../report.js';
import { Identifiers } from '../search/identifiers.js';

/** A dataset or item of the input, and the one that is being built from it. */
export interface Place {
  readonly source: Dataset;
  readonly target: Dataset;
  readonly path: readonly number[];
  /** Inside a sequence whose action is D, which applies to all that it holds. */
  readonly isDummy: boolean;
  /** For the value of a content item that an option retains, such as a device's serial number. */
  readonly isRetained: boolean;
  /** Inside a sequence that a clean option keeps, or a private one. */
  readonly within: CleanOption | 'private' | undefined;
}

/** A value of the output that came from the input, and has yet to be searched. */
export interface KeptValue {
  readonly element: DataElement;
  readonly place: Place;
  /** Whether a person may have typed it, so that it could hold anyone's identity. */
  readonly isTyped: boolean;
  /** Whether an option retains it, such as a station's name. */
  readonly isRetained: boolean;
}

export class Findings {
  readonly changes: DeidentifyChange[] = [];
  changeCount = 0;
  /** The top-level elements in which anything changed. */
  readonly originals: DataElement[] = [];
  readonly flags = new Set<FlagCode>();
  /** The names of the rules that met an attribute. */
  readonly matched = new Set<string>();
  readonly identifiers = new Identifiers();
  readonly kept: KeptValue[] = [];
  /** The kept values that may be ages, also where a rule keeps them. */
  readonly ages: KeptValue[] = [];

  /** Without `listsChanges` they are only counted, which spares a run some hundred objects a file. */
  constructor(private readonly listsChanges: boolean) {}

  /** Records a change, and passes on the element that takes the place of the old one. */
  note<Result>(place: Place, tag: number, action: ChangeAction, result?: Result): Result | undefined {
    this.changeCount++;
    if (this.listsChanges) this.changes.push({ path: [...place.path, tag], action });
    return result;
  }

  /** Records a change of an item or of the pixels. */
  noteAt(path: readonly number[], action: ChangeAction): void {
    this.changeCount++;
    if (this.listsChanges) this.changes.push({ path, action });
  }

  /** Records a change that is made after the pass over the input. */
  noteLater(input: Dataset, path: readonly number[], action: ChangeAction): void {
    this.noteAt(path, action);
    const original = input.element(path[0]);
    if (original) this.originals.push(original);
  }
}
