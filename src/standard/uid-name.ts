import { UID_NAMES } from './uids.generated.js';

export const STANDARD_ROOT = '1.2.840.10008.';

/** Whether a text is numbers with a period between each two. */
export function hasUidForm(text: string): boolean {
  return text.split('.').every((part) => part !== '' && [...part].every((digit) => digit >= '0' && digit <= '9'));
}

/** Whether a UID lies under the standard's own root. */
export function isStandardUid(uid: string): boolean {
  return uid.startsWith(STANDARD_ROOT);
}

/** The standard's name for a UID, such as `CT Image Storage`, or undefined if it registers no such UID. */
export function uidName(uid: string): string | undefined {
  // Programs pass the value of an attribute that may be absent.
  if (typeof uid !== 'string' || !hasUidForm(uid)) return undefined;
  const key = `|${isStandardUid(uid) ? `~${uid.slice(STANDARD_ROOT.length)}` : uid}=`;
  const start = UID_NAMES.indexOf(key);
  if (start < 0) return undefined;
  const end = UID_NAMES.indexOf('|', start + 1);
  return UID_NAMES.slice(start + key.length, end < 0 ? undefined : end);
}

/** Every UID that the standard registers. */
export function listUids(): string[] {
  return Array.from(UID_NAMES.matchAll(/\|([^=|]+)=/g), ([, uid]) => uid.replace('~', STANDARD_ROOT));
}
