// What `console.log` shows of a dataset or an element in Node, Bun and Deno: its present values, and nothing else.
import { formatTag } from '../standard/tag.js';
import type { StoredValue } from './values/stored-value.js';

export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom');

/** The runtime's `util.inspect`. */
export type Inspector = (value: unknown, options: object) => string;

interface Shown extends Pick<StoredValue, 'tag' | 'rule' | 'length'> {
  readonly keyword: string | undefined;
  readonly bulkDataUri: string | undefined;
  readonly fragments: readonly unknown[] | undefined;
  readonly value: unknown;
}

/** Is printed without quotation marks. */
const remark = (text: string): object => ({ [INSPECT]: () => `<${text}>` });

function shownValue(element: Shown): unknown {
  if (element.bulkDataUri !== undefined) return remark('bulk data');
  if (element.fragments || element.length === 0xffffffff) return remark('encapsulated');
  if (element.rule.kind === 'binary') return remark(`${element.length} bytes`);
  try {
    return element.value ?? null;
  } catch {
    // Strict mode throws for a faulty value.
    return remark('unreadable');
  }
}

/** The name of a class, then the elements by keyword or tag. `depth` is how many levels may still be shown. */
export function inspectElements(
  name: string,
  elements: Iterable<Shown>,
  depth: number | null,
  options: object,
  inspect: Inspector,
): string {
  if (depth !== null && depth < 0) return `[${name}]`;
  const shown: Record<string, unknown> = {};
  for (const element of elements) {
    const { keyword, tag } = element;
    // The groups of overlays share their keywords.
    shown[keyword && !(keyword in shown) ? keyword : formatTag(tag)] = shownValue(element);
  }
  return `${name} ${inspect(shown, { ...options, depth })}`;
}
