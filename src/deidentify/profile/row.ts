// The terms in which the tables of PS3.15 Annex E are written.

export const RETAIN_OPTIONS = [
  'uids',
  'device',
  'institution',
  'patient-characteristics',
  'full-dates',
  'shifted-dates',
] as const;

/** An option of PS3.15 section E.3 that keeps what the Basic Profile would remove. */
export type RetainOption = (typeof RETAIN_OPTIONS)[number];

/** The codes of Table E.1-1a. Where there are several, the first that the IOD allows applies. */
type ActionCode = 'X' | 'Z' | 'D' | 'U' | 'Z/D' | 'X/Z' | 'X/D' | 'X/Z/D' | 'X/Z/U*';

/** The basic action, whether each option keeps (K) or cleans (C), and the tags in hex that this holds for. */
export type ProfileRow = readonly [basic: ActionCode, options: Partial<Record<RetainOption, 'K' | 'C'>>, tags?: string];
