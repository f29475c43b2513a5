// A document lists only what could be read, so that of a file that is cut off would look whole. It gets a mark in Data
// Set Trailing Padding, which other readers ignore (PS3.10 section 7.2).
import { startsWith } from '../../base/bytes.js';
import { PIXEL_DATA } from '../../standard/tag.js';
import type { Dataset } from '../dataset.js';
import type { DataElement } from '../element.js';
import { warnAbout } from '../report.js';
import { isCutOff, isTruncated } from '../store/load.js';
import { elementFromBytes } from '../values/assign.js';

const TRAILING_PADDING = 0xfffcfffc;
/** "CUT OFF " in ASCII. */
const MARK = [0x43, 0x55, 0x54, 0x20, 0x4f, 0x46, 0x46, 0x20];

export function isCutOffMark({ tag, store, start, length }: DataElement): boolean {
  const bytes = tag === TRAILING_PADDING && length === MARK.length ? store.view(start, length) : undefined;
  return bytes !== undefined && startsWith(bytes, MARK);
}

/** The dataset as a document should list it. In JSON and XML, Pixel Data that is cut off shows that by itself. */
export function withCutOffMark(dataset: Dataset, pixelsShowCut = true): Dataset {
  if (dataset.parent || dataset === dataset.tape.meta || !isTruncated(dataset)) return dataset;
  const pixels = dataset.element(PIXEL_DATA);
  if (pixelsShowCut && pixels && isCutOff(pixels) && pixels.length > 0) return dataset;
  const copy = dataset.clone();
  // What the conversion finds must be listed on the caller's dataset.
  copy.tape.log = dataset.tape.warningLog;
  return copy.edit(TRAILING_PADDING, elementFromBytes(copy, TRAILING_PADDING, 'OB', Uint8Array.from(MARK)));
}

/** Turns the mark of a document that was read into the warning that keeps its dataset from being written. */
export function takeCutOffMark(dataset: Dataset): Dataset {
  const padding = dataset.element(TRAILING_PADDING);
  if (!padding || !isCutOffMark(padding)) return dataset;
  warnAbout(padding, 'truncated', 'the file that it was made from is cut off');
  dataset.delete(TRAILING_PADDING);
  return dataset;
}
