// Of two elements with one tag the scanner keeps the first, but dicom-parser keeps the last.

import type { Repair } from '../read/scanner.js';
import { WARN_DUPLICATE_TAG } from '../wasm/scan-protocol.js';
import { ByteStream } from './byte-stream.js';
import type { DataSet, Element } from './data-set.js';
import type { VrCallback } from './elements.js';
import { readDicomElementExplicit, readDicomElementImplicit } from './readers.js';
import { keyOf, tagAt } from './tags.js';

/** The innermost dataset around an offset; undefined inside a sequence whose items are not listed. */
function dataSetAround(dataSet: DataSet, offset: number): DataSet | undefined {
  const surrounds = ({ dataOffset, length }: Element): boolean => offset > dataOffset && offset <= dataOffset + length;
  const container = Object.values(dataSet.elements).find(surrounds);
  if (container === undefined) return dataSet;
  const inner = container.items?.find(surrounds)?.dataSet;
  return inner && dataSetAround(inner, offset);
}

/** Reads again each element that the scanner dropped as a duplicate. The offset of such a repair is the value's. */
export function preferLastDuplicates(root: DataSet, repairs: readonly Repair[], vrCallback?: VrCallback): void {
  for (const { code, tag, offset } of repairs) {
    const dataSet = code === WARN_DUPLICATE_TAG ? dataSetAround(root, offset) : undefined;
    const first = dataSet?.elements[keyOf(tag)];
    if (dataSet === undefined || first === undefined) continue;
    const { byteArray } = dataSet;
    const parser = first.parser ?? dataSet.byteArrayParser;
    const start = [offset - 8, offset - 12].find((at) => at >= 0 && tagAt(parser, byteArray, at) === tag);
    if (start === undefined) continue;
    const stream = new ByteStream(parser, byteArray, start);
    const isExplicit = /^[A-Z]{2}$/.test(String.fromCharCode(byteArray[start + 4], byteArray[start + 5]));
    const last = isExplicit
      ? readDicomElementExplicit(stream)
      : readDicomElementImplicit(stream, undefined, vrCallback);
    if (last.dataOffset === offset) dataSet.elements[last.tag] = first.parser ? { ...last, parser } : last;
  }
}
