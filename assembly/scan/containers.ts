// The pending stack. Rows wait there until their container closes, then move to the tape as one block.
import {
  STATUS_DONE,
  STATUS_RUNNING,
  STATUS_TOO_DEEP,
  WARN_OPAQUE_SEQUENCE,
  WARN_TRUNCATED,
} from '../../src/wasm/scan-protocol';
import {
  BLOCK_COUNT,
  BLOCK_KIND,
  BLOCK_LENGTH_LOW,
  FILE_META_BLOCK,
  FILE_ROOT_BLOCK,
  FILE_TRUNCATED,
  INFO_CONTAINER,
  INFO_CUT_OFF,
  INFO_UNDEFINED_LENGTH,
  KIND_DATASET,
  KIND_SEQUENCE,
} from '../../src/wasm/tape-layout';
import { infoOf, offsetOf, setInfo, setLength, tagOf, writeRow } from './rows';
import { sortRows } from './sort';
import { CONTAINER_SIZE, Container, OPEN_END, Phase, ROW_SIZE, reportOffset, state, warn } from './state';
import { isPrivate } from './tables';

export function rowOf(container: Container): usize {
  return changetype<usize>(container) - ROW_SIZE;
}

export function parentOf(container: Container): Container {
  return changetype<Container>(container.parent);
}

/** Bytes of rows that the innermost container holds so far. */
export function pendingSize(): usize {
  return state.pendingTop - changetype<usize>(state.container) - CONTAINER_SIZE;
}

export function addRow(tag: u32, info: u32, offset: i64, length: u32): void {
  writeRow(state.pendingTop, tag, info, offset, length);
  state.pendingTop += ROW_SIZE;
  state.elementsLeft--;
}

function pushContainer(parent: usize, kind: u32, encoding: u32, end: i64): Container {
  const container = changetype<Container>(state.pendingTop);
  state.pendingTop += CONTAINER_SIZE;
  state.container = container;
  container.parent = parent;
  container.kind = kind;
  container.encoding = encoding;
  container.end = end;
  container.nextTag = 0;
  container.unsorted = false;
  container.discarded = false;
  return container;
}

/** Opens the meta group or the data set at the current position. */
export function openTopLevel(encoding: u32): void {
  writeRow(state.pendingAt, 0, 0, state.position, 0);
  state.pendingTop = state.pendingAt + ROW_SIZE;
  const container = pushContainer(0, KIND_DATASET, encoding, OPEN_END);
  container.limit = OPEN_END;
  container.guess = 0;
  container.depthLeft = state.maxDepth;
}

/** Adds a container's row and steps inside it. */
export function openContainer(kind: u32, tag: u32, info: u32, start: i64, end: i64, encoding: u32): i32 {
  const parent = state.container;
  addRow(tag, info | INFO_CONTAINER, start, 0);
  const container = pushContainer(changetype<usize>(parent), kind, encoding, end);
  container.limit = min(end, parent.limit);
  container.guess = parent.guess;
  container.depthLeft = parent.depthLeft - i32(kind === KIND_SEQUENCE);
  state.position = start;
  if (container.depthLeft >= 0) return STATUS_RUNNING;
  reportOffset(start);
  return STATUS_TOO_DEEP;
}

/** Notes that the container just opened may be plain bytes after all. */
export function markAsGuess(): void {
  const container = state.container;
  container.guess = changetype<usize>(container);
  container.tapeSizeBefore = state.tapeSize;
  container.elementsLeftBefore = state.elementsLeft;
  container.warningCountBefore = state.warningCount;
  container.warningsSeenBefore = state.warningsSeen;
  container.omittedWarningsBefore = state.omittedWarnings;
}

/** Turns the nearest guessed sequence back into a plain value, and goes on behind it. */
export function abandonGuess(): i32 {
  const container = changetype<Container>(state.container.guess);
  const row = rowOf(container);
  setInfo(row, infoOf(row) & ~INFO_CONTAINER);
  setLength(row, <u32>(container.end - offsetOf(row)));
  state.tapeSize = container.tapeSizeBefore;
  state.elementsLeft = container.elementsLeftBefore;
  state.warningCount = container.warningCountBefore;
  state.warningsSeen = container.warningsSeenBefore;
  state.omittedWarnings = container.omittedWarningsBefore;
  if (isPrivate(tagOf(row))) warn(WARN_OPAQUE_SEQUENCE, tagOf(row), offsetOf(row));
  state.position = container.end;
  state.pendingTop = row + ROW_SIZE;
  state.container = parentOf(container);
  state.phase = Phase.Body;
  return STATUS_RUNNING;
}

/** Whether a step can follow these rows: it may open a container, or close the innermost one onto the tape. */
export function hasRoomFor(rows: usize): bool {
  const added = (rows + 2) * ROW_SIZE;
  const capacity = state.tapeAt - state.pendingAt;
  const stackFits = state.pendingTop + added + CONTAINER_SIZE <= state.tapeAt;
  return stackFits && state.tapeSize + pendingSize() + added <= capacity;
}

function moveToTape(container: Container, length: i64): u32 {
  const rows = changetype<usize>(container) + CONTAINER_SIZE;
  const size = container.unsorted ? sortRows(rows, pendingSize()) : pendingSize();
  const block = state.tapeAt + state.tapeSize;
  store<u32>(block, size / ROW_SIZE, BLOCK_COUNT * 4);
  store<u32>(block, container.kind, BLOCK_KIND * 4);
  store<i64>(block, length, BLOCK_LENGTH_LOW * 4);
  for (let i: usize = 0; i < size; i += ROW_SIZE) v128.store(block + i, v128.load(rows + i), ROW_SIZE);
  state.tapeSize += ROW_SIZE + size;
  return (block - state.tapeAt) / 4;
}

export function closeMeta(): void {
  store<u32>(state.tapeAt, moveToTape(state.container, 0), FILE_META_BLOCK * 4);
}

/** Closes the innermost container at the current position, then skips its delimiter. */
export function closeContainer(delimiterSize: i64 = 0): i32 {
  const container = state.container;
  const row = rowOf(container);
  if (container.parent === 0) {
    store<u32>(state.tapeAt, moveToTape(container, state.position - offsetOf(row)), FILE_ROOT_BLOCK * 4);
    return STATUS_DONE;
  }
  if (container.discarded) {
    state.tapeSize = container.tapeSizeBefore;
    state.pendingTop = row;
  } else {
    setLength(row, moveToTape(container, state.position - offsetOf(row)));
    if (state.phase === Phase.Unwind && state.fileFlags & FILE_TRUNCATED) setInfo(row, infoOf(row) | INFO_CUT_OFF);
    state.pendingTop = row + ROW_SIZE;
  }
  state.container = parentOf(container);
  state.position += delimiterSize;
  return STATUS_RUNNING;
}

export function discardContainer(): void {
  state.container.discarded = true;
  state.container.tapeSizeBefore = state.tapeSize;
}

export function hasUndefinedLength(container: Container): bool {
  return (infoOf(rowOf(container)) & INFO_UNDEFINED_LENGTH) !== 0;
}

/** The tag to blame for a fault directly inside this container. */
export function ownerTag(container: Container): u32 {
  return tagOf(rowOf(container.kind === KIND_DATASET && container.parent !== 0 ? parentOf(container) : container));
}

export function stopScanning(): i32 {
  state.phase = Phase.Unwind;
  return STATUS_RUNNING;
}

export function stopAtCut(tag: u32): i32 {
  // A guessed sequence lies whole within the file, so it is the guess that is wrong.
  if (state.container.guess !== 0) return abandonGuess();
  warn(WARN_TRUNCATED, tag, state.size);
  state.fileFlags |= FILE_TRUNCATED;
  state.position = state.size;
  return stopScanning();
}

/** Keeps the part of a value that the file still holds. */
export function addCutOffValue(tag: u32, info: u32, start: i64): void {
  addRow(tag, info | INFO_CUT_OFF, start, <u32>min<i64>(state.size - start, 0xfffffffe));
}
