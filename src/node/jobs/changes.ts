// The changes that `edit` makes: what they say, and carrying them out.

import { checkString, wrongArgument } from '../../base/arguments.js';
import { amendError, DicomError } from '../../base/dicom-error.js';
import { isJsonObject } from '../../base/fields.js';
import { phrase, quote, type Wording } from '../../base/phrase.js';
import { Dataset } from '../../dataset/dataset.js';
import { chooseVr } from '../../dataset/values/assign.js';
import { numberOf } from '../../formats/model-values.js';
import { describeTag, entryOfTag, parseTag } from '../../standard/dictionary.js';
import { creatorTagOf, formatTag, isMetaTag, isPrivateTag, TRANSFER_SYNTAX_UID } from '../../standard/tag.js';
import { isVr, type VR, VR_RULES } from '../../standard/vr.js';

interface Step {
  readonly tag: number;
  /** An item's index from 0, or every item. */
  readonly item?: number | '*';
}

/**
 * One edit. A path is a keyword or tag, or leads into items, as `BeamSequence[0].BeamName` and `BeamSequence[*].BeamName`
 * do. A value is text, with a backslash between several; `vr` is needed for a tag that is not in the dictionary.
 */
export type AttributeChange =
  { readonly set: string; readonly value: string; readonly vr?: string } | { readonly delete: string };

export interface Change {
  /** The path as it was typed. */
  readonly label: string;
  readonly path: readonly Step[];
  readonly vr?: VR;
  /** Undefined to delete. */
  readonly value?: string;
}

function invalid(problem: Wording): DicomError {
  return new DicomError('invalid-argument', problem);
}

function parsePath(text: string): Step[] {
  checkString(text, 'the path of a change');
  const path = text.split('.').map((part, index, parts): Step => {
    const [, name, item] = /^([^[\]]+)(?:\[(\d+|\*)\])?$/.exec(part.trim()) ?? [];
    if (name === undefined || (item === undefined && index < parts.length - 1)) {
      throw invalid(
        'Expected a keyword, a tag, or a path such as BeamSequence[0].BeamName or BeamSequence[*].BeamName.',
      );
    }
    return { tag: parseTag(name), item: item === undefined || item === '*' ? item : Number(item) };
  });
  if (path[0].tag === TRANSFER_SYNTAX_UID) throw invalid('The transfer syntax is changed by dicomet convert --syntax.');
  return path;
}

export function parseChanges(changes: readonly AttributeChange[]): Change[] {
  if (!Array.isArray(changes)) throw wrongArgument('a list of changes', changes);
  return changes.map(parseChange);
}

function parseChange(change: AttributeChange): Change {
  if (!isJsonObject(change as unknown)) throw wrongArgument('a change', change);
  if ('delete' in change) return { label: change.delete, path: parsePath(change.delete) };
  const { set: label, value, vr } = change;
  checkString(value, 'the value of a change as text');
  const given = vr === undefined ? undefined : String(vr).toUpperCase();
  if (given !== undefined && !isVr(given)) throw invalid(phrase`${quote(given)} is not a VR.`);
  const path = parsePath(label);
  if (path[path.length - 1].item !== undefined) throw invalid('Name an attribute inside the item.');
  return { label, path, vr: given, value };
}

function typedValue(vr: VR, text: string): unknown {
  const { kind } = VR_RULES[vr];
  if (text === '') return null;
  if (kind === 'text' || kind === 'decimal') return text;
  if (kind === 'sequence')
    throw invalid('it is a sequence; name an attribute inside an item, as in Sequence[0].Keyword');
  if (kind !== 'binary') return text.split('\\').map((one) => (vr === 'AT' ? parseTag(one) : numberOf(vr, one)));
  if (/^0x[\da-f]+$/i.test(text) && text.length % 2 === 0) return Buffer.from(text.slice(2), 'hex');
  throw invalid(
    `${vr} takes bytes, such as 0x01FF${vr === 'UN' ? '; for anything else give a VR, as in TAG:LO=text' : ''}`,
  );
}

function setValue(dataset: Dataset, tag: number, { vr: given, value = '' }: Change): void {
  const isKnown = given !== undefined || entryOfTag(tag) !== undefined || dataset.has(tag);
  if (isPrivateTag(tag) && (tag & 0xffff) >= 0x1000 && !dataset.has(tag) && !dataset.has(creatorTagOf(tag))) {
    throw invalid(`its private creator is absent; set ${formatTag(creatorTagOf(tag))} first`);
  }
  if (!isKnown && (tag & 0xffff) > 0xff)
    throw invalid('it is not in the dictionary, so give its VR, as in TAG:LO=text');
  const vr = chooseVr(dataset, tag, value.split('\\'), given);
  dataset.set(tag, typedValue(vr, value) as never, vr);
}

function itemsOf(dataset: Dataset, tag: number): Dataset[] {
  const element = dataset.element(tag);
  if (element && !element.items) throw invalid(`${describeTag(tag)} is not a sequence`);
  return element?.items ?? [];
}

/** The items that a step selects. With `adds`, the index behind the last item makes a new one. */
function enter(dataset: Dataset, { tag, item }: Step, adds: boolean): Dataset[] {
  const items = itemsOf(dataset, tag);
  if (typeof item !== 'number') return items;
  if (item < items.length || !adds) return items.slice(item, item + 1);
  if (item > items.length)
    throw invalid(`the next item of ${describeTag(tag)} would be [${items.length}], not [${item}]`);
  const added = new Dataset();
  dataset.set(tag, [...items, added], 'SQ');
  return [added];
}

function remove(dataset: Dataset, step: Step): boolean {
  if (step.item === undefined) return dataset.delete(step.tag);
  const doomed = new Set(enter(dataset, step, false));
  const kept = itemsOf(dataset, step.tag).filter((item) => !doomed.has(item));
  if (doomed.size > 0) dataset.set(step.tag, kept, 'SQ');
  return doomed.size > 0;
}

/** Returns whether the path matched anything. */
export function applyChange(dataset: Dataset, change: Change): boolean {
  const { path, label } = change;
  const sets = change.value !== undefined;
  const last = path[path.length - 1];
  try {
    const top = isMetaTag(path[0].tag) ? dataset.meta : dataset;
    const holders = path.slice(0, -1).reduce((found, step) => found.flatMap((one) => enter(one, step, sets)), [top]);
    if (!sets) return holders.filter((holder) => remove(holder, last)).length > 0;
    for (const holder of holders) setValue(holder, last.tag, change);
    return holders.length > 0;
  } catch (cause) {
    if (!(cause instanceof DicomError)) throw cause;
    throw amendError(cause, { context: `Cannot ${sets ? 'set' : 'delete'} ${label}`, cause });
  }
}
