/** A value representation (PS3.5 section 6.2). */
export type VR = keyof typeof VR_RULES;

/** How the bytes of a value are read. */
export type ValueKind = 'text' | 'decimal' | 'number' | 'bigint' | 'binary' | 'sequence';

export interface VrRule {
  readonly kind: ValueKind;
  /** Bytes in one value of a number or binary VR. */
  readonly size: number;
  /** The most characters in one value of a text VR. */
  readonly maxLength: number;
  /** Whether Specific Character Set applies. */
  readonly localized: boolean;
  /** Whether a backslash is text rather than a separator, and leading spaces count. */
  readonly freeText: boolean;
}

const rule = (kind: ValueKind, size: number, maxLength = Infinity, localized = false, freeText = false): VrRule => ({
  kind,
  size,
  maxLength,
  localized,
  freeText,
});

export const VR_RULES = {
  AE: rule('text', 1, 16),
  AS: rule('text', 1, 4),
  AT: rule('number', 4),
  CS: rule('text', 1, 16),
  DA: rule('text', 1, 8),
  DS: rule('decimal', 1, 16),
  DT: rule('text', 1, 26),
  FD: rule('number', 8),
  FL: rule('number', 4),
  IS: rule('decimal', 1, 12),
  LO: rule('text', 1, 64, true),
  LT: rule('text', 1, 10240, true, true),
  OB: rule('binary', 1),
  OD: rule('binary', 8),
  OF: rule('binary', 4),
  OL: rule('binary', 4),
  OV: rule('binary', 8),
  OW: rule('binary', 2),
  PN: rule('text', 1, 64, true),
  SH: rule('text', 1, 16, true),
  SL: rule('number', 4),
  SQ: rule('sequence', 1),
  SS: rule('number', 2),
  ST: rule('text', 1, 1024, true, true),
  SV: rule('bigint', 8),
  TM: rule('text', 1, 14),
  UC: rule('text', 1, Infinity, true),
  UI: rule('text', 1, 64),
  UL: rule('number', 4),
  UN: rule('binary', 1),
  UR: rule('text', 1, Infinity, false, true),
  US: rule('number', 2),
  UT: rule('text', 1, Infinity, true, true),
  UV: rule('bigint', 8),
};

export function isVr(text: unknown): text is VR {
  return typeof text === 'string' && Object.hasOwn(VR_RULES, text);
}

/** Whether the explicit header has a 32-bit length (PS3.5 section 7.1.2). */
export function hasLongHeader(vr: VR): boolean {
  const { kind, maxLength } = VR_RULES[vr];
  return kind === 'text' ? maxLength === Infinity : kind !== 'number' && kind !== 'decimal';
}

/** The width of the words that byte order applies to. A tag is two 16-bit words. */
export function wordSize(vr: VR): number {
  return vr === 'AT' ? 2 : VR_RULES[vr].size;
}
