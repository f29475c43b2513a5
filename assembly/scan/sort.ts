// Puts the rows of a data set in tag order, for the rare file that needs it.
import { WARN_DUPLICATE_TAG } from '../../src/wasm/scan-protocol';
import { offsetOf, tagOf } from './rows';
import { ROW_SIZE, warn } from './state';

function precedes(a: usize, b: usize): bool {
  return tagOf(a) === tagOf(b) ? offsetOf(a) < offsetOf(b) : tagOf(a) < tagOf(b);
}

function swapRows(a: usize, b: usize): void {
  const held = v128.load(a);
  v128.store(a, v128.load(b));
  v128.store(b, held);
}

function siftDown(rows: usize, start: usize, size: usize): void {
  let parent = start;
  for (let child = parent * 2 + ROW_SIZE; child < size; child = parent * 2 + ROW_SIZE) {
    if (child + ROW_SIZE < size && precedes(rows + child, rows + child + ROW_SIZE)) child += ROW_SIZE;
    if (!precedes(rows + parent, rows + child)) return;
    swapRows(rows + parent, rows + child);
    parent = child;
  }
}

/** Heap-sorts the rows and keeps the first of each tag. Returns the bytes of rows left. */
export function sortRows(rows: usize, size: usize): usize {
  for (let start = size; start > 0; start -= ROW_SIZE) siftDown(rows, start - ROW_SIZE, size);
  for (let end = size; end > ROW_SIZE; end -= ROW_SIZE) {
    swapRows(rows, rows + end - ROW_SIZE);
    siftDown(rows, 0, end - ROW_SIZE);
  }
  let kept = rows;
  for (let row = rows; row < rows + size; row += ROW_SIZE) {
    if (kept > rows && tagOf(row) === tagOf(kept - ROW_SIZE)) {
      warn(WARN_DUPLICATE_TAG, tagOf(row), offsetOf(row));
      continue;
    }
    v128.store(kept, v128.load(row));
    kept += ROW_SIZE;
  }
  return kept - rows;
}
