// The terms in which the tables of PS3.15 Annex E are written.

export const RETAIN_OPTIONS = [
  'uids',
  'device',
  'institution',
  'patient-characteristics',
  'full-dates',
  'shifted-dates',
  'safe-private',
] as const;

export const CLEAN_OPTIONS = ['descriptors', 'structured-content', 'graphics'] as const;

/** An option of PS3.15 section E.3 that keeps what the Basic Profile would remove. */
export type RetainOption = (typeof RETAIN_OPTIONS)[number];

/** An option of PS3.15 section E.3 that keeps text, reports or drawings, and takes the identity out of them. */
export type CleanOption = (typeof CLEAN_OPTIONS)[number];

export type ProfileOption = RetainOption | CleanOption;

/** The codes of Table E.1-1a. Where there are several, the first that the IOD allows applies. */
type ActionCode = 'X' | 'Z' | 'D' | 'U' | 'Z/D' | 'X/Z' | 'X/D' | 'X/Z/D' | 'X/Z/U*';

/** The basic action, whether each option keeps (K) or cleans (C), and the tags or concepts that this holds for. */
export type ProfileRow = readonly [
  basic: ActionCode,
  options: Partial<Record<ProfileOption, 'K' | 'C'>>,
  keys?: string,
];

/** Private elements of one creator, each as the low byte of its tag in hex and its VR, such as `0CIS`. */
export type PrivateRow = readonly [creator: string, group: number, elements: string];
