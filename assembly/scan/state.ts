// The state of a scan. All of it lives in linear memory, so that TypeScript can park a scan and resume it later.
import {
  REPORT_AT,
  REPORT_OFFSET_LOW,
  STATE_AT,
  WARNING_CODE,
  WARNING_LIMIT,
  WARNING_OFFSET_LOW,
  WARNING_TAG,
  WARNINGS_AT,
} from '../../src/wasm/scan-protocol';

export const ROW_SIZE: usize = 16;
export const CONTAINER_SIZE: usize = 64;
/** The end of a container whose length is undefined. */
export const OPEN_END: i64 = i64.MAX_VALUE;

export const UNDEFINED_LENGTH: u32 = 0xffffffff;
export const ITEM: u32 = 0xfffee000;
export const ITEM_DELIMITER: u32 = 0xfffee00d;
export const SEQUENCE_DELIMITER: u32 = 0xfffee0dd;
export const FLOAT_PIXEL_DATA: u32 = 0x7fe00008;
export const PIXEL_DATA: u32 = 0x7fe00010;

export enum Phase {
  Start,
  Meta,
  BodyStart,
  Body,
  /** Looking for the delimiter of an undefined-length value that holds no items. */
  SeekDelimiter,
  /** Looking for the first fragment behind a Basic Offset Table of the wrong length. */
  SeekFragment,
  /** Checking whether only zeros are left. */
  SkipZeros,
  /** Nothing more will be read; the open containers are being closed. */
  Unwind,
}

/** An open container. It sits on the pending stack, behind its own row and ahead of its children's. */
@unmanaged
export class Container {
  end: i64;
  /** The nearest defined end: its own or an ancestor's. */
  limit: i64;
  parent: usize;
  kind: u32;
  /** INFO_IMPLICIT and INFO_BIG_ENDIAN, for the children. */
  encoding: u32;
  /** The least tag that keeps the children in order. */
  nextTag: u32;
  unsorted: bool;
  /** Walked only to find its end. */
  discarded: bool;
  /** The nearest container that was only guessed to be a sequence, or 0. */
  guess: usize;
  // What a guess restores when it proves wrong.
  tapeSizeBefore: usize;
  elementsLeftBefore: i32;
  warningCountBefore: i32;
  warningsSeenBefore: u32;
  omittedWarningsBefore: i32;
  depthLeft: i32;
}

@unmanaged
export class State {
  position: i64;
  windowStart: i64;
  /** The last offset that `peek` can serve from the window. */
  windowLastPeek: i64;
  /** Bytes known to exist: the file's size once `sizeIsFinal`. */
  size: i64;
  /** The offset that the current step could not see, or -1. */
  missing: i64;
  metaEnd: i64;
  /** Where the seeking or skipping phase began. */
  seekStart: i64;
  windowLength: usize;
  sizeIsFinal: bool;
  metaIsOver: bool;
  metaIsImplicit: bool;
  phase: Phase;
  declaredSyntax: i32;
  options: i32;
  fileFlags: u32;
  stopTag: u32;
  filterCount: i32;
  maxDepth: i32;
  elementsLeft: i32;
  probeCount: i32;
  container: Container;
  pendingAt: usize;
  pendingTop: usize;
  /** Also the end of the pending region. */
  tapeAt: usize;
  tapeSize: usize;
  warningCount: i32;
  warningsSeen: u32;
  omittedWarnings: i32;
}

export const state = changetype<State>(STATE_AT);

export function reportOffset(offset: i64): void {
  store<i64>(REPORT_AT + REPORT_OFFSET_LOW * 4, offset);
}

export function warn(code: i32, tag: u32, offset: i64): void {
  const bit: u32 = 1 << code;
  if (state.warningCount >= WARNING_LIMIT && state.warningsSeen & bit) {
    state.omittedWarnings++;
    return;
  }
  const at = WARNINGS_AT + state.warningCount++ * 16;
  store<i32>(at, code, WARNING_CODE * 4);
  store<u32>(at, tag, WARNING_TAG * 4);
  store<i64>(at, offset, WARNING_OFFSET_LOW * 4);
  state.warningsSeen |= bit;
}
