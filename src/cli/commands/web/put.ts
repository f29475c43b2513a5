// `dicomet web put`.
import { printable } from '../../../base/printable.js';
import { Connection } from '../../../dicomweb/connection.js';
import { storeEach } from '../../../dicomweb/store.js';
import { holdsFiles, listInputs, readInput } from '../../../node/collection/inputs.js';
import { type HttpFlags, httpOptionsOf } from '../../shared/arguments.js';
import { noteFailure } from '../../shared/failure.js';
import { counted, note, showProgress } from '../../shared/terminal.js';

interface SentFile {
  readonly path: string;
  /** Whether it was found in a folder or a zip, where files that are no instances are to be expected. */
  readonly isFound: boolean;
}

const NO_INSTANCE = ['not-dicom', 'empty-input', 'missing-attribute'];

export async function runPut(url: string, inputs: readonly string[], flags: HttpFlags): Promise<void> {
  const connection = new Connection(url, httpOptionsOf(flags));
  const counts = { stored: 0, failed: 0, skipped: 0 };
  /** The files whose outcomes are still to come, in order. */
  const pending: SentFile[] = [];
  function fail(error: unknown, path: string): undefined {
    counts.failed++;
    noteFailure(error, printable(path));
  }
  async function* contents(): AsyncGenerator<Uint8Array> {
    for (const input of inputs) {
      const isFound = holdsFiles(input);
      const files = isFound ? await listInputs(input).catch((error) => fail(error, input)) : [{ path: input }];
      for (const file of files ?? []) {
        const bytes =
          'error' in file && file.error
            ? fail(file.error, file.path)
            : await readInput(file.path).catch((error) => fail(error, file.path));
        if (bytes === undefined) continue;
        pending.push({ path: file.path, isFound });
        yield bytes;
      }
    }
  }
  try {
    for await (const { error, reason } of storeEach(connection, contents(), {})) {
      const { path, isFound } = pending.shift() as SentFile;
      if (error && isFound && NO_INSTANCE.includes(error.code)) counts.skipped++;
      else if (error) fail(error, path);
      else showProgress({ done: ++counts.stored });
      if (!error && reason)
        note(`warning: ${path}: stored with the warning reason ${reason.toString(16).toUpperCase()}H`);
    }
  } finally {
    note(
      `${counted(counts.stored, 'instance')} stored, ${counts.failed} failed, ${counted(counts.skipped, 'other file')} skipped`,
    );
  }
}
