// Elements whose value is a count of the bytes behind them: group lengths, and ACR-NEMA's Length to End.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { describeTag } from '../../standard/dictionary.js';
import { isGroupLength, LENGTH_TO_END, UNDEFINED_LENGTH } from '../../standard/tag.js';
import { ENTRY_TAG, ROW_WORDS } from '../../wasm/tape-layout.js';
import type { Layout } from './layout.js';
import { endOfRow } from './verbatim.js';

export function isCounter(tag: number): boolean {
  return isGroupLength(tag) || tag === LENGTH_TO_END;
}

/** A count that is filled in once the elements that it covers have been laid out. */
export class Counter {
  /** The last tag that it covers. */
  readonly lastTag: number;
  private readonly at: number;
  private readonly from: number;

  constructor(
    private readonly layout: Layout,
    private readonly tag: number,
    private readonly encoding: number,
    /** The dataset, if its stored elements are being written as they are. */
    private readonly verbatim: Dataset | undefined,
  ) {
    this.lastTag = tag === LENGTH_TO_END ? 0xffffffff : tag + 0xffff;
    layout.header(tag, 'UL', 4, encoding);
    this.at = layout.zeros(4);
    this.from = layout.length;
  }

  close(): void {
    const length = this.layout.length - this.from;
    const count = this.untouchedCount(length) ?? length;
    if (count > UNDEFINED_LENGTH) {
      const message = `${describeTag(this.tag)} cannot state ${length} bytes`;
      throw new DicomError('limit-exceeded', message, { remedy: 'delete it, as it is retired', path: [this.tag] });
    }
    this.layout.setUint32(this.at, count, this.encoding);
  }

  /** The count that the file had, even a wrong one, if the elements that it covers are written unchanged. */
  private untouchedCount(length: number): number | undefined {
    const { verbatim, tag, lastTag } = this;
    const stored = verbatim?.storedElement(tag);
    if (verbatim === undefined || stored?.length !== 4 || stored.vr !== 'UL') return undefined;
    for (const edited of verbatim.edits?.keys() ?? []) if (edited >= tag && edited <= lastTag) return undefined;
    const { tape, block } = verbatim;
    let last = tape.find(block, tag);
    while (last + ROW_WORDS < tape.endOf(block) && tape.words[last + ROW_WORDS + ENTRY_TAG] <= lastTag)
      last += ROW_WORDS;
    return endOfRow(tape, last) - (stored.start + 4) === length ? (stored.values[0] as number) : undefined;
  }
}
