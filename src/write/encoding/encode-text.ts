// Turns a string into the bytes of a character set (PS3.5 section 6.1). Runtimes encode only UTF-8, so each
// table is made, on first use, by asking the runtime's decoder what every code means.
import { ASCII, type CharacterSet, JIS_ROMAN, type Repertoire } from '../../dataset/text/character-set.js';
import { decodeAs, decodeText, REPLACEMENT } from '../../dataset/text/decode-text.js';
import { type VR, VR_RULES } from '../../standard/vr.js';

type Code = readonly number[];
type Table = ReadonlyMap<string, Code>;

export const ESCAPE = 0x1b;
const JIS_X_0212_PREFIX = 0x8f;
const GB18030_BMP_CODES = 39420;
const GB18030_FIRST_ASTRAL_CODE = 189000;

const tables = /* @__PURE__ */ new Map<string, Table>();

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const pairs = (leads: number[], trails: number[]): Code[] => leads.flatMap((a) => trails.map((b) => [a, b]));

function tableOf(name: string, label: string, listCodes: () => Code[]): Table {
  const known = tables.get(name);
  if (known) return known;
  const table = new Map<string, Code>();
  for (const code of listCodes()) {
    const character = decodeAs(label, Uint8Array.from(code));
    // Vendors map the unassigned codes to the private use area.
    if (character !== REPLACEMENT && !/\p{Co}/u.test(character) && !table.has(character)) table.set(character, code);
  }
  tables.set(name, table);
  return table;
}

function codesOf({ number, doubleByte }: Repertoire): Code[] {
  if (!doubleByte) return (number === '13' ? range(0xa1, 0xdf) : range(0xa0, 0xff)).map((byte) => [byte]);
  const cells = range(0xa1, 0xfe);
  if (number === '159') return pairs(range(0xa1, 0xed), cells).map((pair) => [JIS_X_0212_PREFIX, ...pair]);
  // The rows that JIS X 0208 leaves empty hold vendors' additions, which other readers lack.
  return pairs(number === '87' ? [...range(0xa1, 0xa8), ...range(0xb0, 0xf4)] : cells, cells);
}

function codeIn(repertoire: Repertoire, character: string): Code | undefined {
  if (repertoire === ASCII || repertoire === JIS_ROMAN) return undefined;
  const code = tableOf(repertoire.number, repertoire.label, () => codesOf(repertoire)).get(character);
  return repertoire.half === 'lower' ? code?.slice(-2).map((byte) => byte & 0x7f) : code;
}

function fourByteCode(index: number): Code {
  const digit = (unit: number, base: number): number => Math.floor(index / unit) % base;
  return [0x81 + digit(12600, 126), 0x30 + digit(1260, 10), 0x81 + digit(10, 126), 0x30 + digit(1, 10)];
}

function chineseCode(character: string, hasFourByteCodes: boolean): Code | undefined {
  const point = character.codePointAt(0) as number;
  if (point < 0x80) return [point];
  const listPairs = (): Code[] => pairs(range(0x81, 0xfe), [...range(0x40, 0x7e), ...range(0x80, 0xfe)]);
  const pair = tableOf('GBK', 'gb18030', listPairs).get(character);
  if (pair || !hasFourByteCodes) return pair;
  if (point > 0xffff) return fourByteCode(GB18030_FIRST_ASTRAL_CODE + point - 0x10000);
  return tableOf('GB18030', 'gb18030', () => range(0, GB18030_BMP_CODES - 1).map(fourByteCode)).get(character);
}

function encodeChinese(text: string, { terms }: CharacterSet): Code | undefined {
  const codes = Array.from(text, (character) => chineseCode(character, terms === 'GB18030'));
  return codes.includes(undefined) ? undefined : (codes as Code[]).flat();
}

function encodeIso2022(text: string, { repertoires }: CharacterSet, vr: VR): Code | undefined {
  const [first] = repertoires;
  const initial = {
    lower: first.number === '13' ? JIS_ROMAN : ASCII,
    upper: first.half === 'upper' && !first.doubleByte ? first : undefined,
  };
  const active: Record<Repertoire['half'], Repertoire | undefined> = { ...initial };
  const bytes: number[] = [];
  const select = (half: Repertoire['half'], repertoire: Repertoire | undefined): void => {
    if (repertoire && active[half] !== repertoire) bytes.push(ESCAPE, ...new TextEncoder().encode(repertoire.escape));
    active[half] = repertoire;
  };
  // The first set must be in force again at each delimiter and at the end (PS3.5 section 6.1.2.5.3).
  const delimiters = VR_RULES[vr].freeText ? '' : vr === 'PN' ? '\\^=' : '\\';
  for (const character of text) {
    const isYen = character === '¥' && initial.lower === JIS_ROMAN && VR_RULES[vr].freeText;
    if (character < '\x80' || isYen) {
      select('lower', initial.lower);
      if (character < ' ' || delimiters.includes(character)) select('upper', initial.upper);
      bytes.push((isYen ? '\\' : character).charCodeAt(0));
      continue;
    }
    const repertoire = [active.lower, active.upper, ...repertoires].find((one) => one && codeIn(one, character));
    if (repertoire === undefined) return undefined;
    // Readers that decode from escape to escape expect no upper bytes while a double-byte set has the lower half.
    if (repertoire.half === 'upper') select('lower', initial.lower);
    select(repertoire.half, repertoire);
    bytes.push(...(codeIn(repertoire, character) as Code));
  }
  select('lower', initial.lower);
  select('upper', initial.upper);
  return bytes;
}

/** The unpadded bytes of a whole value, or undefined if the set cannot hold it. */
export function encodeInCharacterSet(text: string, characterSet: CharacterSet, vr: VR): Uint8Array | undefined {
  if (characterSet.encoding === 'utf-8') return new TextEncoder().encode(text);
  const codes = characterSet.encoding ? encodeChinese(text, characterSet) : encodeIso2022(text, characterSet, vr);
  const bytes = codes && Uint8Array.from(codes);
  return bytes && decodeText(bytes, characterSet, vr) === text ? bytes : undefined;
}
