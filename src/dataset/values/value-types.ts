import type { Keyword } from '../../standard/dictionary.js';
import type { KeywordShapes } from '../../standard/keywords.generated.js';
import type { Dataset } from '../dataset.js';
import type { BinaryValue } from './read-binary.js';

interface ReadTypes {
  text: string;
  texts: string[];
  number: number;
  numbers: number[];
  bigint: bigint;
  bigints: bigint[];
  items: Dataset[];
  bytes: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float32: Float32Array;
  float64: Float64Array;
}

type OneOrMany<Value> = Value | readonly Value[];

interface WrittenTypes
  extends Omit<ReadTypes, 'texts' | 'number' | 'numbers' | 'bigint' | 'bigints' | 'items' | 'bytes'> {
  texts: OneOrMany<string>;
  /** DS and IS also take their text. */
  number: number | string;
  numbers: OneOrMany<number | string> | Float32Array | Float64Array;
  bigint: bigint | number;
  bigints: OneOrMany<bigint | number>;
  items: readonly (Dataset | Attributes)[];
  bytes: ArrayBufferView;
}

/** What `get` gives for a keyword. */
export type ValueOf<Key extends Keyword> = ReadTypes[KeywordShapes[Key]];

/** What `set` takes for a keyword. `null` makes the element empty. */
export type InputOf<Key extends Keyword> = WrittenTypes[KeywordShapes[Key]] | null;

/** What `get` gives for a numeric tag. */
export type Value = ReadTypes[keyof ReadTypes];

/** What `set` takes for a numeric tag. */
export type Input = WrittenTypes[keyof WrittenTypes] | null;

/** All values of an element. A binary element has one. */
export type Values = string[] | number[] | bigint[] | Dataset[] | BinaryValue[];

/** Values by keyword. Those that are undefined are left out. */
export type Attributes = { readonly [Key in Keyword]?: InputOf<Key> };
