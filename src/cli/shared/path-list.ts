// Lists of paths, as `--files-from` takes them.
import { existsSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { decodeTextFile } from '../../base/text-file.js';
import { pathOfBytes, systemPath } from '../../node/fs/paths.js';

export const LINE_END = /\r\n|\r|\n/;

export const describeInput = (input: string): string => (input === '-' ? 'Standard input' : printable(input));
const exists = (path: string): boolean => existsSync(systemPath(path));

/** The bytes of a file, or of standard input for `-`. */
export async function readList(input: string): Promise<Buffer> {
  try {
    return input === '-' ? await buffer(process.stdin) : readFileSync(input);
  } catch (error) {
    throw toDicomError(error, 'source-failed', `Cannot read ${describeInput(input)}`);
  }
}

/** Editors, spreadsheets and "Copy as path" add spaces and quotes. A file that really has such a name comes first. */
function pathOnLine(line: string): string {
  const bare = line.trim().replace(/^"(.*)"$/, '$1');
  return bare === line || exists(line) ? line : bare;
}

/** `find` prints names as they are stored, which need not be UTF-8, and with -print0 ends each with a zero byte. */
function rawPaths(bytes: Buffer): string[] | undefined {
  const lines = bytes.toString('latin1').split(bytes.includes(0) ? '\0' : '\n');
  const paths = lines.filter(Boolean).map((line) => pathOfBytes(Buffer.from(line, 'latin1')));
  const isZeroEnded = bytes.at(-1) === 0 && paths.some((path) => path.length > 1 && exists(path));
  return isZeroEnded || paths.every(exists) ? paths : undefined;
}

export async function readPathList(input: string): Promise<string[]> {
  const bytes = await readList(input);
  const separated = bytes.at(-1) === 0 ? rawPaths(bytes) : undefined;
  if (separated) return separated;
  try {
    return decodeTextFile(bytes, describeInput(input)).split(LINE_END).map(pathOnLine).filter(Boolean);
  } catch (error) {
    const paths = rawPaths(bytes);
    if (paths === undefined) throw error;
    return paths;
  }
}
