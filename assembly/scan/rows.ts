// The fields of a tape row.
import { ENTRY_INFO, ENTRY_LENGTH, ENTRY_OFFSET, ENTRY_TAG, OFFSET_HIGH_SHIFT } from '../../src/wasm/tape-layout';

export function writeRow(row: usize, tag: u32, info: u32, offset: i64, length: u32): void {
  store<u32>(row, tag, ENTRY_TAG * 4);
  store<u32>(row, info | ((<u32>(offset >> 32)) << OFFSET_HIGH_SHIFT), ENTRY_INFO * 4);
  store<u32>(row, <u32>offset, ENTRY_OFFSET * 4);
  setLength(row, length);
}

export function tagOf(row: usize): u32 {
  return load<u32>(row, ENTRY_TAG * 4);
}

export function infoOf(row: usize): u32 {
  return load<u32>(row, ENTRY_INFO * 4);
}

export function setInfo(row: usize, info: u32): void {
  store<u32>(row, info, ENTRY_INFO * 4);
}

export function offsetOf(row: usize): i64 {
  return ((<i64>(infoOf(row) >> OFFSET_HIGH_SHIFT)) << 32) | <i64>load<u32>(row, ENTRY_OFFSET * 4);
}

export function setLength(row: usize, length: u32): void {
  store<u32>(row, length, ENTRY_LENGTH * 4);
}
