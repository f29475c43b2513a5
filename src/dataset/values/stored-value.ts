// What the readers of values need of elements and datasets, so that they depend on neither class.
import type { VR, VrRule } from '../../standard/vr.js';
import type { ReportedElement } from '../report.js';
import type { CharacterSet } from '../text/character-set.js';

/** What a caller knows about one private element. */
export interface PrivateDefinition {
  /** The VR to read it with, where the file states none or UN. */
  vr: VR;
  /** The name that `DataElement.name` and `dump` give. */
  name?: string;
}

/**
 * Private elements by creator, then by tag with the block byte as zero:
 * `{ 'ACME 1.0': { 0x0029_0010: { vr: 'DS' } } }` describes (0029,xx10).
 */
export type PrivateDictionary = Readonly<Record<string, Readonly<Record<number, PrivateDefinition>>>>;

/** An element, as its value is read from it. */
export interface StoredValue extends ReportedElement {
  readonly vr: VR;
  readonly rule: VrRule;
  readonly length: number;
  readonly bytes: Uint8Array;
  readonly flip: number;
  readonly characterSet: CharacterSet;
}

/** A dataset, as far as it bears on the VRs and the character set of its elements and items. */
export interface Scope {
  readonly parent: Scope | undefined;
  readonly tape: { readonly options: { characterSet?: string; privateDictionary?: PrivateDictionary } };
  characterSet: CharacterSet | undefined;
  element(tag: number): { readonly text: string; readonly value: unknown } | undefined;
  storedElement(tag: number): StoredValue | undefined;
}
