import {
  BIG_ENDIAN,
  EXPLICIT,
  element,
  encapsulated,
  hex,
  IMPLICIT,
  item,
  offsetsOf,
  sequence,
  UNDEFINED,
} from '../builders/file.mjs';

export const ENCODINGS = { explicit: EXPLICIT, implicit: IMPLICIT, 'big endian': BIG_ENDIAN };

/** The result of a call, or the word `threw`. */
export function outcome(call) {
  try {
    return call();
  } catch {
    return 'threw';
  }
}

const isLittleEndian = (parser) => parser.readUint16(Uint8Array.of(1, 0), 0) === 1;

function valuesOf(dataSet, { tag, length, items, Value }) {
  if (Value) return dataSet.string(tag);
  if (items || length > 256) return undefined;
  const texts = ['string', 'text', 'numStringValues', 'floatString', 'intString', 'attributeTag'];
  const numbers = ['uint16', 'int16', 'uint32', 'int32', 'float', 'double'];
  const last = (outcome(() => dataSet.numStringValues(tag)) || 1) - 1;
  return [
    ...[...texts, ...numbers].map((method) => outcome(() => dataSet[method](tag))),
    ...numbers.map((method) => outcome(() => dataSet[method](tag, 1))),
    ...['string', 'text', 'floatString'].map((method) => outcome(() => dataSet[method](tag, last || 0))),
  ];
}

/** All that a program can see of an element, as plain data. */
export function describeElement({ items, dataSet, parser, ...fields }) {
  return {
    ...fields,
    parser: parser && isLittleEndian(parser),
    items: items?.map(describeElement),
    dataSet: dataSet && describeDataSet(dataSet),
  };
}

export function describeDataSet(dataSet) {
  const entries = Object.entries(dataSet.elements).map(([key, found]) => [
    key,
    { ...describeElement(found), values: valuesOf(dataSet, found) },
  ]);
  return Object.fromEntries(entries);
}

const open = { length: UNDEFINED };
const code = [element(0x00080100, 'SH', 'T-D1100'), element(0x00080104, 'LO')];

/** Every kind of element, and of sequence and item. */
export const ASSORTED = [
  element(0x00080008, 'CS', ['ORIGINAL', ' PRIMARY', '']),
  element(0x00080020, 'DA', '20240229'),
  sequence(0x00081032, [item(code), item(code, open), item([]), item([], open)]),
  sequence(0x00081110, []),
  sequence(0x00081111, [], open),
  sequence(0x00081140, [item([sequence(0x0040a170, [item(code, open), item(code)], open)], open), item(code)], open),
  element(0x00090010, 'LO', 'ACME'),
  sequence(0x00091001, [item(code)]),
  sequence(0x00091002, [item(code, open)], open),
  element(0x00100010, 'PN', 'Müller^Jane'),
  element(0x00104000, 'LT', `  ${'Long text. '.repeat(9)}`),
  element(0x00181310, 'US', [0, 256, 65535, 1]),
  element(0x00186020, 'SL', -7),
  element(0x00189087, 'FD', [0.1, -2]),
  element(0x00189219, 'SS', -3),
  element(0x00200032, 'DS', ['-1.5', '2e3', 'x']),
  element(0x00280009, 'AT', 0x00181063),
  element(0x00700022, 'FL', [1.5, 0.1]),
];

export const FRAMES = [hex('ffd8 0102 ffd9'), hex('ffd8 03 ffd9 00'), hex('ffd8 0405 0607 ffd9')];
export const JPEG = { uid: '1.2.840.10008.1.2.4.50' };
export const COMPRESSED = [...ASSORTED, encapsulated(FRAMES, offsetsOf(FRAMES))];
