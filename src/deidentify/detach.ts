// Cuts the output's ties to its input. A kept value is a view of the whole file, so its `buffer` would show the old name.

import { Dataset } from '../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../dataset/element.js';
import { type Span, spanOf } from '../dataset/store/byte-store.js';
import { computedSpan, partLengths } from '../dataset/store/computed-store.js';
import { blankTape, Tape } from '../dataset/store/tape.js';
import { storedCharacterSet } from '../dataset/text/read-text.js';
import { FILE_EXCHANGED_HALVES, FILE_FLAGS } from '../wasm/tape-layout.js';
import { acceptPixels } from '../write/pixel-agreement.js';

const PART_LENGTH = 1 << 20;

/** A value that is still in the source stays there, and is copied a part at a time as it is read. */
function copyOf(span: Span): Span {
  const { store, start, length } = span;
  const bytes = store.view(start, length);
  if (bytes) return bytes.buffer.byteLength === length ? spanOf(bytes) : spanOf(bytes.slice());
  const lengths = partLengths(length, PART_LENGTH);
  return computedSpan(
    lengths,
    async (index, signal) => new Uint8Array(await store.read(start + index * PART_LENGTH, lengths[index], signal)),
  );
}

/** An empty dataset that tells how an element's bytes are to be read, as its owner in the input did. */
function standInFor(owner: Dataset): Dataset {
  const { bytes, words } = blankTape();
  const tape = new Tape(bytes, undefined, words.slice(), 0, owner.tape.options);
  tape.words[FILE_FLAGS] = owner.tape.flags & FILE_EXCHANGED_HALVES;
  tape.transferSyntax = owner.transferSyntax;
  const standIn = new Dataset(undefined, tape, 0);
  standIn.characterSet = storedCharacterSet(owner);
  return standIn;
}

/** Gives each element of the output, at every depth, bytes of its own. */
export function detach(output: Dataset): Dataset {
  const standIns = new Map<Dataset, Dataset>();
  for (const element of output.list()) {
    const { tag, vr, rule, info, items, owner } = element;
    if (items) {
      items.forEach(detach);
      continue;
    }
    const isOwn = owner === output && (info & ASSIGNED) !== 0;
    if (!isOwn && !standIns.has(owner)) standIns.set(owner, standInFor(owner));
    const standIn = standIns.get(owner);
    const fragments = element.fragments?.map(copyOf);
    const { store, length } = fragments ? spanOf(new Uint8Array(0)) : copyOf(element);
    const copy = new DataElement(standIn ?? output, tag, vr, rule, store, 0, length, info, { fragments });
    output.edit(tag, copy);
    // A private element finds its creator through its owner.
    standIn?.edit(tag, copy);
  }
  acceptPixels(output);
  return output;
}
