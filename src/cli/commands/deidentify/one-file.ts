// `dicomet deidentify` with one output file. Its input may also be a URL or standard input, which the runner does not take.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DicomError, phraseOf } from '../../../base/dicom-error.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { flagOf, type Remedy } from '../../../deidentify/flags.js';
import { reidentify } from '../../../deidentify/reversible/originals.js';
import { Run } from '../../../deidentify/run.js';
import type { FolderOutcome } from '../../../node/deidentify/folder-options.js';
import { type JobResult, resultOf } from '../../../node/deidentify/job.js';
import { type FileOutcome, recordsOfRun, Tally } from '../../../node/deidentify/outcome.js';
import { checkPlaces, holdsEarlierOutput, liesIn } from '../../../node/deidentify/places.js';
import { fileExists, makeFolder, writeWholeFile } from '../../../node/fs/whole-file.js';
import { Report } from '../../../node/runner/report.js';
import { writeFile } from '../../../node/write/write-file.js';
import { fileChunks } from '../../../write/write.js';
import { openInput, refuse } from '../../shared/arguments.js';
import { checkDicomName } from '../../shared/output-name.js';
import { note, print, showProgress } from '../../shared/terminal.js';
import type { DeidentifyFlags } from './flags.js';
import { deidentifierOptionsOf, reidentifyOptionsOf } from './options.js';

async function save(dataset: Dataset, output: string, { dryRun, overwrite }: DeidentifyFlags): Promise<void> {
  if (dryRun && !overwrite && existsSync(output)) throw fileExists(output);
  if (dryRun) return;
  if (output === '-') for await (const chunk of fileChunks(dataset, {})) await print(chunk);
  else await writeFile(output, dataset, { overwrite, onProgress: showProgress });
}

async function restore(input: string, output: string, flags: DeidentifyFlags): Promise<JobResult> {
  const options = reidentifyOptionsOf(flags);
  await save(await reidentify(await openInput(input, flags), options), output, flags);
  return { kind: 'written', output, changes: [], flags: [], repairs: [] };
}

async function clean(input: string, output: string, flags: DeidentifyFlags, run: Run): Promise<JobResult> {
  const dataset = await openInput(input, flags);
  const matched = run.exclusionOf(dataset);
  if (matched) return { kind: 'skipped', reason: 'excluded', matched, withheld: output };
  // A shell loop often gives each output the name of its input.
  const cleaned = await run.apply(dataset, { keptPath: basename(output) });
  const folder = cleaned.isRisky ? flags.quarantine : undefined;
  const place = folder === undefined ? output : join(flags.dryRun ? folder : makeFolder(folder), basename(output));
  await save(cleaned.dataset, place, flags);
  return resultOf(dataset, cleaned, place, folder && output);
}

/** The same failure, without any value from the file. */
function redacted(error: unknown): unknown {
  if (!(error instanceof DicomError)) return new Error(phraseOf(error).redacted);
  return new DicomError(error.code, error.problem.redacted, { ...error, context: error.context?.redacted });
}

function checkFlags(input: string, output: string, flags: DeidentifyFlags): void {
  const { base, resume, queue, quarantine, crosswalk, report, overwrite = false } = flags;
  if ((base ?? resume ?? queue) !== undefined)
    refuse('--base, --resume and --queue are for a run into a folder; end its name with /');
  if (quarantine !== undefined && output === '-') refuse('--quarantine needs an output with a name');
  if (quarantine !== undefined && liesIn(input, join(quarantine, basename(output))))
    refuse('The quarantine holds the input under the name of the output; choose another folder');
  checkDicomName(output, input);
  checkPlaces({ output, quarantine, crosswalk, report }, [input], overwrite);
  if (report === undefined) return;
  if (liesIn(report, input) || liesIn(report, output))
    refuse('The report names the inputs; put it outside the input and the output');
  if (!overwrite && existsSync(report)) throw fileExists(report);
}

export async function runOnOne(
  input: string,
  output: string,
  flags: DeidentifyFlags,
  onFile: (outcome: FileOutcome) => void | Promise<void>,
  spell: (remedy: Remedy) => string,
): Promise<Pick<FolderOutcome, 'flags' | 'quarantined'>> {
  const { crosswalk, report, overwrite = false, dryRun } = flags;
  checkFlags(input, output, flags);
  const options = flags.reidentify ? undefined : await deidentifierOptionsOf(flags);
  const run = options && new Run(options);
  await run?.prepare();
  // A shell loop with no key gives each file of one patient another pseudonym.
  const lacksKey = options && options.key === undefined && output !== '-';
  const splits = lacksKey && (await holdsEarlierOutput(dirname(output), false));
  const work = run ? clean(input, output, flags, run) : restore(input, output, flags);
  const result = { path: input, ...(await work.catch((error) => Promise.reject(redacted(error)))) };
  const tally = new Tally(run, { spell });
  await onFile(tally.outcomeOf(result));
  const runFlags = [...(splits ? [flagOf('no-key')] : []), ...tally.listFlags()];
  if (result.kind === 'skipped') {
    note(`${input}: not written: a rule leaves this file out [excluded]`);
    process.exitCode = 1;
  }
  if (crosswalk !== undefined && !dryRun) await writeWholeFile(crosswalk, tally.formatCrosswalk(), { overwrite });
  if (report !== undefined && !dryRun) {
    const file = new Report(report, overwrite);
    file.append([tally.recordOf(result), ...recordsOfRun(runFlags)]);
    file.close();
  }
  return { flags: runFlags, quarantined: tally.quarantined };
}
