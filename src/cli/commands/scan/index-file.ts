// Turns entries into the index as they come, and puts it in its file or on standard output.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { columnName } from '../../../collection/scan/columns.js';
import { csvLine } from '../../../collection/scan/csv.js';
import type { ScanEntry } from '../../../collection/scan/entry.js';
import { type ExportIndexOptions, indexChunks } from '../../../collection/scan/export.js';
import { problemOf, summaryOf } from '../../../collection/scan/outline.js';
import { tableOf } from '../../../collection/scan/rows.js';
import { jsonLines } from '../../../collection/scan/stored.js';
import { buildIndex, COUNT_OF_KIND, noCounts } from '../../../collection/scan/tree.js';
import { fileExists, makeFolder, writeFailure, writeWholeFile } from '../../../node/fs/whole-file.js';
import { note, print } from '../../shared/terminal.js';

export interface IndexFlags extends ExportIndexOptions {
  tag?: number[];
  out?: string;
  overwrite?: boolean;
}

/** A format with a line for each file, which need not hold the entries. */
interface LineFormat {
  readonly heading: string;
  linesOf(entries: readonly ScanEntry[]): string;
}

const ENTRIES_PER_WRITE = 128;

function lineFormatOf({ format, level = 'instance', tag = [] }: IndexFlags): LineFormat | undefined {
  if (level !== 'instance') return undefined;
  if (format === 'jsonl') return { heading: '', linesOf: jsonLines };
  const { names, cellsOf } = tableOf(level, tag.map(columnName));
  const lineOf = (entry: ScanEntry): string => (entry.kind === 'instance' ? csvLine(cellsOf(entry)) : '');
  return format === 'csv' ? { heading: csvLine(names), linesOf: (entries) => entries.map(lineOf).join('') } : undefined;
}

export class IndexFile {
  /**
   * A hidden folder beside the file, for the lines so far and the state of the run. Each file has its own, so that the
   * scans of several shards can share a folder. Walks pass over its name.
   */
  readonly workFolder: string | undefined;
  private readonly lineFormat: LineFormat | undefined;
  /** A tree on standard output ends with the same report. */
  private readonly reports: boolean;
  private readonly counts = noCounts();
  private readonly held: ScanEntry[] = [];
  private hasLines = false;
  /** Whether the work folder is that of an earlier scan, which may even be running. */
  private wasBegun = false;

  constructor(private readonly flags: IndexFlags) {
    const { out, overwrite, format } = flags;
    this.lineFormat = lineFormatOf(flags);
    this.reports = format !== 'tree' || out !== undefined;
    if (out === undefined) return;
    if (!overwrite && existsSync(out)) throw fileExists(out);
    const name = createHash('sha256').update(basename(out)).digest('hex').slice(0, 16);
    this.workFolder = join(dirname(out), `.dicomet-run-${name}`);
  }

  /** If it gives a promise, that must be awaited. */
  add(entry: ScanEntry): Promise<void> | undefined {
    this.counts[COUNT_OF_KIND[entry.kind]]++;
    const problem = this.reports && problemOf(entry);
    if (problem) note(problem);
    return this.held.push(entry) >= ENTRIES_PER_WRITE && this.lineFormat ? this.writeLines(this.lineFormat) : undefined;
  }

  async finish(): Promise<void> {
    const { out, overwrite, format, level, tag: tags } = this.flags;
    if (this.lineFormat) await this.writeLines(this.lineFormat);
    const whole = this.lineFormat ? undefined : indexChunks(buildIndex(this.held, { tags }), { format, level });
    if (out !== undefined) await writeWholeFile(out, whole ?? this.readLines(), { overwrite });
    else for await (const chunk of whole ?? []) await print(chunk);
    if (this.reports) note(summaryOf(this.counts));
  }

  /** It holds patients' names, and outlives a kill, so only its owner may look into it. */
  makeWorkFolder(): void {
    if (this.workFolder === undefined) return;
    this.wasBegun = existsSync(this.workFolder);
    makeFolder(dirname(this.workFolder));
    try {
      mkdirSync(this.workFolder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw writeFailure(error, this.flags.out as string);
    }
  }

  /** After a failure, the work folder stays only if there is something in it to go on from. */
  abandon(isResumable: boolean): void {
    const { workFolder, wasBegun, counts } = this;
    if (workFolder !== undefined && (wasBegun || (isResumable && Object.values(counts).some(Boolean))))
      note(`warning: ${workFolder} keeps what was read, patients' names included; finish the scan, or delete it`);
    else this.removeWorkFolder();
  }

  removeWorkFolder(): void {
    if (this.workFolder !== undefined) rmSync(this.workFolder, { recursive: true, force: true });
  }

  private async *readLines(): AsyncGenerator<Uint8Array> {
    yield* createReadStream(join(this.workFolder as string, 'lines'), { highWaterMark: 1 << 20 });
  }

  /** A resumed run is given every entry again, so its first lines replace those of the last attempt. */
  private async writeLines({ heading, linesOf }: LineFormat): Promise<void> {
    const { workFolder, hasLines } = this;
    const text = (hasLines ? '' : heading) + linesOf(this.held.splice(0));
    this.hasLines = true;
    if (workFolder === undefined) return print(text);
    try {
      writeFileSync(join(workFolder, 'lines'), text, { flag: hasLines ? 'a' : 'w' });
    } catch (error) {
      throw writeFailure(error, this.flags.out as string);
    }
  }
}
