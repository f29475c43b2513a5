// Where a frame's attributes are: in an enhanced multi-frame file, in functional groups (PS3.3 section C.7.6.16).
import type { Dataset } from '../dataset/dataset.js';
import { warnAbout } from '../dataset/report.js';
import type { ValueOf } from '../dataset/values/value-types.js';
import type { Keyword } from '../standard/dictionary.js';
import { isPrivateTag } from '../standard/tag.js';
import { checkFrameIndex, datasetOfFrame, frameCount } from './image.js';

/** The datasets that may hold a frame's attribute, the most specific first. */
export type Scopes = readonly Dataset[];

/** Private groups are left out: Philips keeps copies of standard attributes there, with other values. */
function macrosOf(groups: Dataset | undefined): Dataset[] {
  if (groups === undefined) return [];
  return [groups, ...groups.list().flatMap(({ tag, items }) => (items?.length && !isPrivateTag(tag) ? items[0] : []))];
}

export function sharedScopesOf(dataset: Dataset): Scopes {
  return [...macrosOf(dataset.get('SharedFunctionalGroupsSequence')?.[0]), dataset];
}

export function scopesOf(file: Dataset, frame: number): Scopes {
  const [dataset, index] = datasetOfFrame(file, frame);
  const perFrame = dataset.element('PerFrameFunctionalGroupsSequence');
  const items = perFrame?.items ?? [];
  checkFrameIndex(index, frameCount(dataset) || Math.max(dataset.get('NumberOfFrames') || 1, items.length));
  if (perFrame && items.length > 0 && index >= items.length) {
    warnAbout(perFrame, 'frame-count', `only ${items.length} frames have an item; the others take shared values`);
  }
  return [...macrosOf(items[index]), ...sharedScopesOf(dataset)];
}

/** The first scope in which one of these attributes is not empty. */
export function holderOf(scopes: Scopes, ...keywords: Keyword[]): Dataset | undefined {
  const holds = (scope: Dataset, keyword: Keyword): boolean => {
    const element = scope.element(keyword);
    return Boolean(element?.items ? element.items.length : element?.length);
  };
  return scopes.find((scope) => keywords.some((keyword) => holds(scope, keyword)));
}

export function valueIn<Key extends Keyword>(scopes: Scopes, keyword: Key): ValueOf<Key> | undefined {
  return holderOf(scopes, keyword)?.get(keyword);
}

/** An attribute of a frame: from its own functional groups, else the shared ones, else the top level. */
export function frameAttribute<Key extends Keyword>(
  dataset: Dataset,
  index: number,
  keyword: Key,
): ValueOf<Key> | undefined {
  return valueIn(scopesOf(dataset, index), keyword);
}

export function vectorIn<Vector extends readonly number[]>(
  scopes: Scopes,
  keyword: Keyword,
  length: Vector['length'],
): Vector | undefined {
  const element = holderOf(scopes, keyword)?.element(keyword);
  const values = element?.value as readonly number[] | undefined;
  if (!element || !values) return undefined;
  if (values.length === length) return values.every(Number.isFinite) ? (values as Vector) : undefined;
  warnAbout(element, 'value-multiplicity', `${values.length} values where the standard has ${length}; it was ignored`);
  return undefined;
}

/** A pair of positive distances. */
export function spacingIn(scopes: Scopes, keyword: Keyword): readonly [number, number] | undefined {
  const spacing = vectorIn<readonly [number, number]>(scopes, keyword, 2);
  return spacing?.every((distance) => distance > 0) ? spacing : undefined;
}
