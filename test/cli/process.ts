// The built command as a process that a test can watch and kill.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/outside.js';

export const CLI = resolve('dist/cli.cjs');

export async function until(condition) {
  while (!(await condition())) await pause(3);
}

export function start(command, args, options = {}) {
  const child = spawn(command, args, options);
  // Unlike its exit, the closing of a process comes after the last of its output.
  const ended = once(child, 'close').then(([status, signal]) => {
    watched.hasEnded = true;
    return status ?? signal;
  });
  const watched = { child, output: '', hasEnded: false, ended };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      watched.output += text;
    });
  onTestFinished(() => void child.kill('SIGKILL'));
  return watched;
}

export const startDicomet = (args, options) => start(process.execPath, [CLI, ...args], options);

/** Waits until one of the processes prints these words, and gives it. It throws if one ends first. */
export async function untilSaid(processes, words) {
  const all = [processes].flat();
  const speaker = () => all.find(({ output }) => output.includes(words));
  await until(() => {
    const ended = all.find(({ hasEnded }) => hasEnded);
    if (ended && !speaker()) throw new Error(`A process ended before "${words}": ${ended.output}`);
    return speaker();
  });
  return speaker();
}

/** Holds the commands that are started with its `env`: at "flush", or before they open a path that fits a pattern. */
export function newGate(point) {
  const path = join(temporaryFolder(), 'gate');
  const gate = {
    env: { ...process.env, HOLD_GATE: path, NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/cli/hold.cjs'))}` },
    moveTo(next) {
      point = next;
      writeFileSync(`${path}.next`, point);
      renameSync(`${path}.next`, path);
    },
    untilHeld: (processes) => untilSaid(processes, `Held at ${point}`),
    lift: () => rmSync(path),
  };
  gate.moveTo(point);
  return gate;
}

/** Runs the command up to a point of `newGate`, sends it a signal there, and gives its status or signal. */
export async function interrupt(args, cwd, point, signal) {
  const gate = newGate(point);
  const run = startDicomet(args, { cwd, env: gate.env });
  await gate.untilHeld(run);
  run.child.kill(signal);
  gate.lift();
  return run.ended;
}
