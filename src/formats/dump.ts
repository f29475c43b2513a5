// A dataset as text for people.

import { checkObject, isBytes, wrongArgument } from '../base/arguments.js';
import { printable } from '../base/printable.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { formatTag } from '../standard/tag.js';
import { uidName } from '../standard/uid-name.js';

/** The options of `dump`. */
export interface DumpOptions {
  /** The most characters shown of a value. Default 80. */
  maxValueLength?: number;
}

const LABEL_WIDTH = 52;
const SHOWN_BYTES = 16;

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function describeBytes({ store, start, length, fragments, offset }: DataElement): string {
  if (fragments) return `<encapsulated, ${counted(Math.max(fragments.length - 1, 0), 'fragment')}>`;
  if (length === 0xffffffff && offset !== undefined) return '<encapsulated>';
  const size = `<${counted(length, 'byte')}>`;
  // Longer values may or may not be in memory, and the dump should not depend on that.
  const bytes = length <= 1024 ? store.view(start, Math.min(length, SHOWN_BYTES)) : undefined;
  const hex = Array.from(bytes ?? [], (byte) => byte.toString(16).padStart(2, '0')).join(' ');
  return bytes ? `${size} ${hex}${length > SHOWN_BYTES ? ' …' : ''}` : size;
}

function describeValue(element: DataElement, maxLength: number): string {
  if (element.items) return `<${counted(element.items.length, 'item')}>`;
  if (element.bulkDataUri !== undefined) return `<at ${printable(element.bulkDataUri)}>`;
  if (element.rule.kind === 'binary') return describeBytes(element);
  const text = element.vr === 'AT' ? (element.values as number[]).map(formatTag).join('\\') : element.text;
  const known = element.vr === 'UI' && uidName(text);
  if (known) return `${text} (${known})`;
  return printable(text.length > maxLength ? `${text.slice(0, maxLength)}…` : text);
}

function labelOf(element: DataElement): string {
  const creator = element.privateCreator;
  return printable(element.keyword ?? element.name ?? (creator ? `[${creator}]` : ''));
}

function addLines(lines: string[], elements: Iterable<DataElement>, indent: string, maxLength: number): void {
  for (const element of elements) {
    const label = `${indent}${formatTag(element.tag)} ${element.vr} ${labelOf(element)}`;
    lines.push(`${label.padEnd(LABEL_WIDTH)} ${describeValue(element, maxLength)}`.trimEnd());
    element.items?.forEach((item, index) => {
      lines.push(`${indent}  item ${index}`);
      addLines(lines, item, `${indent}    `, maxLength);
    });
  }
}

/**
 * A dataset as text, with a line for each element and items indented. Control characters are spelled out, so it is safe
 * to print.
 *
 * @example
 * ```ts
 * console.log(dump(dataset));
 * ```
 */
export function dump(elements: Dataset | Iterable<DataElement>, options: DumpOptions = {}): string {
  const isList = typeof elements === 'object' && Symbol.iterator in Object(elements) && !isBytes(elements);
  const listed = isList ? [...elements] : [];
  if (!isList || !listed.every((element) => element?.owner)) throw wrongArgument('a Dataset or its elements', elements);
  checkObject(options);
  const lines: string[] = [];
  addLines(lines, listed, '', options.maxValueLength ?? 80);
  return lines.join('\n');
}
