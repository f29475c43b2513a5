import { UID_NAMES } from './uids.generated.js';

/** The standard's name for a UID, such as `CT Image Storage`. */
export function uidName(uid: string): string | undefined {
  if (!/^[\d.]+$/.test(uid)) return undefined;
  const key = `|${uid.replace(/^1\.2\.840\.10008\./, '~')}=`;
  const start = UID_NAMES.indexOf(key);
  if (start < 0) return undefined;
  const end = UID_NAMES.indexOf('|', start + 1);
  return UID_NAMES.slice(start + key.length, end < 0 ? undefined : end);
}

/** Every UID that the standard registers. */
export function listUids(): string[] {
  return Array.from(UID_NAMES.matchAll(/\|([^=|]+)=/g), ([, uid]) => uid.replace('~', '1.2.840.10008.'));
}
