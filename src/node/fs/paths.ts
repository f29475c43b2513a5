// Paths whose names may not be UTF-8, and what they lead to.
import { isUtf8 } from 'node:buffer';
import { existsSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** A name that is not UTF-8 keeps its high bytes as lone surrogates, as Python's file names do. */
export function decodeName(name: Buffer): string {
  if (isUtf8(name)) return name.toString();
  return Array.from(name, (byte) => String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte)).join('');
}

/** What `node:fs` needs to reach a path from `walkFolder`, whose name may not be UTF-8. */
export function systemPath(path: string): string | Buffer {
  if (!ESCAPED_BYTE.test(path)) return path;
  const parts = path.split(ESCAPED_BYTE);
  return Buffer.concat(parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) & 0xff) : Buffer.from(part))));
}

/** The inverse of `systemPath`. */
export function pathOfBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const names = bytes.toString('latin1').split(sep);
  return names.map((name) => decodeName(Buffer.from(name, 'latin1'))).join(sep);
}

/** The path with every link resolved. */
export function realPath(path: string): string {
  return pathOfBytes(Buffer.from(realpathSync.native(systemPath(path), 'buffer')));
}

/** The absolute path with links resolved, as far as it exists. */
export function resolvedPath(path: string): string {
  const absolute = resolve(path);
  if (existsSync(systemPath(absolute))) return realPath(absolute);
  return absolute === dirname(absolute) ? absolute : join(resolvedPath(dirname(absolute)), basename(absolute));
}

/** Undefined for whatever cannot be reached; the attempt to read or write it then names the cause. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(systemPath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() === true;
export const isRegularFile = (path: string): boolean => statsOf(path)?.isFile() === true;

/** Whether both paths lead to one file. */
export function isSameFile(first: string, second: string): boolean {
  try {
    const statsAt = (path: string) => statSync(systemPath(path), { bigint: true, throwIfNoEntry: false });
    const a = statsAt(first);
    const b = a && statsAt(second);
    return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
  } catch {
    return false;
  }
}

export const withSeparator = (folder: string): string => (folder.endsWith(sep) ? folder : folder + sep);

/** Whether a resolved path is a resolved folder or lies under it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(withSeparator(folder));
}
