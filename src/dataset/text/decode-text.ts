// Turns text that is not plain ASCII into a string (PS3.5 section 6.1).
import { toDicomError } from '../../base/dicom-error.js';
import { type VR, VR_RULES } from '../../standard/vr.js';
import { ASCII, type CharacterSet, JIS_ROMAN, REPERTOIRES, type Repertoire } from './character-set.js';

const ESCAPE = 0x1b;
const BACKSLASH = 0x5c;
const JIS_X_0212_PREFIX = 0x8f;
/** Stands where bytes meant nothing in their character set. */
export const REPLACEMENT = '\ufffd';

const decoders = /* @__PURE__ */ new Map<string, TextDecoder>();

/** Decodes by a WHATWG label, except that `latin1` means ISO 8859-1 and not Windows-1252. */
export function decodeAs(label: string, bytes: Uint8Array): string {
  if (label === 'latin1') return decodeAs('utf-16le', new Uint8Array(Uint16Array.from(bytes).buffer));
  try {
    const decoder = decoders.get(label) ?? new TextDecoder(label, { ignoreBOM: true });
    decoders.set(label, decoder);
    // Browsers refuse to decode shared memory.
    return decoder.decode(bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice());
  } catch (error) {
    throw toDicomError(error, 'unsupported', `This runtime cannot decode the text as ${label}`);
  }
}

/** The JIS sets sit in the lower half; EUC-JP has them in the upper. */
function decodeJis(pairs: Uint8Array, repertoire: Repertoire): string {
  const euc: number[] = [];
  for (let i = 0; i + 1 < pairs.length; i += 2) {
    if (repertoire.number === '159') euc.push(JIS_X_0212_PREFIX);
    euc.push(pairs[i] | 0x80, pairs[i + 1] | 0x80);
  }
  return decodeAs('euc-jp', Uint8Array.from(euc)) + (pairs.length % 2 ? REPLACEMENT : '');
}

function selectedAt(bytes: Uint8Array, start: number): Repertoire | undefined {
  const following = String.fromCharCode(...bytes.subarray(start + 1, start + 4));
  return REPERTOIRES.find((repertoire) => following.startsWith(repertoire.escape));
}

/** After these, the first character set is in force again (PS3.5 section 6.1.2.5.3). */
function isDelimiter(byte: number, vr: VR): boolean {
  if (byte === BACKSLASH) return !VR_RULES[vr].freeText;
  return byte < 0x20 || (vr === 'PN' && (byte === 0x5e || byte === 0x3d));
}

function runEnd(bytes: Uint8Array, start: number, least: number, most: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] >= least && bytes[end] <= most) end++;
  return end;
}

function decodeIso2022(bytes: Uint8Array, { repertoires }: CharacterSet, vr: VR): string {
  const firstLower = repertoires[0].number === '13' ? JIS_ROMAN : ASCII;
  const firstUpper = repertoires[0].half === 'upper' ? repertoires[0] : undefined;
  let lower = firstLower;
  // Korean and Chinese writers often leave out the escape for the only set that upper bytes can be in.
  let upper = repertoires.find(({ half }) => half === 'upper');
  let text = '';
  for (let i = 0; i < bytes.length; ) {
    const byte = bytes[i];
    let next = i + 1;
    if (byte === ESCAPE) {
      const selected = selectedAt(bytes, i);
      if (selected === undefined) text += REPLACEMENT;
      else if (selected.half === 'lower') lower = selected;
      else upper = selected;
      next += selected?.escape.length ?? 0;
    } else if (byte >= 0x80) {
      next = runEnd(bytes, i, 0x80, 0xff);
      text += upper ? decodeAs(upper.label, bytes.subarray(i, next)) : REPLACEMENT.repeat(next - i);
    } else if (lower.doubleByte && byte > 0x20) {
      next = runEnd(bytes, i, 0x21, 0x7f);
      text += decodeJis(bytes.subarray(i, next), lower);
    } else {
      const delimits = isDelimiter(byte, vr);
      text += byte === BACKSLASH && !delimits && lower === JIS_ROMAN ? '¥' : String.fromCharCode(byte);
      if (delimits) lower = firstLower;
      if (delimits) upper = firstUpper ?? upper;
    }
    i = next;
  }
  return text;
}

/** Decodes a whole value. Only a byte that really separates values comes out as a backslash. */
export function decodeText(bytes: Uint8Array, characterSet: CharacterSet, vr: VR): string {
  return characterSet.encoding ? decodeAs(characterSet.encoding, bytes) : decodeIso2022(bytes, characterSet, vr);
}

/** For upper bytes with no set declared. Text that is valid UTF-8 is hardly ever anything else. */
export function guessText(bytes: Uint8Array): { text: string; guess: string } {
  const text = decodeAs('utf-8', bytes);
  return text.includes(REPLACEMENT) ? { text: decodeAs('latin1', bytes), guess: 'Latin-1' } : { text, guess: 'UTF-8' };
}
