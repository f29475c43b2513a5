import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import { DicomError, toDicomError } from '../../../base/dicom-error.js';
import type { Progress } from '../../../base/task.js';
import { columnName, INDEX_LEVELS } from '../../../collection/scan/columns.js';
import { csvLine } from '../../../collection/scan/csv.js';
import { type ExportIndexOptions, INDEX_FORMATS, indexChunks } from '../../../collection/scan/export.js';
import { problemOf, summaryOf } from '../../../collection/scan/outline.js';
import { tableOf } from '../../../collection/scan/rows.js';
import { type Batches, indexOfBatches } from '../../../collection/scan/scan.js';
import { jsonLines } from '../../../collection/scan/stored.js';
import { COUNT_OF_KIND, noCounts } from '../../../collection/scan/tree.js';
import { diskPathOf, listInputs, zipPathOf } from '../../../node/collection/inputs.js';
import { scanTargets } from '../../../node/collection/scan.js';
import { type FoundFile, walkFolder } from '../../../node/fs/walk-folder.js';
import { writeWholeFile } from '../../../node/fs/whole-file.js';
import { addExamples, collect, type ReadFlags, tagArgument, wholeNumberArgument } from '../../shared/arguments.js';
import { FLAG_REMEDIES } from '../../shared/failure.js';
import { clearProgress, note, print, showProgress } from '../../shared/terminal.js';
import { readPathList, readShards } from './lists.js';

interface ScanFlags extends ExportIndexOptions, ReadFlags {
  tag?: number[];
  out?: string;
  overwrite?: boolean;
  filesFrom?: string;
  merge?: boolean;
  workers?: number;
}

type Chunk = string | Uint8Array;

const LEVEL_HELP = 'what a row is; default: series in a tree, else instance';
/** How many names are counted ahead for each batch that is read, until the total is known. */
const COUNTED_PER_BATCH = 2048;

/** Lists the inputs. The result can be called again, to go through them a second time. */
async function listerOf(roots: readonly string[], listed: readonly string[]): Promise<() => Generator<FoundFile>> {
  const zips = new Map<string, Iterable<FoundFile>>();
  for (const root of roots) if (zipPathOf(root) !== undefined) zips.set(root, await listInputs(root));
  return function* () {
    for (const root of roots) yield* zips.get(root) ?? walkFolder(root);
    for (const path of listed) yield { path };
  };
}

/** A bar needs the total, which a second walk finds while the first files are being read. */
function progressBar(files: Iterator<FoundFile>): (progress: Progress) => void {
  let count = 0;
  let isCounted = false;
  return ({ done }) => {
    for (const goal = count + COUNTED_PER_BATCH; !isCounted && count < goal; ) {
      if (files.next().done) isCounted = true;
      else count++;
    }
    showProgress({ done, total: isCounted ? count : undefined });
  };
}

async function* batchesOf(paths: string[], flags: ScanFlags): Batches {
  if (flags.merge) return yield* readShards(paths, flags.tag);
  const listed = flags.filesFrom === undefined ? [] : await readPathList(flags.filesFrom);
  const files = await listerOf(paths, listed);
  const onProgress = process.stderr.isTTY ? progressBar(files()) : undefined;
  yield* scanTargets(files(), { ...flags, tags: flags.tag, onProgress, remedies: FLAG_REMEDIES });
}

async function* reported(batches: Batches): Batches {
  const counts = noCounts();
  for await (const batch of batches) {
    for (const entry of batch) {
      counts[COUNT_OF_KIND[entry.kind]]++;
      const problem = problemOf(entry);
      if (problem) note(problem);
    }
    yield batch;
  }
  note(summaryOf(counts));
}

async function* chunksOf(batches: Batches, { format, level, tag: tags }: ScanFlags): AsyncGenerator<Chunk> {
  const isRowPerFile = (level ?? 'instance') === 'instance';
  if (isRowPerFile && format === 'jsonl') {
    for await (const batch of batches) yield jsonLines(batch);
  } else if (isRowPerFile && format === 'csv') {
    const { names, cellsOf } = tableOf('instance', tags?.map(columnName) ?? []);
    yield csvLine(names);
    for await (const batch of batches)
      yield batch.map((entry) => (entry.kind === 'instance' ? csvLine(cellsOf(entry)) : '')).join('');
  } else yield* indexChunks(await indexOfBatches(batches, { tags }), { format, level });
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
}

async function run(paths: string[], given: ScanFlags): Promise<void> {
  const { out, overwrite } = given;
  const ending = extname(out ?? '').toLowerCase();
  const extension = ending === '.ndjson' ? 'jsonl' : ending.slice(1);
  const flags = { ...given, format: given.format ?? INDEX_FORMATS.find((format) => format === extension) ?? 'tree' };
  checkUsage(paths, flags);
  const batches = batchesOf(paths, flags);
  // The tree ends with the same report.
  const chunks = chunksOf(flags.format === 'tree' && out === undefined ? batches : reported(batches), flags);
  if (out !== undefined) await writeWholeFile(out, chunks, { overwrite });
  else for await (const chunk of chunks) await print(chunk);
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
    .option('--out <file>', 'write to this file, not to standard output')
    .option('--overwrite', 'replace the output file if it exists')
    .option('--files-from <list>', 'scan the files in this list, one to a line; - for standard input')
    .addOption(new Option('--merge', 'the paths are the JSON Lines of earlier scans; join them').conflicts('filesFrom'))
    .option('--workers <count>', 'worker threads; 0 for none', wholeNumberArgument)
    .option('--strict', 'list a file as unreadable if it would need a repair')
    .option('--character-set <term>', 'read text in this character set, such as GB18030')
    .action(run);
  addExamples(command, [
    'scan archive',
    'scan archive --level series --tag SliceThickness --out series.xlsx',
    'scan --files-from shard-1.txt --out shard-1.jsonl',
    'scan --merge shard-*.jsonl --level study --format csv',
  ]);
}
