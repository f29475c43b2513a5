import type { Dataset } from '../../dataset/dataset.js';
import { storedPositions } from '../../write/encoding/record-offsets.js';

/** A patient, study, series or file in a DICOMDIR. */
export interface DirectoryRecord {
  /** The Directory Record Type, such as `PATIENT` or `IMAGE`. */
  readonly type: string;
  /** The record's keys, which can be edited. Its offsets are worked out when the DICOMDIR is written. */
  readonly dataset: Dataset;
  /** The record one level up, such as the series of an image. Undefined at the top level. */
  readonly parent: DirectoryRecord | undefined;
  /** The records one level down. */
  readonly children: readonly DirectoryRecord[];
}

/** A record as the library may change it. */
export interface RecordNode extends DirectoryRecord {
  readonly parent: RecordNode | undefined;
  children: RecordNode[];
}

export const DICOMDIR_SOP_CLASS = '1.2.840.10008.1.3.10';

export function nodeOf(dataset: Dataset, parent: RecordNode | undefined): RecordNode {
  return { type: dataset.element('DirectoryRecordType')?.text.toUpperCase() ?? '', dataset, parent, children: [] };
}

/** Every record, each ahead of its children. A file may nest them deeper than the call stack goes. */
export function* descend<Node extends { readonly children: readonly Node[] }>(roots: readonly Node[]): Generator<Node> {
  const waiting = [...roots].reverse();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    yield node;
    for (let i = node.children.length - 1; i >= 0; i--) waiting.push(node.children[i]);
  }
}

/** Where each stored record starts in the file. */
export function recordPositions(directory: Dataset): number[] {
  return [...storedPositions(directory).values()];
}
