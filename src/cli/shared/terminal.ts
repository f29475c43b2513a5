// What the commands print. Results go to standard output; everything else goes to standard error.
import { once } from 'node:events';
import { printable } from '../../base/printable.js';
import type { Progress } from '../../base/task.js';
import type { DicomWarning } from '../../dataset/warning.js';

const BAR_WIDTH = 30;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

let isBarShown = false;
let lastDrawn = 0;

/** Writes to standard output, waiting while its pipe is full. */
export async function print(output: string | Uint8Array): Promise<void> {
  clearProgress();
  if (!process.stdout.write(output)) await once(process.stdout, 'drain');
}

/** Such as `1 file` and `2 files`. */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** One line on standard error. */
export function note(line: string): void {
  clearProgress();
  process.stderr.write(`${printable(line)}\n`);
}

export function noteWarnings(warnings: readonly DicomWarning[], file?: string): void {
  for (const { code, message, offset } of warnings)
    note(`warning: ${file ? `${file}: ` : ''}${message} [${code}, offset ${offset}]`);
}

/** An `onProgress` that draws a bar, if standard error is a terminal. */
export function showProgress({ done, total }: Progress): void {
  if (!process.stderr.isTTY || Date.now() - lastDrawn < REDRAW_MILLISECONDS) return;
  lastDrawn = Date.now();
  isBarShown = true;
  const filled = total ? Math.round((Math.min(done, total) / total) * BAR_WIDTH) : 0;
  const bar = total ? `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}] ${done}/${total}` : String(done);
  process.stderr.write(CLEAR_LINE + bar);
}

export function clearProgress(): void {
  if (isBarShown) process.stderr.write(CLEAR_LINE);
  isBarShown = false;
}
