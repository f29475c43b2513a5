// The built command as a process that a test can watch and kill.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

export const CLI = resolve('dist/cli.cjs');

export async function until(condition) {
  while (!(await condition())) await pause(3);
}

export function start(command, args, options = {}) {
  const child = spawn(command, args, options);
  const watched = { child, output: '', ended: once(child, 'close').then(([status, signal]) => status ?? signal) };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      watched.output += text;
    });
  onTestFinished(() => void child.kill('SIGKILL'));
  return watched;
}

export const startDicomet = (args, options) => start(process.execPath, [CLI, ...args], options);

/** Waits until a run's report has this many lines. It throws if the run ends first. */
export const untilReported = (run, report, lines) =>
  until(() => {
    if (run.child.exitCode !== null) throw new Error(`The run ended: ${run.output}`);
    return existsSync(report) && readFileSync(report, 'latin1').split('\n').length > lines;
  });
