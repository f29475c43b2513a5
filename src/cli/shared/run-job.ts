// Runs convert, edit or frames over many files, and sums up their warnings.
import type { FileResult } from '../../node/jobs/written.js';
import type { Job, Outcome } from '../../node/runner/job.js';
import type { Run } from '../../node/runner/options.js';
import { runFiles } from '../../node/runner/run.js';
import { checkFolderName } from './output-name.js';
import { noteCounts, noteOutcome, type RunFlags, runFlagsOf } from './run.js';
import { counted, note } from './terminal.js';

/** The messages of these name the change that they are about. Those of a repair differ from file to file. */
const COUNTED_BY_MESSAGE = ['no-match', 'nested-copy'];

export async function runJobAsFlagged<Options>(
  job: Job<Options, FileResult>,
  options: Options,
  { inputs, output, inPlace }: Pick<Run, 'inputs' | 'output' | 'inPlace'>,
  flags: RunFlags,
): Promise<void> {
  if (output !== undefined) checkFolderName(output);
  const warned = new Map<string, { count: number; readonly first: string }>();
  const onFile = (outcome: Outcome<FileResult>): Promise<void> | undefined => {
    for (const { code, message } of outcome.kind === 'written' ? outcome.warnings : []) {
      const key = COUNTED_BY_MESSAGE.includes(code) ? message : code;
      const entry = warned.get(key) ?? { count: 0, first: `${outcome.path}: ${message} [${code}]` };
      entry.count++;
      warned.set(key, entry);
    }
    return noteOutcome(outcome, flags);
  };
  const counts = await runFiles(job, options, { ...(await runFlagsOf(inputs, flags)), output, inPlace, onFile });
  for (const { count, first } of warned.values())
    note(`warning: ${count > 1 ? `${counted(count, 'file')}, such as ` : ''}${first}`);
  noteCounts(counts, flags);
}
