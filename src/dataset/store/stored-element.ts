// Makes elements from the rows of a tape.
import { type DictionaryEntry, entryOfTag } from '../../standard/dictionary.js';
import { PIXEL_DATA } from '../../standard/tag.js';
import { VR_RULES } from '../../standard/vr.js';
import {
  BLOCK_KIND,
  ENTRY_INFO,
  ENTRY_LENGTH,
  ENTRY_TAG,
  INFO_CONTAINER,
  INFO_UNDEFINED_LENGTH,
  INFO_VR_MASK,
  KIND_FRAGMENTS,
  OFFSET_HIGH_SHIFT,
  ROW_WORDS,
  VR_NONE,
  VR_SQ,
  VR_UN,
} from '../../wasm/tape-layout.js';
import type { Dataset } from '../dataset.js';
import { DataElement, type ElementParts } from '../element.js';
import { impliedVr } from '../values/resolve-vr.js';
import { VR_BY_NUMBER } from './vr-numbers.js';

const FLAG_BITS = (1 << OFFSET_HIGH_SHIFT) - 1;

const RULE_BY_NUMBER = /* @__PURE__ */ VR_BY_NUMBER.map((vr) => VR_RULES[vr]);

function childrenOf(dataset: Dataset, row: number): ElementParts {
  const { tape } = dataset;
  const block = tape.blockOf(row);
  const end = tape.endOf(block);
  const rows: number[] = [];
  for (let child = block + ROW_WORDS; child < end; child += ROW_WORDS) rows.push(child);
  if (tape.words[block + BLOCK_KIND] !== KIND_FRAGMENTS)
    return { items: rows.map((child) => dataset.storedItem(child)) };
  return {
    fragments: rows.map((child) => ({ store: tape, start: tape.offsetOf(child), length: tape.lengthOf(child) })),
  };
}

function unusualElement(dataset: Dataset, row: number, info: number, known: DictionaryEntry | undefined): DataElement {
  const { tape } = dataset;
  const tag = tape.words[row + ENTRY_TAG];
  const length = tape.lengthOf(row);
  const number = info & INFO_VR_MASK;
  const isStated = number !== VR_NONE && number !== VR_UN;
  let vr = isStated ? VR_BY_NUMBER[number] : impliedVr(dataset, tag, known ?? entryOfTag(tag));
  let parts: ElementParts | undefined;
  // A value of a known VR may start with an item tag by chance.
  if (
    info & INFO_CONTAINER &&
    (isStated || vr === 'SQ' || vr === 'UN' || vr === 'OW' || info & INFO_UNDEFINED_LENGTH)
  ) {
    parts = childrenOf(dataset, row);
    if (parts.fragments) {
      vr = isStated && VR_RULES[vr].kind === 'binary' ? vr : 'OB';
      // Only Pixel Data can be encapsulated; other values were walked by their items just to find their end.
      if (tag !== PIXEL_DATA) parts = undefined;
    } else if (vr === 'OW' && !(info & INFO_UNDEFINED_LENGTH)) parts = undefined;
    else vr = 'SQ';
  } else if (vr === 'SQ') {
    if (length === 0) parts = { items: [] };
    else vr = 'UN';
  }
  const element = new DataElement(dataset, tag, vr, VR_RULES[vr], tape, tape.offsetOf(row), length, info, parts);
  // Items can be edited, so a container must be the same object each time it is asked for.
  if (parts) dataset.keepContainer(element);
  return element;
}

/** The element in a row of the dataset's block. `known` saves looking up its dictionary entry. */
export function elementAt(dataset: Dataset, row: number, known?: DictionaryEntry): DataElement {
  const { tape } = dataset;
  const { words } = tape;
  const tag = words[row + ENTRY_TAG];
  const info = words[row + ENTRY_INFO] & FLAG_BITS;
  const number = info & INFO_VR_MASK;
  if (number === VR_NONE || number === VR_SQ || number === VR_UN || info & INFO_CONTAINER) {
    return dataset.containers?.get(tag) ?? unusualElement(dataset, row, info, known);
  }
  const start = tape.offsetOf(row);
  const length = words[row + ENTRY_LENGTH];
  return new DataElement(dataset, tag, VR_BY_NUMBER[number], RULE_BY_NUMBER[number], tape, start, length, info);
}
