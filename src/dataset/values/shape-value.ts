// Gives a value the form that its keyword's type promises, whatever VR and VM the file used.
import type { DictionaryEntry } from '../../standard/dictionary.js';
import type { DataElement } from '../element.js';
import { warnAbout } from '../report.js';
import { isBinaryShape, readArray } from './read-binary.js';
import { impliedVr } from './resolve-vr.js';
import type { Value } from './value-types.js';

type Scalar = string | number | bigint;

function first(element: DataElement, values: Scalar[]): Value | undefined {
  if (values.length > 1) {
    warnAbout(element, 'value-multiplicity', `${values.length} values where the standard has one; the first was used`);
  }
  return values[0];
}

function refuse(element: DataElement, entry: DictionaryEntry): undefined {
  const isOpaque = entry.vr === 'SQ';
  const problem = isOpaque
    ? 'the value holds no items'
    : `stored as ${element.vr}, which cannot be read as ${entry.vr}`;
  warnAbout(element, isOpaque ? 'opaque-sequence' : 'unexpected-vr', problem);
  return undefined;
}

function numbersOf(element: DataElement): number[] {
  const { kind } = element.rule;
  if (kind === 'bigint') return (element.values as bigint[]).map(Number);
  return (kind === 'text' ? element.withVr('DS') : element).values as number[];
}

function unlessEmpty<List extends Scalar[]>(values: List): List | undefined {
  return values.length === 0 ? undefined : values;
}

export function shapeValue(element: DataElement, entry: DictionaryEntry | undefined): Value | undefined {
  const { kind } = element.rule;
  if (entry === undefined) {
    const { values } = element;
    return (kind === 'sequence' || values.length > 1 ? values : values[0]) as Value | undefined;
  }
  const { shape } = entry;
  if (kind === 'sequence') return shape === 'items' ? element.items : refuse(element, entry);
  if (element.length === 0) return shape === 'items' ? [] : undefined;
  if (kind !== 'binary') {
    if (shape === 'text') return element.text || undefined;
    if (shape === 'number') return first(element, numbersOf(element));
    if (shape === 'numbers') return unlessEmpty(numbersOf(element));
    if (shape === 'texts')
      return unlessEmpty(kind === 'text' ? (element.values as string[]) : element.text.split('\\'));
  }
  if (shape === 'items') return refuse(element, entry);
  if (isBinaryShape(shape)) return readArray(element, shape);
  if (kind === 'binary') return shapeValue(element.withVr(impliedVr(element.owner, element.tag, entry)), entry);
  const values = kind === 'bigint' ? (element.values as bigint[]) : numbersOf(element);
  if (!values.every((value) => typeof value === 'bigint' || Number.isInteger(value))) return refuse(element, entry);
  return shape === 'bigint' ? first(element, values.map(BigInt)) : unlessEmpty(values.map(BigInt));
}
