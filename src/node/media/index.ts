// PNG, JPEG and PDF files on their way into DICOM and back out.

import { startsWith } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { fromJpeg, toJpeg } from './jpeg.js';
import { fromPdf, isPdf, toPdf } from './pdf.js';
import { fromPng, toPng } from './png.js';
import { PNG_SIGNATURE } from './png-writer.js';

export type MediaFormat = 'png' | 'jpeg' | 'pdf';

const EXTENSIONS: Readonly<Record<string, MediaFormat>> = { png: 'png', jpg: 'jpeg', jpeg: 'jpeg', pdf: 'pdf' };

/** The format that the extension of a name stands for. */
export function mediaFormatOfName(name: string): MediaFormat | undefined {
  const extension = /\.(png|jpe?g|pdf)$/i.exec(name)?.[1];
  return extension === undefined ? undefined : EXTENSIONS[extension.toLowerCase()];
}

/** The format that a file's first bytes show. A DICOM file may have the same bytes in its preamble, and is none. */
export function mediaFormatOf(bytes: Uint8Array): MediaFormat | undefined {
  if (String.fromCharCode(...bytes.subarray(128, 132)) === 'DICM') return undefined;
  if (startsWith(bytes, PNG_SIGNATURE)) return 'png';
  if (startsWith(bytes, [0xff, 0xd8, 0xff])) return 'jpeg';
  return isPdf(bytes) ? 'pdf' : undefined;
}

/** A Secondary Capture of a picture, or an Encapsulated PDF, in a new study of a patient who has no name yet. */
export async function importMedia(bytes: Uint8Array): Promise<Dataset> {
  const format = mediaFormatOf(bytes);
  if (format === undefined) throw new DicomError('malformed', 'The file is not a PNG, a JPEG or a PDF');
  return { png: fromPng, jpeg: fromJpeg, pdf: fromPdf }[format](bytes);
}

/** What `importMedia` was given. Any other image of one frame comes out as it is displayed. */
export function exportMedia(
  dataset: Dataset,
  format: MediaFormat,
  options: { quality?: number } = {},
): Promise<Uint8Array> {
  return format === 'jpeg' ? toJpeg(dataset, options.quality) : { png: toPng, pdf: toPdf }[format](dataset);
}
