#!/usr/bin/env node
import { constants } from 'node:os';
import { Command } from 'commander';
import { version } from '../../package.json';
import { discardDrafts } from '../node/fs/whole-file.js';
import { addExamples } from './shared/arguments.js';
import { noteFailure } from './shared/failure.js';
import { clearProgress } from './shared/terminal.js';

/** In the order of the help. Each is loaded only if it is needed, since loading outweighs the work on a small file. */
const COMMANDS: Readonly<Record<string, () => Promise<(program: Command) => void>>> = {
  dump: async () => (await import('./commands/dump.js')).addDumpCommand,
  frames: async () => (await import('./commands/frames/command.js')).addFramesCommand,
  convert: async () => (await import('./commands/convert/command.js')).addConvertCommand,
  edit: async () => (await import('./commands/edit.js')).addEditCommand,
  scan: async () => (await import('./commands/scan/command.js')).addScanCommand,
  dicomdir: async () => (await import('./commands/dicomdir.js')).addDicomdirCommand,
  nifti: async () => (await import('./commands/nifti.js')).addNiftiCommand,
  web: async () => (await import('./commands/web/command.js')).addWebCommand,
  deidentify: async () => (await import('./commands/deidentify/command.js')).addDeidentifyCommand,
  'burn-text': async () => (await import('./commands/burn-text.js')).addBurnTextCommand,
  worker: async () => (await import('./commands/worker.js')).addWorkerCommand,
  bench: async () => (await import('./commands/bench.js')).addBenchCommand,
};

function endCleanly(): void {
  process.on('exit', () => {
    clearProgress();
    discardDrafts();
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    // A command that has workers to stop listens too, and ends the process itself.
    process.on(signal, () => process.listenerCount(signal) > 1 || process.exit(128 + constants.signals[signal]));
  }
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') noteFailure(error);
    process.exit();
  });
  process.stderr.on('error', () => undefined);
}

async function main(): Promise<void> {
  const program = new Command('dicomet')
    .description('Read, show, convert, index and de-identify DICOM files')
    .version(version);
  const [, , name] = process.argv;
  const needed = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
  for (const load of needed) (await load())(program);
  addExamples(program, ['dump image.dcm', 'frames image.dcm --out pictures', 'scan archive', 'help convert']);
  await program.parseAsync();
}

endCleanly();
main().catch(noteFailure);
