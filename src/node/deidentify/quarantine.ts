// Sets apart the files that prove risky only beside others, and so are in the output already.

import { createReadStream, existsSync, renameSync, rmdirSync, unlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { systemPath } from '../fs/paths.js';
import { fileExists, makeFolder, writeFailure, writeWholeFile } from '../fs/whole-file.js';

export interface Move {
  readonly from: string;
  readonly to: string;
}

export class Quarantine {
  private readonly outputsByPatient = new Map<string, string[]>();
  /** The folders that files were taken from, relative to the output. */
  private readonly vacated = new Set<string>();

  constructor(
    private readonly output: string,
    private readonly folder: string,
    private readonly overwrite: boolean,
  ) {}

  /** The place in the quarantine for a file of the output. */
  placeOf(path: string): string {
    return join(this.folder, relative(this.output, path));
  }

  /** Notes a file that stays in the output, since a later one may show that its Patient ID is another's too. */
  remember(patient: string, path: string): void {
    const paths = this.outputsByPatient.get(patient) ?? [];
    if (paths.push(path) === 1) this.outputsByPatient.set(patient, paths);
  }

  /** What it takes to set apart the remembered files of a patient. */
  movesOf(patient: string): Move[] {
    return (this.outputsByPatient.get(patient) ?? []).map((from) => ({ from, to: this.placeOf(from) }));
  }

  /** A resumed run asks again for the files that were moved before. */
  async take(path: string): Promise<void> {
    const place = this.placeOf(path);
    const [from, to] = [systemPath(path), systemPath(place)];
    this.vacated.add(dirname(relative(this.output, path)));
    if (!existsSync(from)) return;
    if (!this.overwrite && existsSync(to)) throw fileExists(place);
    makeFolder(dirname(place));
    try {
      renameSync(from, to);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw writeFailure(error, place);
      await writeWholeFile(place, createReadStream(from), { overwrite: this.overwrite });
      unlinkSync(from);
    }
  }

  /** Only for the end of a run: until then, a worker may be about to write into one. */
  removeEmptyFolders(): void {
    for (const vacated of this.vacated) {
      try {
        for (let name = vacated; name !== '.'; name = dirname(name)) rmdirSync(systemPath(join(this.output, name)));
      } catch {
        // This folder still has files, and so have those above it.
      }
    }
  }
}
