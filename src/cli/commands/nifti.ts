import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { InstanceEntry } from '../../collection/scan/entry.js';
import { noImage } from '../../collection/series/voxels.js';
import { entriesBySeries, type PlannedFile, planSources } from '../../nifti/plan.js';
import { scanEntries } from '../../node/collection/scan.js';
import { nodeHost } from '../../node/collection/series-host.js';
import { fileExists, makeFolder, writeWholeFileBlocking } from '../../node/fs/whole-file.js';
import { addExamples, wholeNumberArgument } from '../shared/arguments.js';
import { noteFailure } from '../shared/failure.js';
import { noteWarnings, print, showProgress } from '../shared/terminal.js';

interface NiftiFlags {
  out: string;
  gzip?: boolean;
  overwrite?: boolean;
  strict?: boolean;
  workers?: number;
}

/** A file that cannot be read is a failure, since it may be a slice. The other series are still converted. */
async function findInstances(paths: string[]): Promise<InstanceEntry[]> {
  try {
    for (const path of paths) statSync(path);
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot read the input');
  }
  const instances: InstanceEntry[] = [];
  for await (const entry of scanEntries(paths, { workers: 0 })) {
    if (entry.kind === 'instance') instances.push(entry);
    else if (entry.kind === 'unreadable') noteFailure(new DicomError(entry.code, entry.message), entry.path);
  }
  return instances;
}

async function save({ name, chunks, bval, bvec }: PlannedFile, { out, overwrite }: NiftiFlags): Promise<string> {
  const path = join(makeFolder(out), name);
  const stem = path.replace(/\.nii(\.gz)?$/, '');
  const tables = { [`${stem}.bval`]: bval, [`${stem}.bvec`]: bvec };
  // An image must not appear beside the tables of another, even if it has none of its own.
  const present = [path, ...Object.keys(tables)].find((target) => !overwrite && existsSync(target));
  if (present) throw fileExists(present);
  await writeWholeFileBlocking(path, chunks(), { overwrite });
  for (const [target, table] of Object.entries(tables)) {
    if (table) await writeWholeFileBlocking(target, [table], { overwrite });
    else if (overwrite) rmSync(target, { force: true });
  }
  return path;
}

/** The path of a file's first slice, which tells apart the parts of a series. */
function sourceOf({ stacks }: PlannedFile, series: readonly InstanceEntry[]): string {
  const uid = stacks[0].slices[0].dataset.get('SOPInstanceUID');
  return (series.find(({ attributes }) => attributes.SOPInstanceUID === uid) ?? series[0]).path;
}

async function run(paths: string[], flags: NiftiFlags): Promise<void> {
  const { gzip, strict, workers } = flags;
  const host = nodeHost({ workers }, true);
  const options = { gzip, strict, onProgress: showProgress };
  const taken = new Set<string>();
  for (const series of entriesBySeries(await findInstances(paths))) {
    try {
      for (const file of await planSources(host, series, options, taken)) {
        const path = await save(file, flags);
        noteWarnings(file.warnings(), path);
        await print(`${printable(path)}\t${file.dimensions.join('x')}\t${printable(sourceOf(file, series))}\n`);
      }
    } catch (error) {
      noteFailure(error, `the series of ${series[0].path}`);
    }
  }
  if (taken.size === 0 && !process.exitCode) throw noImage();
}

export function addNiftiCommand(program: Command): void {
  const command = program
    .command('nifti')
    .description('convert each series to a NIfTI-1 file, with .bval and .bvec for diffusion')
    .argument('<paths...>', 'folders, zips or files')
    .requiredOption('--out <folder>', 'where the files go')
    .option('--gzip', 'write .nii.gz files')
    .option('--overwrite', 'replace output files that exist')
    .option('--strict', 'refuse a series that would get a warning')
    .option('--workers <count>', 'worker threads; 0 for none', wholeNumberArgument)
    .action(run);
  addExamples(command, ['nifti study --out converted', 'nifti exam.zip --out converted --gzip']);
}
