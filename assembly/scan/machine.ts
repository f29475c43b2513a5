// The scanner's entry points and its main loop. docs/architecture.md describes the protocol.
import {
  FILTER_AT,
  REPORT_AT,
  REPORT_OMITTED_WARNINGS,
  REPORT_TAPE_AT,
  REPORT_TAPE_END,
  REPORT_WARNING_COUNT,
  STATE_AT,
  STATUS_NEED_BYTES,
  STATUS_NEED_SPACE,
  STATUS_RUNNING,
  STATUS_TOO_MANY_ELEMENTS,
} from '../../src/wasm/scan-protocol';
import { FILE_FLAGS, KIND_DATASET, KIND_SEQUENCE } from '../../src/wasm/tape-layout';
import { closeContainer, hasRoomFor, openTopLevel } from './containers';
import { stepAtBodyStart } from './detect';
import { stepInDataset } from './elements';
import { stepInFragments, stepTowardFragment } from './fragments';
import { setWindow } from './input';
import { stepOverZeros } from './junk';
import { stepAtStart, stepInMeta } from './meta';
import { runOrdinaryElements } from './run';
import { stepInSequence } from './sequences';
import { Phase, ROW_SIZE, reportOffset, State, state } from './state';
import { stepTowardDelimiter } from './values';

/** Starts a scan. `capacity` is the size of the pending region and of the tape region. */
export function begin(
  options: i32,
  stopTag: u32,
  filterCount: i32,
  maxDepth: i32,
  maxElements: i32,
  capacity: usize,
): void {
  for (let i: usize = 0; i < offsetof<State>(); i += 16) v128.store(STATE_AT + i, i8x16.splat(0));
  state.options = options;
  state.stopTag = stopTag;
  state.filterCount = filterCount;
  state.maxDepth = maxDepth;
  state.elementsLeft = maxElements;
  state.missing = -1;
  state.metaEnd = -1;
  state.pendingAt = (FILTER_AT + filterCount * 4 + 15) & ~15;
  state.tapeAt = state.pendingAt + capacity;
  state.tapeSize = ROW_SIZE;
  v128.store(state.tapeAt, i8x16.splat(0));
  openTopLevel(0);
}

/** Gives both regions a larger capacity, and goes on. */
export function enlarge(capacity: usize): i32 {
  const tapeAt = state.pendingAt + capacity;
  memory.copy(tapeAt, state.tapeAt, state.tapeSize);
  state.tapeAt = tapeAt;
  return run();
}

/** Goes on with new bytes in the window. `size` is how many bytes the file is known to have. */
export function resume(windowStart: f64, windowLength: usize, size: f64, sizeIsFinal: bool): i32 {
  setWindow(<i64>windowStart, windowLength, <i64>size, sizeIsFinal);
  return run();
}

function stepOutsideBody(): i32 {
  const container = state.container;
  switch (state.phase) {
    case Phase.Start:
      return stepAtStart();
    case Phase.Meta:
      return stepInMeta(container);
    case Phase.BodyStart:
      return stepAtBodyStart(container);
    case Phase.SeekDelimiter:
      return stepTowardDelimiter();
    case Phase.SeekFragment:
      return stepTowardFragment(container);
    case Phase.SkipZeros:
      return stepOverZeros();
    default:
      return closeContainer();
  }
}

function step(): i32 {
  const container = state.container;
  const inBody = state.phase === Phase.Body;
  if (state.elementsLeft < 0) {
    reportOffset(state.position);
    return STATUS_TOO_MANY_ELEMENTS;
  }
  if (inBody && container.kind === KIND_DATASET) runOrdinaryElements(container);
  if (!hasRoomFor(0)) return STATUS_NEED_SPACE;
  if (!inBody) return stepOutsideBody();
  if (container.kind === KIND_DATASET) return stepInDataset(container);
  return container.kind === KIND_SEQUENCE ? stepInSequence(container) : stepInFragments(container);
}

function run(): i32 {
  let status = STATUS_RUNNING;
  while (status === STATUS_RUNNING) status = step();
  if (status === STATUS_NEED_BYTES) reportOffset(state.missing);
  store<u32>(state.tapeAt, state.fileFlags, FILE_FLAGS * 4);
  store<u32>(REPORT_AT + REPORT_TAPE_AT * 4, state.tapeAt);
  store<u32>(REPORT_AT + REPORT_TAPE_END * 4, state.tapeAt + state.tapeSize);
  store<u32>(REPORT_AT + REPORT_WARNING_COUNT * 4, state.warningCount);
  store<u32>(REPORT_AT + REPORT_OMITTED_WARNINGS * 4, state.omittedWarnings);
  return status;
}
