// The flags of every command that runs over many files, and what such a command prints.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { sep } from 'node:path';
import { type Command, Option } from 'commander';
import { printable } from '../../base/printable.js';
import { holdsFiles } from '../../node/collection/inputs.js';
import { isFolder } from '../../node/fs/paths.js';
import { fileExists } from '../../node/fs/whole-file.js';
import type { Outcome } from '../../node/runner/job.js';
import type { Run, RunCounts } from '../../node/runner/options.js';
import { checkNotInput, isUrl, refuse, wholeNumberArgument } from './arguments.js';
import { FLAG_REMEDIES } from './failure.js';
import { counted, note, print, showProgress } from './terminal.js';

/** The flags that `addRunFlags` adds, and `--overwrite`. */
export interface RunFlags {
  filesFrom?: string;
  base?: string;
  report?: string;
  resume?: boolean;
  dryRun?: boolean;
  workers?: number;
  queue?: string;
  overwrite?: boolean;
}

/** The part of a run that flags decide. */
export type FlaggedRun = Omit<RunFlags, 'filesFrom'> &
  Pick<Run, 'inputs' | 'signal' | 'onProgress' | 'remedies' | 'onNotice'>;

export const FILES_FROM_HELP = 'also take the inputs in this list, one to a line; - for standard input';

/** Adds those that the command has not defined in its own words. */
export function addRunFlags(command: Command): Command {
  const options = [
    new Option('--files-from <list>', FILES_FROM_HELP),
    new Option('--base <folder>', 'the folder whose tree is mirrored (default: the deepest that holds all inputs)'),
    new Option('--report <file>', 'write what happens to each file as JSON Lines, as the work goes'),
    new Option('--resume', 'finish an interrupted run; give the same inputs and flags'),
    new Option('--dry-run', 'say what would be done, and write nothing'),
    new Option('--workers <count>', 'worker threads; 0 for none (default: every core)').argParser(wholeNumberArgument),
    new Option('--queue <url>', 'hand the work to the workers of this redis:// URL; see dicomet help worker'),
  ];
  for (const option of options)
    if (!command.options.some(({ long }) => long === option.long)) command.addOption(option.helpGroup('Many files:'));
  return command;
}

/** Whether the output is a folder that mirrors the inputs, and not one file. */
export function isManyFiles(inputs: readonly string[], output: string | undefined, flags: RunFlags): boolean {
  if (inputs.length !== 1 || flags.filesFrom !== undefined || holdsFiles(inputs[0])) return true;
  return output !== undefined && (output.endsWith('/') || output.endsWith(sep) || isFolder(output));
}

/** Whether a flag asks for what only the runner does. */
export const hasRunFlags = ({ base, report, resume, queue }: RunFlags): boolean =>
  [base, report, resume, queue].some((value) => value !== undefined);

/** For a command whose output is one file, where these flags would have no effect. */
export function refuseRunFlags(flags: RunFlags): void {
  if (hasRunFlags(flags))
    refuse('--base, --report, --resume and --queue are for a run into a folder; end its name with /');
}

/** The dry run of a command on one file. */
export function noteDryRun(input: string, output: string, overwrite: boolean | undefined): Promise<void> {
  if (!overwrite && output !== '-' && existsSync(output)) throw fileExists(output);
  return print(`${printable(`${input} -> ${output}`)}\n`);
}

/** Is aborted by Ctrl-C and its kin, so that threads stop between files. A second one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      const status = 128 + constants.signals[name];
      if (controller.signal.aborted) process.exit(status);
      process.once('exit', () => {
        process.exitCode = status;
      });
      controller.abort();
    });
  }
  return controller.signal;
}

/** The inputs on the command line, and then those of `--files-from`. */
export async function withListed(named: readonly string[], { filesFrom }: RunFlags): Promise<readonly string[]> {
  if (filesFrom !== undefined) return named.concat(await (await import('./path-list.js')).readPathList(filesFrom));
  return named.length > 0 ? named : refuse('Name the inputs, or pass --files-from');
}

export async function runFlagsOf(named: readonly string[], flags: RunFlags): Promise<FlaggedRun> {
  const { base, report, resume, dryRun, workers, queue, overwrite } = flags;
  if (named.some((input) => input === '-' || isUrl(input))) refuse('A run over many files takes only paths');
  if (report !== undefined && flags.filesFrom !== undefined) checkNotInput(report, flags.filesFrom);
  const inputs = await withListed(named, flags);
  const onProgress = process.stderr.isTTY ? showProgress : undefined;
  const shared = { base, report, resume, dryRun, workers, queue, overwrite };
  return {
    ...shared,
    inputs,
    signal: stopSignal(),
    onProgress,
    onNotice: note,
    remedies: FLAG_REMEDIES,
  };
}

/** Prints a failure, and in a dry run what would be done. */
export function noteOutcome(outcome: Outcome, { dryRun }: RunFlags): Promise<void> | undefined {
  const {
    kind,
    path,
    message,
    code,
    output,
    outputs = [output],
    reason,
  } = outcome as Partial<Record<string, string>> & { outputs?: string[] };
  const more = outputs.length > 1 ? ` and ${outputs.length - 1} more` : '';
  if (kind === 'failed') note(`${path}: not written: ${message} [${code}]`);
  else if (dryRun)
    return print(
      `${printable(kind === 'skipped' ? `${path}: skipped [${reason}]` : `${path} -> ${outputs[0]}${more}`)}\n`,
    );
  return undefined;
}

/** Prints the summary. The status is 1 if a file failed, or none was written. */
export function noteCounts({ written, skipped, failed }: RunCounts, { dryRun }: RunFlags): void {
  note(`${counted(written, 'file')} ${dryRun ? 'would be written' : 'written'}, ${failed} failed, ${skipped} skipped`);
  if (failed > 0 || written === 0) process.exitCode = 1;
}
