// Random valid datasets, as trees that say what a reader must find.
import fc from 'fast-check';
import { BIG_ENDIAN, EXPLICIT, element, IMPLICIT, item, sequence, UNDEFINED } from './file.mjs';

const word = fc.stringMatching(/^[A-Z][A-Z0-9]{0,9}$/);
const listOf = (value) => fc.array(value, { minLength: 1, maxLength: 4 });
const evenBytes = fc
  .uint8Array({ minLength: 2, maxLength: 3000, size: 'max' })
  .map((bytes) => bytes.slice(bytes.length % 2));

const LEAVES = [
  [0x00080054, 'AE', listOf(word)],
  [0x00081160, 'IS', listOf(fc.integer())],
  [0x00081161, 'UL', listOf(fc.nat(2 ** 32 - 1))],
  [0x00101001, 'PN', listOf(word)],
  [0x00104000, 'LT', word.map((text) => [text])],
  [0x00181020, 'LO', listOf(word)],
  [0x00186020, 'SL', fc.integer().map((value) => [value])],
  [0x00189219, 'SS', fc.integer({ min: -32768, max: 32767 }).map((value) => [value])],
  [0x00280009, 'AT', listOf(fc.nat(2 ** 32 - 1))],
  [0x00281050, 'DS', listOf(fc.integer().map((value) => value / 1000))],
  [0x00409212, 'FD', listOf(fc.double({ noNaN: true }))],
  [0x00420011, 'OB', evenBytes.map((bytes) => [bytes])],
  [0x00540010, 'US', listOf(fc.nat(65535))],
  [0x00720076, 'FL', listOf(fc.float({ noNaN: true }))],
  [0x00720082, 'SV', listOf(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))],
];
const SEQUENCE_TAGS = [0x00081110, 0x00400275, 0x300a00b0];

function treeOf(depth) {
  const leaves = LEAVES.map(([tag, vr, values]) => values.map((found) => ({ tag, vr, values: found })));
  const sequences = SEQUENCE_TAGS.slice(0, depth > 0 ? 3 : 0).map((tag) =>
    fc.record({
      tag: fc.constant(tag),
      open: fc.boolean(),
      items: fc.array(fc.record({ open: fc.boolean(), tree: treeOf(depth - 1) }), { maxLength: 3 }),
    }),
  );
  const nodes = fc.uniqueArray(fc.oneof(...leaves, ...sequences), { selector: ({ tag }) => tag, maxLength: 10 });
  return nodes.map((list) => list.toSorted((a, b) => a.tag - b.tag));
}

export const anyTree = treeOf(2);
export const anyEncoding = fc.constantFrom(EXPLICIT, IMPLICIT, BIG_ENDIAN);

const lengthOf = ({ open }) => ({ length: open ? UNDEFINED : undefined });

export const partsOf = (tree) =>
  tree.map((node) =>
    node.items
      ? sequence(
          node.tag,
          node.items.map((one) => item(partsOf(one.tree), lengthOf(one))),
          lengthOf(node),
        )
      : element(node.tag, node.vr, node.vr === 'OB' ? node.values[0] : node.values),
  );

/** A tree or a dataset as nested `[tag, values]` pairs, so that the two can be compared. */
export const contentOf = (elements) =>
  [...elements].map(({ tag, items, values }) => [tag, items ? items.map((one) => contentOf(one.tree ?? one)) : values]);
