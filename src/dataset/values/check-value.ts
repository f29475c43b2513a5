// What PS3.5 section 6.2 and the dictionary allow a new value to be.
import { type Phrase, phrase, quote } from '../../base/phrase.js';
import { type VR, VR_RULES } from '../../standard/vr.js';
import { DECIMAL_SYNTAX } from './read-decimals.js';

/** Control characters and lone surrogates. */
const NOT_TEXT = /[^ -~\xa0-\ud7ff\ue000-\u{10ffff}]/u;
const NOT_FREE_TEXT = /[^\t\n\f\r -~\xa0-\ud7ff\ue000-\u{10ffff}]/u;

const TIME = '([01]\\d|2[0-3])([0-5]\\d(([0-5]\\d|60)(\\.\\d{1,6})?)?)?';
const MONTH = '(0[1-9]|1[0-2])';
const DAY = '(0[1-9]|[12]\\d|3[01])';

const SYNTAXES: Partial<Record<VR, readonly [pattern: string, description: string]>> = {
  AE: ['[ -~]*', 'ASCII text'],
  AS: ['\\d{3}[DWMY]', 'an age such as 045Y'],
  CS: ['[A-Z\\d _]*', 'capitals, digits, spaces and underscores'],
  DA: [`\\d{4}${MONTH}${DAY}`, 'a date as YYYYMMDD'],
  DT: [`\\d{4}(${MONTH}(${DAY}(${TIME})?)?)?([+-]\\d{4})?`, 'a date and time as YYYYMMDDHHMMSS.FFFFFF&ZZXX'],
  IS: ['[+-]?\\d+', 'an integer'],
  TM: [TIME, 'a time as HHMMSS.FFFFFF'],
  UI: ['(0|[1-9]\\d*)(\\.(0|[1-9]\\d*))*', 'a UID of numbers without leading zeros'],
  UR: ["[\\w\\-.~:/?#[\\]@!$&'()*+,;=%]*", 'a URI'],
};

const compiled = /* @__PURE__ */ new Map<VR, RegExp>();

function syntaxProblem(vr: VR, text: string): string | undefined {
  if (vr === 'DS') return DECIMAL_SYNTAX.test(text.trim()) ? undefined : 'is not a decimal number';
  const syntax = SYNTAXES[vr];
  if (syntax === undefined) return undefined;
  const pattern = compiled.get(vr) ?? new RegExp(`^ *(${syntax[0]}) *$`);
  compiled.set(vr, pattern);
  if (!pattern.test(text)) return `is not ${syntax[1]}`;
  return vr === 'IS' && (Number(text) | 0) !== Number(text) ? 'does not fit 32 bits' : undefined;
}

function lengthProblem(vr: VR, text: string): string | undefined {
  const { maxLength } = VR_RULES[vr];
  const parts = vr === 'PN' ? text.split('=') : [text];
  if (parts.length > 3 || (vr === 'PN' && parts.some((group) => group.split('^').length > 5))) {
    return 'has more than three groups of five components';
  }
  const isLong = parts.some((part) => part.length > maxLength && [...part].length > maxLength);
  return isLong ? `is longer than the ${maxLength} characters of ${vr}` : undefined;
}

/** Why one text value is not valid for its VR, or undefined if it is. */
export function textProblem(vr: VR, text: string): Phrase | undefined {
  if (text === '') return undefined;
  const { freeText } = VR_RULES[vr];
  let problem = lengthProblem(vr, text) ?? syntaxProblem(vr, text);
  if (!freeText && text.includes('\\')) problem = 'holds a backslash, which separates values; pass an array';
  if ((freeText ? NOT_FREE_TEXT : NOT_TEXT).test(text)) problem = 'holds a control character';
  return problem === undefined ? undefined : phrase`${quote(text)} ${problem}`;
}

/** Whether a count of values fits a multiplicity such as `1`, `1-3`, `2-n` or `3-3n`. No values always do. */
export function fitsMultiplicity(count: number, vm: string): boolean {
  const [least, most = least] = vm.split('-');
  if (count === 0) return true;
  if (count < Number(least)) return false;
  return most.endsWith('n') ? count % Number(most.slice(0, -1) || 1) === 0 : count <= Number(most);
}

/** The closest spelling of a number within the 16 characters of DS. */
export function formatDecimal(value: number): string {
  let text = String(value);
  for (let digits = 16; text.length > 16; digits--) {
    const rounded = Number(value.toPrecision(digits));
    // Rounding the largest numbers up would overflow, so those are cut instead.
    const exponential = Number.isFinite(rounded)
      ? rounded.toExponential()
      : value.toExponential().replace(/(\.\d{8})\d+/, '$1');
    text = String(rounded).length <= 16 && Number.isFinite(rounded) ? String(rounded) : exponential;
  }
  return text;
}
