/** What a Transfer Syntax UID means to the scanner. */
export enum Syntax {
  Absent,
  Implicit,
  Explicit,
  BigEndian,
  Deflated,
  /** Explicit little endian, and perhaps with encapsulated pixels. */
  Other,
}

const STANDARD_ROOT = '1.2.840.10008.1.2';

function startsWith(at: usize, text: string): bool {
  for (let i = text.length - 1; i >= 0; i--) {
    if (load<u8>(at + i) !== load<u8>(changetype<usize>(text) + i * 2)) return false;
  }
  return true;
}

function spells(at: usize, length: i32, text: string): bool {
  return length === text.length && startsWith(at, text);
}

export function isStandardSyntax(at: usize, length: i32): bool {
  if (length < STANDARD_ROOT.length) return false;
  const root = changetype<usize>(STANDARD_ROOT);
  const firstLetters = i8x16.narrow_i16x8_u(v128.load(root), v128.load(root, 16));
  return i8x16.all_true(i8x16.eq(v128.load(at), firstLetters)) && load<u8>(at + 16) === 0x32;
}

/** Classifies the UID at this address. Only its first 24 bytes are looked at. */
export function syntaxOf(at: usize, storedLength: u32): Syntax {
  let length = <i32>min<u32>(storedLength, 24);
  while (length > 0 && load<u8>(at + length - 1) <= 0x20) length--;
  if (length === 0) return Syntax.Absent;
  // GE's private syntax has implicit elements.
  if (!isStandardSyntax(at, length)) return spells(at, length, '1.2.840.113619.5.2') ? Syntax.Implicit : Syntax.Other;
  const suffix = at + STANDARD_ROOT.length;
  length -= STANDARD_ROOT.length;
  if (spells(suffix, length, '.1')) return Syntax.Explicit;
  // 1.2.840.10008.1.20 is Papyrus 3.
  if (length === 0 || spells(suffix, length, '0')) return Syntax.Implicit;
  if (spells(suffix, length, '.2')) return Syntax.BigEndian;
  const isDeflated =
    spells(suffix, length, '.1.99') || spells(suffix, length, '.4.95') || spells(suffix, length, '.4.205');
  return isDeflated ? Syntax.Deflated : Syntax.Other;
}
