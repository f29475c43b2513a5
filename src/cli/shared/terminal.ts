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
/** The first progress that was shown. A resumed run does not start from nothing. */
let start: { time: number; done: number } | undefined;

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

/** Such as `3:05 left`, at the rate so far. It is empty until there is a rate to speak of. */
export function timeLeft(elapsedMilliseconds: number, done: number, remaining: number): string {
  if (elapsedMilliseconds < 1000 || done <= 0 || remaining <= 0) return '';
  const seconds = Math.ceil((elapsedMilliseconds * remaining) / done / 1000);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const padded = (count: number): string => String(count).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds % 60)} left`;
}

/** An `onProgress` that draws a bar with the time left, if standard error is a terminal. */
export function showProgress({ done, total }: Progress): void {
  if (!process.stderr.isTTY || Date.now() - lastDrawn < REDRAW_MILLISECONDS) return;
  if (start === undefined || done < start.done) start = { time: Date.now(), done };
  lastDrawn = Date.now();
  isBarShown = true;
  const filled = total ? Math.round((Math.min(done, total) / total) * BAR_WIDTH) : 0;
  const bar = total ? `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}] ${done}/${total}` : String(done);
  process.stderr.write(
    `${CLEAR_LINE}${bar} ${timeLeft(lastDrawn - start.time, done - start.done, (total ?? 0) - done)}`,
  );
}

export function clearProgress(): void {
  if (isBarShown) process.stderr.write(CLEAR_LINE);
  isBarShown = false;
}
