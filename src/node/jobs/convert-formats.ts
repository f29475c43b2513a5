// The formats that `convert` reads and writes.

/** What `convert` reads. A picture becomes a Secondary Capture, and a PDF an Encapsulated PDF. */
export type InputFormat = 'dicom' | 'json' | 'xml' | 'png' | 'jpeg' | 'pdf';
/** What `convert` writes. `raw` is a bare data set. */
export type OutputFormat = InputFormat | 'raw' | 'acr-nema' | 'libido';

export const FORMATS_IN: readonly InputFormat[] = ['dicom', 'json', 'xml', 'png', 'jpeg', 'pdf'];
export const FORMATS_OUT: readonly OutputFormat[] = [...FORMATS_IN, 'raw', 'acr-nema', 'libido'];

export const isText = (format: OutputFormat): format is 'json' | 'xml' => format === 'json' || format === 'xml';

export const isMedia = (format: OutputFormat): format is 'png' | 'jpeg' | 'pdf' =>
  format === 'png' || format === 'jpeg' || format === 'pdf';

/** Whether it is not a form of DICOM's binary encoding. */
export const isForeign = (format: OutputFormat): boolean => isText(format) || isMedia(format);

export const extensionOf = (format: OutputFormat): string =>
  format === 'jpeg' ? '.jpg' : isForeign(format) ? `.${format}` : '.dcm';

/** By the extension. Any that is not known is taken for DICOM. */
export function formatOfName(name: string): InputFormat {
  const extension = name.slice(name.lastIndexOf('.')).toLowerCase();
  return FORMATS_IN.find((format) => extension === `.${format}` || extension === extensionOf(format)) ?? 'dicom';
}
