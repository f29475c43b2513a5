import { checkObject, checkString } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { ValueOptions } from '../dataset/store/tape.js';
import { parseCharacterSet } from '../dataset/text/character-set.js';
import { type AttributeKey, tagOfKey, tagsOfKeys } from '../standard/dictionary.js';
import {
  creatorTagOf,
  FLOAT_PIXEL_DATA,
  isPrivateTag,
  PIXEL_REPRESENTATION,
  SPECIFIC_CHARACTER_SET,
} from '../standard/tag.js';
import { OPTION_ONLY_TAGS, OPTION_SKIP_PRIVATE, OPTION_SKIP_SEQUENCES } from '../wasm/scan-protocol.js';
import { DEFAULT_PLAN, NO_STOP, type ScanPlan } from './scanner.js';

/** The options of `parse`: which elements to read, how to read values, and the limits on a file. */
export interface ParseOptions extends ValueOptions {
  /** Read no top-level element from this tag on. */
  stopBefore?: AttributeKey;
  /** Read no top-level element from the pixel data on. */
  stopBeforePixels?: boolean;
  /** Keep only these top-level elements, with the character set, Pixel Representation and their private creators. */
  tags?: readonly AttributeKey[];
  /** Leave out private elements, at any depth. */
  skipPrivate?: boolean;
  /** Leave out sequences and all that they hold. */
  skipSequences?: boolean;
  /** The deepest nesting of sequences. Default 128. */
  maxDepth?: number;
  /** The most elements, items and fragments. Default 10,000,000. */
  maxElements?: number;
  /** The most bytes that a deflated data set may inflate to. Default 512 MiB. */
  maxInflatedSize?: number;
}

const LARGEST_COUNT = 2 ** 31 - 1;

/** A caller's limit, or the default. */
export function limitOf(name: string, given: number | undefined, fallback: number): number {
  if (given === undefined) return fallback;
  if (typeof given === 'number' && given >= 0) return given;
  throw new DicomError('invalid-argument', `${name} must be a number that is not negative`);
}

function tagsToKeep(keys: readonly AttributeKey[]): Uint32Array {
  const tags = tagsOfKeys(keys);
  const creators = tags.filter(isPrivateTag).map(creatorTagOf);
  return Uint32Array.from([SPECIFIC_CHARACTER_SET, PIXEL_REPRESENTATION, ...tags, ...creators]).sort();
}

export function planScan(options: ParseOptions): ScanPlan {
  checkObject(options);
  const { characterSet } = options;
  if (characterSet !== undefined) checkString(characterSet, 'a character set, such as ISO_IR 192');
  if (characterSet !== undefined && parseCharacterSet(characterSet).fault === 'unknown-character-set') {
    const message = phrase`${quote(characterSet)} is not a DICOM character set, such as ISO_IR 192`;
    throw new DicomError('invalid-argument', message);
  }
  const tags = options.tags && tagsToKeep(options.tags);
  const stopTag = Math.min(
    options.stopBefore === undefined ? NO_STOP : tagOfKey(options.stopBefore),
    options.stopBeforePixels ? FLOAT_PIXEL_DATA : NO_STOP,
    tags ? tags[tags.length - 1] + 1 : NO_STOP,
  );
  const flags =
    (options.skipPrivate ? OPTION_SKIP_PRIVATE : 0) |
    (options.skipSequences ? OPTION_SKIP_SEQUENCES : 0) |
    (tags ? OPTION_ONLY_TAGS : 0);
  return {
    flags,
    stopTag,
    tags,
    maxDepth: Math.min(limitOf('maxDepth', options.maxDepth, DEFAULT_PLAN.maxDepth), LARGEST_COUNT),
    maxElements: Math.min(limitOf('maxElements', options.maxElements, DEFAULT_PLAN.maxElements), LARGEST_COUNT),
    maxInflatedSize: limitOf('maxInflatedSize', options.maxInflatedSize, DEFAULT_PLAN.maxInflatedSize),
    partial: flags !== 0 || stopTag !== NO_STOP,
  };
}
