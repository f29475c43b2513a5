// The report of a run: a line of JSON for each input, in their order, appended as the work goes.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { terminalSafeJson } from '../../base/printable.js';
import { systemPath } from '../fs/paths.js';
import { fileExists, writeFailure } from '../fs/whole-file.js';

const REPORT_VERSION = 1;

export class Report {
  private readonly descriptor: number;

  constructor(
    private readonly path: string,
    overwrite: boolean,
  ) {
    try {
      this.descriptor = openSync(systemPath(path), overwrite ? 'w' : 'wx');
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'EEXIST' ? fileExists(path) : writeFailure(error, path);
    }
  }

  append(records: readonly object[]): void {
    const lines = records.map((record) => `${terminalSafeJson({ version: REPORT_VERSION, ...record })}\n`);
    try {
      writeFileSync(this.descriptor, lines.join(''));
    } catch (error) {
      throw writeFailure(error, this.path);
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
