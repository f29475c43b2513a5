// Where a job's outputs go. They stay drafts until the job is done with their input.
import { dirname, join, resolve } from 'node:path';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Dataset } from '../../dataset/dataset.js';
import { encodeFile } from '../../write/encoding/encode.js';
import type { WriteOptions } from '../../write/options.js';
import { hasSource } from '../../write/prepare.js';
import { fileChunks } from '../../write/write.js';
import { isSameFile, isWithin, statsOf } from '../fs/paths.js';
import { Spellings } from '../fs/spelling.js';
import {
  type DraftPlace,
  fileExists,
  makeFolder,
  type WholeFileOptions,
  writeWholeFileBlocking,
  writeWholeFileSync,
} from '../fs/whole-file.js';
import { writeFile } from '../write/write-file.js';
import type { JobOutput, Plan } from './job.js';
import type { Journal } from './journal.js';

/** A new dataset can hold another's elements, whose values may still be in their source. */
function encodeIfLoaded(dataset: Dataset): Uint8Array[] | undefined {
  try {
    return encodeFile(dataset);
  } catch (error) {
    if (error instanceof DicomError && error.code === 'not-loaded') return undefined;
    throw error;
  }
}

export class DraftedOutput implements JobOutput {
  private readonly spellings = new Spellings();
  private drafts: DraftPlace[] = [];
  private input = '';
  private lastFolder: string | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly checkPath: (path: string) => void,
    private readonly journal?: Journal,
    private readonly signal?: AbortSignal,
  ) {}

  /** Starts on the outputs of the input at this absolute path. The list gets their drafts. */
  begin(input: string): readonly DraftPlace[] {
    this.input = input;
    this.drafts = [];
    return this.drafts;
  }

  write(name: string, chunks: Iterable<Uint8Array | string>, folder?: string): string {
    const { shown, path, writing } = this.place(name, folder);
    if (!this.plan.dryRun) writeWholeFileSync(path, chunks, writing);
    return shown;
  }

  async writeStream(name: string, chunks: AsyncIterable<Uint8Array | string>, folder?: string): Promise<string> {
    const { shown, path, writing } = this.place(name, folder);
    if (!this.plan.dryRun) await writeWholeFileBlocking(path, chunks, writing);
    return shown;
  }

  async writeDataset(name: string, dataset: Dataset, options?: WriteOptions, folder?: string): Promise<string> {
    // `writeFile` costs a flush, but passes on each frame as soon as it is transcoded.
    const mayBeLarge = hasSource(dataset) || (options?.transferSyntax !== undefined && dataset.has('NumberOfFrames'));
    if (!mayBeLarge) {
      const chunks = options === undefined ? encodeIfLoaded(dataset) : undefined;
      if (chunks) return this.write(name, chunks, folder);
      return this.writeStream(name, fileChunks(dataset, { ...options, signal: this.signal }), folder);
    }
    const { shown, path, writing } = this.place(name, folder);
    if (!this.plan.dryRun) await writeFile(path, dataset, { ...options, ...writing });
    return shown;
  }

  private readonly keepDraft = (draft: DraftPlace): void => {
    if (draft.replaces) this.checkPath(draft.target);
    this.journal?.enterFolder(dirname(draft.path));
    this.drafts.push(draft);
  };

  /** The path as the user would write it, the path by which this process reaches it, and how to write there. */
  private place(
    name: string,
    folder = this.plan.folders[0],
  ): { shown: string; path: string; writing: WholeFileOptions } {
    const { cwd, folders, overwrite, inPlace, dryRun } = this.plan;
    const root = resolve(cwd, folder ?? '');
    const path = inPlace ? this.input : join(root, name);
    if (!folders.includes(folder) || !(inPlace || isWithin(path, root)))
      throw new DicomError('invalid-argument', `${printable(name)} leads outside the output folder`);
    const shown = join(folder, name);
    // A file that appears from now on is another input's output, and is not replaced.
    const isTaken = (overwrite || dryRun) && !inPlace && statsOf(path) !== undefined;
    if (isTaken) this.checkReplaceable(path, root, shown);
    else if (!inPlace && !dryRun) this.makeParent(dirname(path));
    const { signal, keepDraft, journal } = this;
    const writing = { overwrite: isTaken || inPlace, flush: inPlace, signal, keepDraft, draftFamily: journal?.family };
    return { shown, path, writing };
  }

  private checkReplaceable(path: string, root: string, shown: string): void {
    if (!this.plan.overwrite) throw fileExists(path);
    if (isSameFile(path, this.input))
      throw new DicomError('invalid-argument', `${printable(shown)} is the input, and is never replaced`);
    if (this.spellings.isExact(path, root)) return;
    const problem = `${printable(shown)} would replace a file whose name differs by case, and may be another input's output`;
    throw new DicomError('file-exists', problem, { remedy: 'rename one, or write to a volume that tells them apart' });
  }

  private makeParent(folder: string): void {
    if (folder === this.lastFolder) return;
    this.checkPath(folder);
    this.lastFolder = makeFolder(folder);
  }
}
