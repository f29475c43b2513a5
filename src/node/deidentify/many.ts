// De-identification of many files on the runner, for both the library and the command.

import { join } from 'node:path';
import { checkBytes } from '../../base/arguments.js';
import { bytesOf } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { decodeAs } from '../../dataset/text/decode-text.js';
import { type DeidentifyFlag, flagOf, type Remedy } from '../../deidentify/flags.js';
import type { KeyMaterial } from '../../deidentify/reversible/envelope.js';
import { Run } from '../../deidentify/run.js';
import { randomKey } from '../../deidentify/secret.js';
import { planScan } from '../../read/options.js';
import { type CreatedDicomdir, createDicomdir } from '../collection/create-dicomdir.js';
import { isRegularFile } from '../fs/paths.js';
import { fileExists, writeWholeFile } from '../fs/whole-file.js';
import type { Run as FilesRun } from '../runner/options.js';
import { runFiles } from '../runner/run.js';
import type {
  DeidentifyFolderOptions,
  FolderOptions,
  FolderOutcome,
  ReidentifyFolderOptions,
} from './folder-options.js';
import { deidentifyJob, type JobResult, type JobSettings, reidentifyJob } from './job.js';
import { recordsOfRun, Tally } from './outcome.js';
import { checkPlaces, countFiles, hasDicomdir, holdsEarlierOutput, namesIn } from './places.js';
import { Quarantine } from './quarantine.js';

/** What the caller of this module decides, beyond the public options. */
export interface Setting extends Pick<FilesRun, 'inputs' | 'remedies' | 'onNotice'> {
  readonly output: string;
  /** Whether to keep what a later `resume` needs. */
  readonly resumable: boolean;
  readonly spell?: (remedy: Remedy) => string;
}

/** PEM as it is, and DER as the characters of its bytes, since the runner's settings are JSON. */
function materialAsText(material: KeyMaterial): string {
  if (typeof material === 'string') return material;
  checkBytes(material, 'a certificate or key is PEM text or DER bytes');
  return decodeAs('latin1', bytesOf(material));
}

/** The runner's part of the options, and the rest. */
function splitOptions<Options extends FolderOptions>(
  options: Options,
  { spell, ...setting }: Setting,
  tally: () => Tally,
) {
  const { overwrite, resume, dryRun, report, base, queue, workers, signal, onProgress, ...others } = options;
  const { onFile, strict, characterSet, ...rest } = others;
  const reading = { strict, characterSet };
  planScan(reading);
  const run: FilesRun<JobResult> = {
    ...{ ...setting, overwrite, resume, dryRun, report, base, queue, workers, signal, onProgress },
    reportOf: (result) => tally().recordOf(result),
    onFile: (result) => {
      const outcome = tally().outcomeOf(result);
      return onFile?.(outcome);
    },
  };
  return { run, reading, rest };
}

/** Without a key, a patient who is in the output already would appear in it again as another. */
async function flagsOfNoKey(output: string, { overwrite, resume, queue }: FolderOptions): Promise<DeidentifyFlag[]> {
  if (!overwrite && !resume && queue === undefined && namesIn(output).length > 0) {
    const problem = `${printable(output)} is not empty, and a run without a key splits each patient who is in it in two`;
    throw new DicomError('file-exists', problem, { remedy: 'give a key, or an empty folder' });
  }
  return (await holdsEarlierOutput(output, true)) ? [flagOf('no-key')] : [];
}

export async function deidentifyMany(setting: Setting, options: DeidentifyFolderOptions): Promise<FolderOutcome> {
  const { inputs, output } = setting;
  const { run, reading, rest } = splitOptions(options, setting, () => tally);
  const {
    keepNames,
    dicomdir,
    listChanges,
    quarantine,
    crosswalk,
    key,
    subjects,
    certificate,
    allowIncomplete,
    ...rules
  } = rest;
  // With an empty output, `resume` starts a run, and whatever exists then is another run's.
  const overwrite = options.overwrite || (options.resume && namesIn(output).length > 0);
  checkPlaces({ output, quarantine, crosswalk, report: options.report }, inputs, overwrite === true);
  if (dicomdir && keepNames) throw new DicomError('invalid-argument', 'A DICOMDIR needs the new names');
  const secret = key ?? randomKey();
  const apart = quarantine === undefined ? undefined : new Quarantine(output, quarantine, overwrite === true);
  const tally: Tally = new Tally(new Run({ ...rules, key: secret, subjects }), {
    spell: setting.spell,
    output,
    quarantine: apart,
  });
  const makesDicomdir = dicomdir ?? (!keepNames && inputs.length === 1 && (await hasDicomdir(inputs[0])));
  const settings: JobSettings = {
    ...{ rules, reading, allowIncomplete, quarantine },
    subjects: subjects && (subjects instanceof Map ? [...subjects] : Object.entries(subjects)),
    certificate: certificate === undefined ? undefined : materialAsText(certificate),
    extension: keepNames ? undefined : makesDicomdir ? '' : '.dcm',
    listChanges: listChanges === true || options.report !== undefined,
  };
  const flags = key === undefined ? await flagsOfNoKey(output, options) : [];
  const dicomdirPath = join(output, 'DICOMDIR');
  if (makesDicomdir && !overwrite && isRegularFile(dicomdirPath)) throw fileExists(dicomdirPath);
  let made: CreatedDicomdir | undefined;
  const counts = await runFiles(deidentifyJob, settings, {
    ...run,
    secret,
    resumable: setting.resumable && key !== undefined,
    otherFolders: quarantine === undefined ? [] : [quarantine],
    onFile: async (result) => {
      const outcome = tally.outcomeOf(result);
      const isMoved = result.kind === 'written' && outcome.kind === 'written' && outcome.output !== result.output;
      if (isMoved && !options.dryRun) await apart?.take(result.output);
      await run.onFile?.(result);
    },
    onEnd: async ({ written }) => {
      const moves = tally.settleSharedIds();
      if (options.dryRun) {
        flags.push(...tally.listFlags());
        return [];
      }
      for (const { from } of moves) await apart?.take(from);
      flags.push(...tally.listFlags(() => countFiles(output) - (written - tally.quarantined)));
      apart?.removeEmptyFolders();
      if (crosswalk !== undefined) await writeWholeFile(crosswalk, tally.formatCrosswalk(), { overwrite });
      if (makesDicomdir && written > tally.quarantined)
        made = await createDicomdir(output, { overwrite, signal: options.signal });
      return recordsOfRun(flags, moves);
    },
  });
  return {
    ...counts,
    ...(quarantine !== undefined && { quarantined: tally.quarantined }),
    ...(flags.length > 0 && { flags }),
    ...(made && { dicomdir: made }),
  };
}

export async function reidentifyMany(setting: Setting, options: ReidentifyFolderOptions): Promise<FolderOutcome> {
  const tally = new Tally();
  const { run, reading, rest } = splitOptions(options, setting, () => tally);
  checkPlaces({ output: setting.output }, setting.inputs, true);
  if (options.queue !== undefined)
    throw new DicomError(
      'invalid-argument',
      'Restoring the originals cannot be queued, as no worker has the private key',
    );
  const secret = JSON.stringify({ privateKey: materialAsText(rest.privateKey), passphrase: rest.passphrase });
  return runFiles(reidentifyJob, { reading }, { ...run, secret });
}
