import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { DicomError, toDicomError } from '../../../base/dicom-error.js';
import { printable } from '../../../base/printable.js';
import { columnsFor, INDEX_LEVELS } from '../../../collection/scan/columns.js';
import { entryOf, type Finding } from '../../../collection/scan/entry.js';
import { INDEX_FORMATS } from '../../../collection/scan/export.js';
import { repeatRestorer, scanJob } from '../../../node/collection/header-job.js';
import { diskPathOf } from '../../../node/collection/inputs.js';
import type { Input, Outcome } from '../../../node/runner/job.js';
import { runFiles } from '../../../node/runner/run.js';
import {
  addExamples,
  checkNotInput,
  collect,
  type ReadFlags,
  tagArgument,
  wholeNumberArgument,
} from '../../shared/arguments.js';
import { FLAG_REMEDIES } from '../../shared/failure.js';
import { type RunFlags, stopSignal, withListed } from '../../shared/run.js';
import { clearProgress, counted, note, print, showProgress } from '../../shared/terminal.js';
import { IndexFile, type IndexFlags } from './index-file.js';

interface ScanFlags extends IndexFlags, ReadFlags, RunFlags {
  merge?: boolean;
}

const LEVEL_HELP = 'what a row is; default: series in a tree, else instance';
const NOT_FOR_MERGE = ['filesFrom', 'resume', 'dryRun', 'queue'];

function findingOfOutcome(outcome: Outcome<{ kind: 'read'; finding?: Finding }>): Finding {
  if (outcome.kind === 'read') return outcome.finding as Finding;
  return outcome.kind === 'failed' ? outcome : 'not-dicom';
}

async function scanFiles(inputs: string[], flags: ScanFlags, index: IndexFile): Promise<void> {
  const { tag: tags, strict, characterSet, resume, dryRun, queue, workers, filesFrom, out } = flags;
  const listed = filesFrom === undefined ? [] : await withListed([], flags);
  // A listed path is taken for a file, so that the shards of a list that also names folders do not overlap.
  async function* thenListed(found: AsyncIterable<Input>): AsyncGenerator<Input> {
    yield* found;
    for (const path of listed) yield { path, name: path };
  }
  const list = createHash('sha256').update(listed.join('\0')).digest('hex');
  const options = { tags, strict, characterSet, remedies: FLAG_REMEDIES, list };
  const columns = columnsFor(tags);
  const restoreRepeats = repeatRestorer();
  if (!dryRun) index.makeWorkFolder();
  const { written, failed } = await runFiles(scanJob, options, {
    ...{ inputs, resume, dryRun, queue, workers, stateIn: index.workFolder, remedies: FLAG_REMEDIES },
    // Starting again loses nothing but time, so it needs no flag.
    overwrite: true,
    plan: listed.length > 0 ? thenListed : undefined,
    signal: stopSignal(),
    onProgress: process.stderr.isTTY ? showProgress : undefined,
    onNotice: note,
    onFile: (outcome) =>
      dryRun
        ? print(`${printable(outcome.path)}\n`)
        : index.add(entryOf(outcome.path, restoreRepeats(findingOfOutcome(outcome)), columns)),
    onEnd: () => dryRun || index.finish(),
  });
  if (dryRun) note(`${counted(written + failed, 'file')} would be scanned${out === undefined ? '' : ` into ${out}`}`);
}

async function mergeShards(paths: string[], { tag }: ScanFlags, index: IndexFile): Promise<void> {
  index.makeWorkFolder();
  const { readShards } = await import('./shards.js');
  for await (const batch of readShards(paths, tag)) for (const entry of batch) await index.add(entry);
  await index.finish();
}

function checkUsage(paths: string[], { filesFrom, merge, format, out }: ScanFlags): void {
  if (paths.length === 0 && filesFrom === undefined)
    throw new DicomError('invalid-argument', merge ? 'Name the files to merge' : 'Name a folder, or pass --files-from');
  if (format === 'xlsx' && out === undefined && process.stdout.isTTY)
    throw new DicomError('invalid-argument', 'An xlsx file cannot be shown on a terminal', { remedy: 'pass --out' });
  try {
    if (!merge) for (const path of paths) statSync(diskPathOf(path));
  } catch (error) {
    throw toDicomError(error, 'source-failed', 'Cannot scan');
  }
  // A merge may add shards to an earlier index, whose entries it keeps.
  if (out === undefined || merge) return;
  for (const path of paths) checkNotInput(out, diskPathOf(path));
  if (filesFrom !== undefined) checkNotInput(out, filesFrom);
}

async function run(paths: string[], given: ScanFlags): Promise<void> {
  const ending = extname(given.out ?? '').toLowerCase();
  const extension = ending === '.ndjson' ? 'jsonl' : ending.slice(1);
  const flags = { ...given, format: given.format ?? INDEX_FORMATS.find((format) => format === extension) ?? 'tree' };
  checkUsage(paths, flags);
  const index = new IndexFile(flags);
  try {
    await (flags.merge ? mergeShards : scanFiles)(paths, flags, index);
  } catch (error) {
    if (!flags.dryRun) index.abandon(!flags.merge);
    throw error;
  }
  if (!flags.dryRun) index.removeWorkFolder();
  clearProgress();
}

export function addScanCommand(program: Command): void {
  const command = program
    .command('scan')
    .description('list the patients, studies, series and instances in folders or zips')
    .argument('[paths...]', 'folders, zips or files')
    .addOption(new Option('--format <format>', 'default: the extension of --out, or else tree').choices(INDEX_FORMATS))
    .addOption(new Option('--level <level>', LEVEL_HELP).choices(INDEX_LEVELS))
    .option('--tag <tag>', 'add a column for this keyword or tag (repeatable)', collect(tagArgument))
    .option('--out <file>', 'write to this file; until it is whole, a hidden folder beside it holds what was read')
    .option('--overwrite', 'replace the output file if it exists')
    .option('--files-from <list>', 'scan the files in this list, one to a line; - for standard input')
    .addOption(
      new Option('--merge', 'the paths are the JSON Lines of earlier scans; join them').conflicts(NOT_FOR_MERGE),
    )
    .option('--workers <count>', 'worker threads; 0 for none', wholeNumberArgument)
    .option('--resume', 'finish an interrupted scan into --out; give the same paths and flags')
    .option('--dry-run', 'list the files that would be scanned, and read none')
    .option('--queue <url>', 'hand the work to the workers of this redis:// URL; needs --out')
    .option('--strict', 'list a file as unreadable if it would need a repair')
    .option('--character-set <term>', 'read text in this character set, such as GB18030')
    .action(run);
  addExamples(command, [
    'scan archive',
    'scan archive --level series --tag SliceThickness --out series.xlsx',
    'scan archive --out files.jsonl --resume',
    'scan --files-from shard-1.txt --out shard-1.jsonl',
    'scan --merge shard-*.jsonl --level study --format csv',
  ]);
}
