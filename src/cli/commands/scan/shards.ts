// Reads the JSON Lines of earlier scans.
import { DicomError } from '../../../base/dicom-error.js';
import { decodeTextFile } from '../../../base/text-file.js';
import { columnsFor } from '../../../collection/scan/columns.js';
import type { Batches } from '../../../collection/scan/scan.js';
import { parseEntry } from '../../../collection/scan/stored.js';
import { describeInput, LINE_END, readList } from '../../shared/path-list.js';
import { note } from '../../shared/terminal.js';

/** The entries of earlier scans. A path that two of them share counts once. */
export async function* readShards(inputs: readonly string[], tags: readonly number[] = []): Batches {
  const extra = columnsFor(tags).filter(({ isExtra }) => isExtra);
  const seen = new Set<string>();
  for (const input of inputs) {
    const lines = decodeTextFile(await readList(input), describeInput(input)).split(LINE_END);
    // A job that failed behind a shell's redirection leaves an empty file.
    if (!lines.some(Boolean)) note(`warning: ${describeInput(input)} is empty`);
    yield lines.flatMap((line, i) => {
      if (line.trim() === '') return [];
      const place = `${describeInput(input)}, line ${i + 1},`;
      const entry = parseEntry(line.trim(), place);
      const absent = entry.kind === 'instance' && extra.find(({ name }) => entry.attributes[name] === undefined);
      if (absent) throw new DicomError('missing-attribute', `${place} was scanned without --tag ${absent.name}`);
      if (seen.has(entry.path)) return [];
      seen.add(entry.path);
      return entry;
    });
  }
}
