// Runs `dicomet deidentify` on a file or a folder, and tells the user what needs a look.
import { constants } from 'node:os';
import { sep } from 'node:path';
import { DicomError } from '../../../base/dicom-error.js';
import { terminalSafeJson } from '../../../base/printable.js';
import { createDeidentifier, type Deidentifier } from '../../../deidentify/deidentify.js';
import { reidentify } from '../../../deidentify/reversible/originals.js';
import { deidentifyFolder, reidentifyFolder } from '../../../node/deidentify/folder.js';
import { type FileOutcome, NO_REPORT } from '../../../node/deidentify/outcome.js';
import { isFolder, isWithin, resolvedPath } from '../../../node/fs/walk-folder.js';
import { fillWholeFile } from '../../../node/fs/whole-file.js';
import { writeFile } from '../../../node/write/write-file.js';
import { formatTag } from '../../../standard/tag.js';
import { fileChunks } from '../../../write/write.js';
import { openInput } from '../../shared/arguments.js';
import { counted, note, print, showProgress } from '../../shared/terminal.js';
import type { DeidentifyFlags } from './flags.js';
import { deidentifierOptionsOf, reidentifyOptionsOf } from './options.js';

type OnFile = (outcome: FileOutcome) => void | Promise<void>;

const REPORT_VERSION = 1;

/** Tags as the standard prints them, and item indices in brackets. */
const pathText = (path: readonly number[]): string =>
  path.map((step, i) => (i % 2 ? `[${step}]` : formatTag(step))).join('');

function reportLine(outcome: FileOutcome): string {
  const changes =
    outcome.kind === 'written'
      ? outcome.changes.map(({ path, action }) => ({ path: pathText(path), action }))
      : undefined;
  return `${terminalSafeJson({ version: REPORT_VERSION, ...outcome, changes })}\n`;
}

function changeOf(flags: DeidentifyFlags): Deidentifier {
  if (!flags.reidentify) return createDeidentifier(deidentifierOptionsOf(flags));
  const options = reidentifyOptionsOf(flags);
  return async (dataset) => ({ dataset: await reidentify(dataset, options), report: NO_REPORT });
}

async function runOnFile(input: string, output: string, flags: DeidentifyFlags, onFile: OnFile): Promise<void> {
  const change = changeOf(flags);
  try {
    const { dataset, report } = await change(await openInput(input, flags));
    if (output === '-') for await (const chunk of fileChunks(dataset, {})) await print(chunk);
    else await writeFile(output, dataset, { overwrite: flags.overwrite, onProgress: showProgress });
    await onFile({ kind: 'written', path: input, output, ...report });
  } catch (error) {
    throw error instanceof DicomError
      ? new DicomError(error.code, error.problem.redacted, { ...error, context: error.context?.redacted })
      : error;
  }
}

/** Workers are stopped between files, so that none leaves a draft behind. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(name, () => {
      process.once('exit', () => {
        process.exitCode = 128 + constants.signals[name];
      });
      controller.abort();
    });
  }
  return controller.signal;
}

async function runOnFolder(input: string, output: string, flags: DeidentifyFlags, onFile: OnFile): Promise<void> {
  if (output === '-') throw new DicomError('invalid-argument', 'A folder cannot go to standard output');
  const { overwrite, strict, characterSet, workers, keepNames, dicomdir } = flags;
  const onProgress = process.stderr.isTTY ? showProgress : undefined;
  const shared = { overwrite, strict, characterSet, workers, onFile, onProgress, signal: stopSignal() };
  const own = { keepNames, dicomdir, listChanges: flags.report !== undefined };
  const {
    written,
    skipped,
    failed,
    dicomdir: made,
  } = await (flags.reidentify
    ? reidentifyFolder(input, output, { ...reidentifyOptionsOf(flags), ...shared })
    : deidentifyFolder(input, output, { ...deidentifierOptionsOf(flags), ...shared, ...own }));
  note(`${counted(written, 'file')} written, ${failed} failed, ${skipped} skipped (not DICOM, or a DICOMDIR)`);
  for (const { path, message, code } of made?.skipped ?? [])
    note(`warning: ${path} is not in the DICOMDIR: ${message} [${code}]`);
  if (keepNames && !flags.reidentify) note('warning: the file and folder names were kept');
  if (failed > 0 || written === 0) process.exitCode = 1;
}

export async function run(input: string, output: string, flags: DeidentifyFlags): Promise<void> {
  const isBatch = isFolder(input) || isFolder(output) || output.endsWith('/') || output.endsWith(sep);
  const flagged = new Map<string, number>();
  const count = (warning: string): unknown => flagged.set(warning, (flagged.get(warning) ?? 0) + 1);
  const tell = (outcome: FileOutcome): void => {
    if (outcome.kind === 'failed') note(`${outcome.path}: not written: ${outcome.message} [${outcome.code}]`);
    if (outcome.kind !== 'written') return;
    for (const { code, message } of outcome.flags) count(`${message} [${code}]`);
    for (const code of outcome.repairs) count(`the input needed a repair [${code}]`);
  };
  const start = (onFile: OnFile): Promise<void> => (isBatch ? runOnFolder : runOnFile)(input, output, flags, onFile);
  if (flags.report === undefined) await start(tell);
  else {
    const place = resolvedPath(flags.report);
    if ([input, output].some((path) => isWithin(place, resolvedPath(path))))
      throw new DicomError('invalid-argument', 'The report names the inputs; put it outside the input and the output');
    await fillWholeFile(
      flags.report,
      (handle) =>
        start((outcome) => {
          tell(outcome);
          return handle.writeFile(reportLine(outcome));
        }),
      flags,
    );
  }
  for (const [warning, total] of flagged) note(`warning: ${isBatch ? `${counted(total, 'file')}: ` : ''}${warning}`);
  if (!flags.reidentify)
    note('Text that is burned into pixels is not detected; look at the images before sharing them.');
}
