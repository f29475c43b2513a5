// A DICOMDIR's records name each other by file offset (PS3.3 section F.3), so an edit must move those with them.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { ITEM_HEADER_SIZE } from '../../dataset/store/items.js';
import { describeTag } from '../../standard/dictionary.js';
import {
  DIRECTORY_RECORD_SEQUENCE,
  FIRST_ROOT_OFFSET,
  LAST_ROOT_OFFSET,
  LOWER_OFFSET,
  NEXT_OFFSET,
} from '../../standard/tag.js';
import { ENTRY_INFO, INFO_CONTAINER, ROW_WORDS } from '../../wasm/tape-layout.js';

const RETIRED_MRDR_OFFSET = 0x00041504;
const OFFSET_TAGS = [FIRST_ROOT_OFFSET, LAST_ROOT_OFFSET, NEXT_OFFSET, LOWER_OFFSET, RETIRED_MRDR_OFFSET];

/** Where the file had each record, by the record's block. */
export function storedPositions({ tape, block }: Dataset): Map<number, number> {
  const positions = new Map<number, number>();
  const row = tape.find(block, DIRECTORY_RECORD_SEQUENCE);
  if (row < 0 || !(tape.words[row + ENTRY_INFO] & INFO_CONTAINER)) return positions;
  const sequence = tape.blockOf(row);
  for (let item = sequence + ROW_WORDS; item < tape.endOf(sequence); item += ROW_WORDS) {
    positions.set(tape.blockOf(item), tape.offsetOf(item) - ITEM_HEADER_SIZE);
  }
  return positions;
}

/** The offsets that a directory and its records hold, but for the zeros that mean "none". */
function linksOf(holders: readonly Dataset[]): { holder: Dataset; element: DataElement; offset: number }[] {
  return holders.flatMap((holder) =>
    OFFSET_TAGS.flatMap((tag) => {
      const element = holder.element(tag);
      const offset = element?.values[0];
      return element && typeof offset === 'number' && offset !== 0 ? [{ holder, element, offset }] : [];
    }),
  );
}

/**
 * JSON and XML keep the offsets of a file, and not where its records were. But each record is named by some offset,
 * so the offsets in ascending order belong to the records in theirs. Undefined if the two do not pair off.
 */
function inferredPositions(directory: Dataset): number[] | undefined {
  const records = directory.element(DIRECTORY_RECORD_SEQUENCE)?.items ?? [];
  const offsets = new Set(linksOf([directory, ...records]).map(({ offset }) => offset));
  return offsets.size === records.length ? [...offsets].sort((a, b) => a - b) : undefined;
}

/**
 * A copy whose stored offsets follow their records to `positions`, or undefined if none has to change.
 * Offsets that were set in a file are only checked.
 */
export function withMovedOffsets(directory: Dataset, positions: readonly number[]): Dataset | undefined {
  const copy = directory.clone();
  const records = copy.element(DIRECTORY_RECORD_SEQUENCE)?.items ?? [];
  const stored = storedPositions(copy);
  const inferred = copy.tape.bytes.length === 0 ? inferredPositions(copy) : undefined;
  const moves = new Map<number | undefined, number>();
  records.forEach(({ tape, block }, i) => {
    if (inferred) moves.set(inferred[i], positions[i]);
    else if (tape.bytes === copy.tape.bytes && stored.has(block)) moves.set(stored.get(block), positions[i]);
  });
  const isInPlace = moves.size === (inferred?.length ?? stored.size) && [...moves].every(([from, to]) => from === to);
  const starts = new Set(positions);
  let isChanged = false;
  for (const { holder, element, offset } of linksOf([copy, ...records])) {
    const follows = inferred !== undefined || element.store.bytes === copy.tape.bytes;
    if (follows ? isInPlace : starts.has(offset)) continue;
    const moved = follows ? moves.get(offset) : undefined;
    if (moved === undefined) {
      const message = `${describeTag(element.tag)} is ${offset}, where no record will be`;
      const remedy = 'build the DICOMDIR afresh';
      throw new DicomError('record-offset', message, { remedy, offset: element.offset, path: [element.tag] });
    }
    holder.set(element.tag, moved);
    isChanged = true;
  }
  return isChanged ? copy : undefined;
}
