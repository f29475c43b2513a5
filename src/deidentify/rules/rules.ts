// What a caller can ask for.

import type { Rectangle } from '../../pixels/frame.js';
import type { AttributeKey } from '../../standard/dictionary.js';
import type { VR } from '../../standard/vr.js';
import type { CleanOption, RetainOption } from '../profile/row.js';

/** A private element that the caller knows to hold no identity. */
export interface SafePrivateElement {
  /** The private creator that reserves the element's block, such as `SIEMENS MR HEADER`. */
  creator: string;
  /** The element's tag, such as `0019,xx0C` or `0x0019000c`. The block, `xx`, is whichever the creator has. */
  tag: string | number;
  /** The element's VR, for files that state none. Dates and UIDs are changed as the standard ones are. */
  vr?: VR;
}

/**
 * A keyword, a tag as a number, a tag as text such as `0010,0020`, or a private element with its creator, such as
 * `0019,xx0C,ACME 1.0`.
 */
export type RuleKey = AttributeKey | (string & {});

/** Text or a number, or a list of them for an attribute with several values. */
export type ReplacementValue = string | number | readonly (string | number)[];

/** Rules for single attributes and for the pixels. They apply at every depth, and outrank the profile. */
export interface AttributeRules {
  /** Private elements to keep. The profile removes all others. They are searched for the file's identifiers. */
  safePrivate?: readonly SafePrivateElement[];
  /** Attributes to leave as they are, unsearched. If the profile forbids that, the output does not claim the profile. */
  keep?: readonly RuleKey[];
  /** Attributes to remove. */
  remove?: readonly RuleKey[];
  /** Attributes to keep with no value. */
  empty?: readonly RuleKey[];
  /** New values, by keyword or tag, for attributes that are present. */
  replace?: Readonly<Record<string, ReplacementValue>>;
  /** Values, by keyword or tag, to set at the top level whether or not the attribute is present. */
  add?: Readonly<Record<string, ReplacementValue>>;
  /** Rectangles to paint black in every frame, as far as they lie in the image. */
  blank?: readonly Rectangle[];
}

/** Rules for only the files that match, such as those of one device. They outrank the other rules. */
export interface ConditionalRules extends AttributeRules {
  /**
   * What the input's top-level attributes must all be, by keyword or tag. Case is ignored, `*` and `?` are wildcards,
   * a list means any of its members, and `""` matches an attribute that is absent or empty.
   */
  match: Readonly<Record<string, ReplacementValue>>;
  /** Leave these files out. `deidentify` throws an `excluded` error, and a run over a folder skips them. */
  exclude?: boolean;
}

/** What to change: the profile with its options, and rules of your own. */
export interface DeidentifyRules extends AttributeRules {
  /** With `none`, only the other rules apply. Default `basic`. */
  profile?: 'basic' | 'none';
  /** Options of the profile that keep what it would otherwise remove, such as `shifted-dates`. */
  retain?: readonly RetainOption[];
  /** Options of the profile that keep descriptions, reports or drawings, less the identity that a search finds in them. */
  clean?: readonly CleanOption[];
  /** Write every kept age of 90 years or more as 90. */
  poolAges?: boolean;
  /** Remove private elements, as the profile does. */
  removePrivate?: boolean;
  /** Remove the attributes that the standard has retired. */
  removeRetired?: boolean;
  /** Remove group lengths, as the profile does. */
  removeGroupLengths?: boolean;
  /** Rules for some files only. All that match apply, and the later outrank the earlier. */
  when?: readonly ConditionalRules[];
}
