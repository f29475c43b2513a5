#!/usr/bin/env node
import { constants } from 'node:os';
import { Command } from 'commander';
import { version } from '../../package.json';
import { discardDrafts } from '../node/fs/whole-file.js';
import { addBenchCommand } from './commands/bench.js';
import { addBurnTextCommand } from './commands/burn-text.js';
import { addConvertCommand } from './commands/convert/command.js';
import { addDeidentifyCommand } from './commands/deidentify/command.js';
import { addDicomdirCommand } from './commands/dicomdir.js';
import { addDumpCommand } from './commands/dump.js';
import { addEditCommand } from './commands/edit.js';
import { addFramesCommand } from './commands/frames/command.js';
import { addNiftiCommand } from './commands/nifti.js';
import { addScanCommand } from './commands/scan/command.js';
import { addWebCommand } from './commands/web/command.js';
import { addWorkerCommand } from './commands/worker.js';
import { addExamples } from './shared/arguments.js';
import { noteFailure } from './shared/failure.js';
import { clearProgress } from './shared/terminal.js';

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

const program = new Command('dicomet')
  .description('Read, show, convert, index and de-identify DICOM files')
  .version(version);
addDumpCommand(program);
addFramesCommand(program);
addConvertCommand(program);
addEditCommand(program);
addScanCommand(program);
addDicomdirCommand(program);
addNiftiCommand(program);
addWebCommand(program);
addDeidentifyCommand(program);
addBurnTextCommand(program);
addWorkerCommand(program);
addBenchCommand(program);
addExamples(program, ['dump image.dcm', 'frames image.dcm --out pictures', 'scan archive', 'help convert']);
endCleanly();
program.parseAsync().catch(noteFailure);
