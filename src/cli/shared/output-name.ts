// Refuses an output whose name promises what it would not be.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { isFolder } from '../../node/fs/paths.js';
import { formatOfName } from '../../node/jobs/convert-formats.js';
import { isUrl, refuse } from './arguments.js';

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

/** `convert *.dcm` with the output forgotten, or `convert study study.zip`, is no wish for a folder of that name. */
export function checkFolderName(output: string): void {
  const isFileName = existsSync(output) || /\.(dcm|zip|gz|json|xml|png|jpe?g|pdf|nii|csv|mp4)$/i.test(output);
  if (output === '-' || isUrl(output) || (isFileName && !isFolder(output)))
    refuse(`The output of many files must be a folder, and ${output} names a file`);
}
