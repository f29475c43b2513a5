// The formats that `convert` reads and writes.

/** What `convert` reads. */
export type InputFormat = 'dicom' | 'json' | 'xml';
/** What `convert` writes. `raw` is a bare data set. */
export type OutputFormat = InputFormat | 'raw' | 'acr-nema' | 'libido';

export const FORMATS_IN: readonly InputFormat[] = ['dicom', 'json', 'xml'];
export const FORMATS_OUT: readonly OutputFormat[] = [...FORMATS_IN, 'raw', 'acr-nema', 'libido'];

export const isText = (format: OutputFormat): format is 'json' | 'xml' => format === 'json' || format === 'xml';

/** By the extension. Any that is not known is taken for DICOM. */
export function formatOfName(name: string): InputFormat {
  const extension = name.slice(name.lastIndexOf('.')).toLowerCase();
  return FORMATS_IN.find((format) => extension === `.${format}`) ?? 'dicom';
}
