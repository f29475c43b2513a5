import { throwIfAborted } from '../base/task.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { checkComplete } from '../write/completeness.js';
import { hasSource, readStructure } from '../write/prepare.js';

/** The output is built from the input's elements, so any that have not been seen would be lost without a word. */
export async function requireWhole(
  input: Dataset,
  options: { allowIncomplete?: boolean },
  signal: AbortSignal | undefined,
): Promise<void> {
  checkDataset(input);
  throwIfAborted(signal);
  if (hasSource(input)) await readStructure(input, signal);
  checkComplete(input, options);
}
