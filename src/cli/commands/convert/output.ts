// Where `convert`, `edit` and `burn-text` put their result.
import { extname } from 'node:path';
import { writeWholeFile } from '../../../node/fs/whole-file.js';
import { formatOfName } from '../../../node/jobs/convert-formats.js';
import { isUrl, refuse } from '../../shared/arguments.js';
import { print } from '../../shared/terminal.js';

export const OUTPUT_HELP = 'a file, a folder, or - for standard output';
export const INCOMPLETE_HELP = 'write a file although some of its bytes could not be read';

/** Extensions that promise another format than DICOM, and where to get that. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^\.(tiff?|bmp|gif|webp|avif|heic|jxl|jp2|j2k|jls|p[bgnp]m|svg|ico|npy|npz)$/i, 'for pictures, use dicomet frames'],
  [/^\.(mp4|m4v|mov|avi|mkv|webm|mpe?g|m2ts|wmv)$/i, 'dicomet frames writes frames, and the video that a file holds'],
  [/^\.(nii|nrrd|nhdr|mha|mhd|mgh|mgz|mnc|hdr|vtk|vti)$/i, 'for volumes, use dicomet nifti'],
  [/^\.(csv|tsv|xlsx?|ods|jsonl|ndjson|parquet)$/i, 'for tables, use dicomet scan'],
  [/^\.(txt|md|html?|rtf|docx?|ya?ml)$/i, 'for text, use dicomet dump'],
  [/^\.(zip|gz|tgz|tar|bz2|xz|zst|7z|rar|stl|obj|mat|h5|hdf5|wav|mp3)$/i, 'name it .dcm'],
];

/** Where to get the format that a name promises, if `convert` does not write it. */
export function adviceOnExtension(output: string): string | undefined {
  return OTHER_FORMATS.find(([pattern]) => pattern.test(extname(output)))?.[1];
}

/** Refuses to write DICOM under a name that promises another format, unless the input is misnamed alike. */
export function checkDicomName(output: string, input: string): void {
  const extension = extname(output);
  const advice = formatOfName(output) === 'dicom' ? adviceOnExtension(output) : 'name it .dcm, and use dicomet convert';
  if (advice && extension !== extname(input)) refuse(`The output would be DICOM, not a ${extension} file; ${advice}`);
}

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
