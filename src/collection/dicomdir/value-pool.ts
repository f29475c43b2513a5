import { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import { ByteStore } from '../../dataset/store/byte-store.js';
import { entryOfKeyword, type Keyword } from '../../standard/dictionary.js';
import { type VR, VR_RULES } from '../../standard/vr.js';

const SLAB_SIZE = 32768;
const MOST_BYTES_PER_CHARACTER = 3;

/**
 * Holds the text of one DICOMDIR's records. A buffer for each value would take several times the memory and the time,
 * so values lie side by side, and a record shares the elements that repeat those of the record before.
 */
export class ValuePool {
  private readonly owner = new Dataset();
  private readonly encoder = new TextEncoder();
  private readonly last = new Map<number, { text: string; element: DataElement }>();
  private store = new ByteStore(new Uint8Array(0));
  private used = 0;

  /** The text is not checked: a key is what its file has, valid or not. */
  element(tag: number, vr: VR, text: string): DataElement {
    const last = this.last.get(tag);
    if (last?.text === text && last.element.vr === vr) return last.element;
    const room = text.length * MOST_BYTES_PER_CHARACTER + 1;
    if (this.used + room > this.store.bytes.length) {
      this.store = new ByteStore(new Uint8Array(Math.max(room, SLAB_SIZE)));
      this.used = 0;
    }
    const { store, used: start } = this;
    let length = this.encoder.encodeInto(text, store.bytes.subarray(start)).written;
    if (length % 2) store.bytes[start + length++] = vr === 'UI' ? 0 : 0x20;
    this.used += length;
    const element = new DataElement(this.owner, tag, vr, VR_RULES[vr], store, start, length, ASSIGNED);
    this.last.set(tag, { text, element });
    return element;
  }

  put(record: Dataset, keyword: Keyword, text: string): void {
    const { tag, vr } = entryOfKeyword(keyword);
    record.edit(tag, this.element(tag, vr as VR, text));
  }
}
