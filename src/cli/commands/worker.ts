import { once } from 'node:events';
import type { Command } from 'commander';
import type { DicomError } from '../../base/dicom-error.js';
import { addExamples, collect, wholeNumberArgument } from '../shared/arguments.js';
import { note } from '../shared/terminal.js';

interface WorkerFlags {
  queue: string;
  root: string[];
  keyFile?: string;
  workers?: number;
}

async function run({ queue, root: roots, keyFile, workers }: WorkerFlags): Promise<void> {
  const { startWorker } = await import('../../node/queue/worker.js');
  const { readKey } = await import('./deidentify/options.js');
  let lastMessage = '';
  const onError = ({ message }: DicomError): void => {
    if (message !== lastMessage) note(`warning: ${message}`);
    lastMessage = message;
  };
  const worker = await startWorker({
    queue,
    roots,
    key: readKey(keyFile),
    workers,
    onError,
  });
  const stopped = Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => once(process, name)));
  note('Ready for jobs');
  await stopped;
  await worker.close();
}

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('do the work of commands that are run with --queue, on any machine that sees their files')
    .requiredOption('--queue <url>', 'the redis:// URL that the commands are given')
    .requiredOption('--root <folder>', 'read and write only in this folder (repeatable)', collect(String))
    .option('--key-file <file>', 'text file with the de-identification key; default: $DICOMET_KEY')
    .option('--workers <count>', 'threads (default: one for each core)', wholeNumberArgument)
    .action(run);
  addExamples(command, [
    'worker --queue redis://queue.example.org --root /archive',
    'worker --queue redis://queue.example.org --root /archive --root /shared --key-file key.txt',
  ]);
}
