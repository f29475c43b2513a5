import { isBytes, wrongArgument } from '../base/arguments.js';

/** The usual slips are a file's bytes or path, a promise from `open`, and a dataset that was copied to a worker. */
export function checkDataset(dataset: { readonly tape: unknown }): void {
  if (dataset?.tape !== undefined) return;
  const remedy = isBytes(dataset) ? 'pass parse(bytes)' : 'get one from parse(bytes) or await open(source)';
  throw wrongArgument('a Dataset', dataset, remedy);
}
