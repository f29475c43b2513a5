// What to draw, and the checks on a plan that came from a file.
import { checkBytes } from '../base/arguments.js';
import type { BytesInput } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { BOOLEAN_FIELD, checkFields, type FieldCheck, isJsonObject } from '../base/fields.js';
import { quote } from '../base/phrase.js';
import { parseJsonFile } from '../base/text-file.js';

const RANDOM_KINDS = ['name', 'id', 'date', 'time', 'words'] as const;
const PLACEMENTS = [
  'anywhere',
  'edge',
  'top-left',
  'top',
  'top-right',
  'left',
  'center',
  'right',
  'bottom-left',
  'bottom',
  'bottom-right',
] as const;
export const DEFAULT_FONT = 'default';

/** A value, or a list to pick one from at random. */
export type Choice<Value> = Value | readonly Value[];
/** A number, or the least and the greatest of a range to pick one from at random. */
export type Spread = number | readonly [number, number];
/** What a random text looks like. */
export type RandomKind = (typeof RANDOM_KINDS)[number];
/** Where in the image a text goes. */
export type Placement = (typeof PLACEMENTS)[number];

/** One entry of a plan. It has either `text` or `random`. */
export interface TextEntry {
  /** The text to draw, or a list to pick from. A line feed starts a new line. */
  readonly text?: Choice<string>;
  /** The kind of text to make up, or a list of kinds to pick from. */
  readonly random?: Choice<RandomKind>;
  /** How many texts the entry makes. Default 1. */
  readonly count?: number;
  /** A key of the plan's `fonts`, or `'default'`. Default: any of the plan's fonts, else the built-in one. */
  readonly font?: Choice<string>;
  /** The font size in pixels. Default: a thirtieth of the image's shorter side, and at least 10. */
  readonly size?: Spread;
  /** Where the left edge of the ink goes. With `y`, it takes the place of `placement`. */
  readonly x?: Spread;
  /** Where the top edge of the ink goes. It needs `x`. */
  readonly y?: Spread;
  /** The part of the image in which the text finds room, without overlapping an earlier one. Default `'anywhere'`. */
  readonly placement?: Choice<Placement>;
  /** From 0 for black to 1 for white, as displayed. Default: whichever of the two stands out more. */
  readonly brightness?: Spread;
  /** Whether edges are blended. Default true. */
  readonly antialias?: boolean;
}

/** What to draw. The same plan on an image of the same size gives the same texts in the same places, where they can be seen. */
export interface TextPlan {
  /** The texts, in the order in which they are placed. */
  readonly texts: readonly TextEntry[];
  /** Decides every random choice: a whole number below 2³². Default 0. */
  readonly seed?: number;
  /** TrueType, OpenType or WOFF fonts by name: their bytes, or a location for `readFont`. */
  readonly fonts?: Readonly<Record<string, string | BytesInput>>;
}

const MOST_TEXTS = 1000;
const LARGEST_SIZE = 2048;
const LONGEST_TEXT = 1000;
const LARGEST_COORDINATE = 65535;

export const listOf = <Value>(choice: Choice<Value>): readonly Value[] =>
  Array.isArray(choice) ? choice : [choice as Value];

function choiceRule([expected, test]: FieldCheck): FieldCheck {
  return [`${expected}, or a list of such`, (value) => listOf(value).length > 0 && listOf(value).every(test)];
}

function oneOf(names: readonly string[]): FieldCheck {
  const list = names.map((name) => quote(name).text).join(', ');
  return choiceRule([`one of ${list}`, (value) => names.includes(value as string)]);
}

function wholeRule(least: number, most: number): FieldCheck {
  const test = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  return [`a whole number from ${least} to ${most}`, test];
}

function spreadRule(least: number, most: number): FieldCheck {
  const test = (value: unknown): boolean => {
    const [low, high, ...rest] = Array.isArray(value) ? value : [value, value];
    const areNumbers = typeof low === 'number' && typeof high === 'number' && rest.length === 0;
    return areNumbers && least <= low && low <= high && high <= most;
  };
  return [`a number from ${least} to ${most}, or a range [least, greatest] of such`, test];
}

function entryRules(fonts: readonly string[]): Record<keyof TextEntry, FieldCheck> {
  const isText = (text: unknown): boolean => typeof text === 'string' && /\S/.test(text) && text.length <= LONGEST_TEXT;
  return {
    text: choiceRule([`a text of 1 to ${LONGEST_TEXT} characters that is not blank`, isText]),
    random: oneOf(RANDOM_KINDS),
    count: wholeRule(0, MOST_TEXTS),
    font: oneOf([DEFAULT_FONT, ...fonts]),
    size: spreadRule(1, LARGEST_SIZE),
    x: spreadRule(0, LARGEST_COORDINATE),
    y: spreadRule(0, LARGEST_COORDINATE),
    placement: oneOf(PLACEMENTS),
    brightness: spreadRule(0, 1),
    antialias: BOOLEAN_FIELD,
  };
}

const invalid = (what: string, problem: string): DicomError => new DicomError('invalid-argument', `${what} ${problem}`);

function checkEntry(entry: TextEntry, where: string, rules: Record<string, FieldCheck>): void {
  checkFields(entry, where, rules);
  const has = (key: keyof TextEntry): boolean => entry[key] !== undefined;
  if (has('text') === has('random')) throw invalid(where, 'needs either "text" or "random"');
  if (has('x') !== has('y')) throw invalid(where, 'needs both "x" and "y", or neither');
  if (has('x') && has('placement')) throw invalid(where, 'cannot have both "x" and "placement"');
}

export function checkPlan(plan: TextPlan): void {
  const isFont = (font: unknown): boolean => font !== '' && (typeof font === 'string' || 'byteLength' in Object(font));
  checkFields(plan, 'The text plan', {
    texts: ['a list', Array.isArray],
    seed: wholeRule(0, 2 ** 32 - 1),
    fonts: ['an object of font files by name', (fonts) => isJsonObject(fonts) && Object.values(fonts).every(isFont)],
  });
  if (plan.texts === undefined) throw invalid('The text plan', 'needs "texts"');
  const rules = entryRules(Object.keys(plan.fonts ?? {}));
  for (const [i, entry] of plan.texts.entries()) checkEntry(entry, `In the text plan, texts[${i}]`, rules);
}

/**
 * Reads and checks a plan from a JSON file in UTF-8 or UTF-16.
 *
 * @throws A `DicomError`: `malformed` if it is not JSON, and `invalid-argument` for an unknown key or a wrong value.
 */
export function parseTextPlan(json: string | BytesInput): TextPlan {
  if (typeof json !== 'string') checkBytes(json, 'pass the text or the bytes of a JSON file');
  const plan = parseJsonFile(json, 'The text plan') as TextPlan;
  checkPlan(plan);
  return plan;
}
