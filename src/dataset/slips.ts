// Habits from other toolkits that would otherwise do nothing, and so leave an identity in the written file.
import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { type AttributeKey, entryOfKey } from '../standard/dictionary.js';
import { formatTag, makeTag, tagToHex } from '../standard/tag.js';

/** Throws for `delete(0x10, 0x20)` and `delete('PatientName', 'PatientID')`, but not for what `forEach` passes. */
export function refuseSecondKey(key: unknown, second: unknown): void {
  // The forEach of a Set passes each key twice.
  if (typeof second === 'string' && second !== key && entryOfKey(second as AttributeKey))
    throw new DicomError('invalid-argument', 'Only one key is taken', { remedy: 'make a call for each' });
  if (typeof key !== 'number' || key > 0xffff || typeof second !== 'number') return;
  const tag = makeTag(key, second);
  const remedy = `write ${formatTag(tag)} as 0x${tagToHex(tag)}`;
  throw new DicomError('invalid-argument', 'A tag is one number, not a group and an element', { remedy });
}

export function checkAttributes(attributes: unknown): void {
  const expected = 'an object of values by keyword';
  if (isBytes(attributes)) throw wrongArgument(expected, attributes, 'parse(bytes) reads a file');
  // The elements of a dataset or a map are no properties.
  if (Symbol.iterator in Object(attributes)) throw wrongArgument(expected, attributes);
  checkObject(attributes, expected);
}

/**
 * Makes `dataset.PatientName = 'X'` throw. An assignment to a property that an object lacks goes up its prototype
 * chain, so a proxy at the far end sees it, and costs nothing otherwise. The class's own `fields` are declared on the
 * prototype, so that its constructor does not reach the proxy.
 */
export function refuseKeywordProperties(prototype: object, fields: readonly PropertyKey[]): void {
  for (const field of fields) Object.defineProperty(prototype, field, { writable: true });
  const set = (target: object, key: string | symbol, value: unknown, receiver: unknown): boolean => {
    if (!entryOfKey(key as AttributeKey)) return Reflect.set(target, key, value, receiver);
    const remedy = `use set('${String(key)}', value) or delete('${String(key)}')`;
    throw new DicomError('invalid-argument', 'Attributes are not properties of a dataset', { remedy });
  };
  Object.setPrototypeOf(prototype, new Proxy({}, { set }));
}
