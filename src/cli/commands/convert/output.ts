// Where `convert`, `edit` and `burn-text` put their result.
import { writeWholeFile } from '../../../node/fs/whole-file.js';
import { isUrl, refuse } from '../../shared/arguments.js';
import { print } from '../../shared/terminal.js';

export const OUTPUT_HELP = 'a file, a folder, or - for standard output';
export const INCOMPLETE_HELP = 'write a file although some of its bytes could not be read';

/** Called before any input is read. */
export function checkOutput(output: string, isBinary: boolean): void {
  if (isUrl(output)) refuse(`The output must be ${OUTPUT_HELP}`);
  if (output === '-' && isBinary && process.stdout.isTTY)
    refuse('A binary file is not written to a terminal; redirect it, or name a file');
}

/** A file appears whole or not at all. */
export async function writeOutput(
  output: string,
  chunks: AsyncIterable<Uint8Array | string>,
  overwrite: boolean | undefined,
): Promise<void> {
  if (output !== '-') return writeWholeFile(output, chunks, { overwrite });
  for await (const chunk of chunks) await print(chunk);
}
