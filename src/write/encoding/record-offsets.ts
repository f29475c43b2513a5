// A DICOMDIR's records name each other by file offset (PS3.3 section F.3), so an edit must move those with them.

import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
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

/**
 * A copy whose stored offsets follow their records to `positions`, or undefined if none has to change.
 * Offsets that were set are only checked.
 */
export function withMovedOffsets(directory: Dataset, positions: readonly number[]): Dataset | undefined {
  const copy = directory.clone();
  const records = copy.element(DIRECTORY_RECORD_SEQUENCE)?.items ?? [];
  const stored = storedPositions(copy);
  const moves = new Map<number | undefined, number>();
  records.forEach(({ tape, block }, i) => {
    if (tape.bytes === copy.tape.bytes && stored.has(block)) moves.set(stored.get(block), positions[i]);
  });
  const isInPlace = moves.size === stored.size && [...moves].every(([from, to]) => from === to);
  const starts = new Set(positions);
  let isChanged = false;
  for (const holder of [copy, ...records]) {
    for (const tag of OFFSET_TAGS) {
      const element = holder.element(tag);
      const offset = element?.values[0];
      const isOwn = element?.store.bytes === copy.tape.bytes;
      if (typeof offset !== 'number' || offset === 0 || (isOwn ? isInPlace : starts.has(offset))) continue;
      const moved = isOwn ? moves.get(offset) : undefined;
      if (moved === undefined) {
        const message = `${describeTag(tag)} is ${offset}, where no record will be`;
        const remedy = 'build the DICOMDIR afresh';
        throw new DicomError('record-offset', message, { remedy, offset: element?.offset, path: [tag] });
      }
      holder.set(tag, moved);
      isChanged = true;
    }
  }
  return isChanged ? copy : undefined;
}
