// Where a job's outputs go. They stay drafts until the job is done with their input.
import { statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import type { Dataset } from '../../dataset/dataset.js';
import { encodeFile } from '../../write/encoding/encode.js';
import type { WriteOptions } from '../../write/options.js';
import { hasSource } from '../../write/prepare.js';
import { fileChunks } from '../../write/write.js';
import { isSameFile, isWithin, systemPath } from '../fs/paths.js';
import {
  type DraftPlace,
  fileExists,
  makeFolder,
  publishDraft,
  removeDraft,
  type WholeFileOptions,
  writeFailure,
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
  private readonly drafts: DraftPlace[] = [];
  private input = '';
  private lastFolder: string | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly checkPath: (path: string) => void,
    private readonly journal?: Journal,
    private readonly signal?: AbortSignal,
  ) {}

  /** Starts on the outputs of the input at this absolute path. */
  begin(input: string): void {
    this.input = input;
    this.drafts.length = 0;
  }

  write(name: string, chunks: Iterable<Uint8Array | string>, folder?: string): string {
    const { shown, path } = this.place(name, folder);
    if (!this.plan.dryRun) writeWholeFileSync(path, chunks, this.options());
    return shown;
  }

  async writeStream(name: string, chunks: AsyncIterable<Uint8Array | string>, folder?: string): Promise<string> {
    const { shown, path } = this.place(name, folder);
    if (!this.plan.dryRun) await writeWholeFileBlocking(path, chunks, this.options());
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
    const { shown, path } = this.place(name, folder);
    if (!this.plan.dryRun) await writeFile(path, dataset, { ...options, ...this.options() });
    return shown;
  }

  get hasDrafts(): boolean {
    return this.drafts.length > 0;
  }

  publish(): void {
    for (const draft of this.drafts) {
      try {
        publishDraft(draft);
      } catch (error) {
        throw writeFailure(error, draft.target);
      }
    }
  }

  discard(): void {
    this.drafts.splice(0).forEach(removeDraft);
  }

  private options(): WholeFileOptions {
    const { overwrite, inPlace } = this.plan;
    return { overwrite: overwrite || inPlace, flush: inPlace, signal: this.signal, keepDraft: this.keepDraft };
  }

  private readonly keepDraft = (draft: DraftPlace): void => {
    if (draft.replaces) this.checkPath(draft.target);
    this.journal?.enter({ draft });
    this.drafts.push(draft);
  };

  /** The path as the user would write it, and as this process reaches it. */
  private place(name: string, folder = this.plan.folders[0]): { shown: string; path: string } {
    const { cwd, folders, overwrite, inPlace, dryRun } = this.plan;
    const root = resolve(cwd, folder ?? '');
    const path = inPlace ? this.input : join(root, name);
    if (!folders.includes(folder) || !(inPlace || isWithin(path, root)))
      throw new DicomError('invalid-argument', `${printable(name)} leads outside the output folder`);
    const shown = join(folder, name);
    if (inPlace) return { shown, path };
    if (overwrite && isSameFile(path, this.input))
      throw new DicomError('invalid-argument', `${printable(shown)} is the input, and is never replaced`);
    if (!dryRun) this.makeParent(dirname(path));
    else if (!overwrite && statSync(systemPath(path), { throwIfNoEntry: false })) throw fileExists(path);
    return { shown, path };
  }

  private makeParent(folder: string): void {
    if (folder === this.lastFolder) return;
    this.checkPath(folder);
    this.lastFolder = makeFolder(folder);
  }
}
