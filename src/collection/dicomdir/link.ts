// Follows the offsets by which a DICOMDIR's records name each other (PS3.3 section F.3.2.2).

import { phrase, quote, type Wording } from '../../base/phrase.js';
import type { Dataset } from '../../dataset/dataset.js';
import { report } from '../../dataset/report.js';
import { FIRST_ROOT_OFFSET, LOWER_OFFSET, NEXT_OFFSET } from '../../standard/tag.js';
import { nodeOf, type RecordNode, recordPositions } from './record.js';

interface StoredRecord {
  readonly dataset: Dataset;
  readonly position: number;
  readonly next: number;
  readonly lower: number;
}

type Resolver = (offset: number) => StoredRecord | undefined;

/** An offset that misses every record by more than this is broken, and has not merely drifted. */
const LARGEST_DRIFT = 128;
const PARENT_TYPES = /* @__PURE__ */ new Map([
  ['PATIENT', undefined],
  ['STUDY', 'PATIENT'],
  ['SERIES', 'STUDY'],
  ['IMAGE', 'SERIES'],
]);

function offsetIn(dataset: Dataset, tag: number): number {
  const offset = dataset.element(tag)?.values[0];
  return typeof offset === 'number' && offset > 0 ? offset : 0;
}

/** The tree that results from one way of resolving the offsets. */
class Tree {
  readonly roots: RecordNode[] = [];
  readonly faults: { code: 'record-link'; message: Wording; offset: number }[] = [];
  private readonly reached = new Set<StoredRecord>();

  constructor(
    records: readonly StoredRecord[],
    first: number,
    private readonly resolve: Resolver,
  ) {
    this.follow(this.target(first, 0));
    const left = records.filter((record) => !this.reached.has(record));
    const named = new Set(left.flatMap(({ next, lower }) => [next, lower].map((offset) => offset && resolve(offset))));
    // Records that no other links to are followed first, so that they keep their children.
    for (const record of [...left.filter((one) => !named.has(one)), ...left]) {
      if (this.reached.has(record)) continue;
      const count = this.roots.length;
      this.follow(record);
      if (this.roots.length > count)
        this.fault(record.position, 'No link leads to this record; it was put at the top level');
    }
  }

  private fault(offset: number, message: Wording): void {
    this.faults.push({ code: 'record-link', message, offset });
  }

  private target(offset: number, from: number): StoredRecord | undefined {
    const record = offset === 0 ? undefined : this.resolve(offset);
    if (offset !== 0 && !record) this.fault(from, `A link leads to offset ${offset}, where there is no record`);
    return record;
  }

  private follow(start: StoredRecord | undefined): void {
    const waiting = [{ record: start, parent: undefined as RecordNode | undefined, isKept: true }];
    for (let step = waiting.pop(); step; step = waiting.pop()) {
      const { record, parent } = step;
      if (record === undefined) continue;
      if (this.reached.has(record)) {
        if (step.isKept) this.fault(record.position, 'A second link leads to this record, and was not followed');
        continue;
      }
      this.reached.add(record);
      const node = nodeOf(record.dataset, parent);
      // Old updaters delete a record by clearing its Record In-use Flag.
      const isKept = step.isKept && record.dataset.element('RecordInUseFlag')?.values[0] !== 0;
      if (isKept) this.place(node, record.position);
      waiting.push(
        { ...step, record: this.target(record.next, record.position) },
        { record: this.target(record.lower, record.position), parent: node, isKept },
      );
    }
  }

  private place(node: RecordNode, position: number): void {
    const { type, parent } = node;
    (parent?.children ?? this.roots).push(node);
    if (!PARENT_TYPES.has(type) || PARENT_TYPES.get(type) === parent?.type) return;
    const place = parent ? phrase`under ${quote(parent.type)}` : 'at the top level';
    this.fault(position, phrase`A record of type ${type} lies ${place}`);
  }
}

/** Resolves an offset to the record there or else to the nearest, unless another offset names that one exactly. */
function nearestResolver(records: readonly StoredRecord[], offsets: ReadonlySet<number>): Resolver {
  return (offset) => {
    let low = 0;
    for (let high = records.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (offset - records[middle].position > records[middle + 1].position - offset) low = middle + 1;
      else high = middle;
    }
    const position = records[low]?.position;
    const isNear = Math.abs(position - offset) <= LARGEST_DRIFT && !offsets.has(position);
    return position === offset || isNear ? records[low] : undefined;
  };
}

/**
 * An edit that leaves the offsets as they were moves the records after it, perhaps by more than a record's length.
 * They keep their order, so where each has a link the n-th offset means the n-th record; else all are taken to have
 * moved by one amount.
 */
function driftResolver(records: readonly StoredRecord[], offsets: readonly number[]): Resolver {
  const shift = (records[0]?.position ?? 0) - offsets[0];
  const isOneToOne = offsets.length === records.length;
  const byOffset = new Map(records.map((record, i) => [isOneToOne ? offsets[i] : record.position - shift, record]));
  return (offset) => byOffset.get(offset);
}

/** The root records of a DICOMDIR as it was read. Faults become warnings on the dataset. */
export function linkRecords(directory: Dataset, items: readonly Dataset[]): RecordNode[] {
  const positions = recordPositions(directory);
  const records = items.map((dataset, i) => ({
    dataset,
    position: positions[i],
    next: offsetIn(dataset, NEXT_OFFSET),
    lower: offsetIn(dataset, LOWER_OFFSET),
  }));
  const first = offsetIn(directory, FIRST_ROOT_OFFSET);
  const offsets = new Set([first, ...records.flatMap(({ next, lower }) => [next, lower])]);
  offsets.delete(0);
  const starts = new Set(positions);
  const inexact = [...offsets].filter((offset) => !starts.has(offset));
  let tree = new Tree(records, first, nearestResolver(records, offsets));
  if (inexact.length > 0) {
    const message = `${inexact.length} of ${offsets.size} offsets miss their records, so files may be under the wrong patient`;
    report(directory.tape, { code: 'record-offset', message, offset: inexact[0] });
  }
  if (inexact.length > 0 && tree.faults.length > 0) {
    const ascending = [...offsets].sort((a, b) => a - b);
    const drifted = new Tree(records, first, driftResolver(records, ascending));
    if (drifted.faults.length === 0) tree = drifted;
  }
  for (const fault of tree.faults) report(directory.tape, fault);
  return tree.roots;
}
