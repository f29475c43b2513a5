import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scriptCommand } from './launch.mjs';

/** The settings that `npm run` passes on would point another npm back at this repository. */
const withoutPrefix = (env) => Object.fromEntries(Object.entries(env).filter(([name]) => !/^npm_.*prefix$/.test(name)));

function outputOf(command, args, { cwd, env = process.env }) {
  const settings = { cwd, env: withoutPrefix(env), encoding: 'utf8', timeout: 900_000 };
  const { status, stdout, stderr, error } = spawnSync(command, args, settings);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed\n${error ?? ''}${stdout}${stderr}`);
  return stdout;
}

/** Runs a command in a folder and returns its output. If it fails, the error holds all that it printed. */
export const runIn = (cwd, command, ...args) => outputOf(command, args, { cwd });

/** Runs a script in 'node', 'bun' or 'deno'. */
export function runScript(runtime, cwd, script, ...scriptArgs) {
  const { command, args, env } = scriptCommand(runtime, script, scriptArgs);
  return outputOf(command, args, { cwd, env });
}

/** A command of this folder's packages. */
export const tool = (name) => resolve('test/runtimes/node_modules/.bin', name);

/** Makes an empty project and installs tarballs, git URLs or packages in it. */
export function installIn(folder, ...sources) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  runIn(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...sources);
}
