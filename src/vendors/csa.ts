// Siemens's CSA headers, as values.
import { wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { type CsaField, parseCsa } from './csa-format.js';
import { finiteNumbers, privateElement } from './private-value.js';

/** The values of a CSA header by field name. Fields of a numeric VR hold numbers. Empty fields are left out. */
export type CsaHeader = Readonly<Record<string, readonly number[] | readonly string[] | undefined>>;

const LOW_BYTES = { image: 0x10, series: 0x20 };
const NUMERIC_VRS = ['DS', 'FD', 'FL', 'IS', 'SL', 'SS', 'UL', 'US'];

export function csaElement(dataset: Dataset, part: keyof typeof LOW_BYTES): DataElement | undefined {
  const element = privateElement(dataset, ['SIEMENS CSA HEADER', 0x0029, LOW_BYTES[part], 'OB']);
  return element?.length === 0 && element.bulkDataUri === undefined ? undefined : element;
}

/** An item that is no number is NaN, as in a Decimal String. */
function typedValues({ vr, items }: CsaField): readonly number[] | readonly string[] {
  return NUMERIC_VRS.includes(vr) ? items.map((item) => (item === '' ? Number.NaN : Number(item))) : items;
}

/**
 * The CSA image header or series header of a Siemens file, or undefined if it has none.
 *
 * @example
 * ```ts
 * const tiles = readCsaHeader(dataset)?.NumberOfImagesInMosaic?.[0];
 * ```
 * @throws `malformed` if the header is damaged. `not-loaded` if `open` left it in the file, as it does with a series
 * header of more than 64 KiB: await `load(dataset)` first.
 */
export function readCsaHeader(dataset: Dataset, part: 'image' | 'series' = 'image'): CsaHeader | undefined {
  checkDataset(dataset);
  if (!Object.hasOwn(LOW_BYTES, part)) throw wrongArgument('"image" or "series"', part);
  const element = csaElement(dataset, part);
  if (element === undefined) return undefined;
  const fields = parseCsa(element.bytes).filter(({ items }) => items.length > 0);
  // The names come from the file, so the object has no prototype that they could collide with.
  return Object.assign(Object.create(null), Object.fromEntries(fields.map((one) => [one.name, typedValues(one)])));
}

/** A way to get numbers from the image header. One that is damaged or out of reach gives none, as if it were absent. */
export function csaNumbersOf(dataset: Dataset): (name: string) => number[] | undefined {
  try {
    const header = readCsaHeader(dataset);
    return (name) => finiteNumbers(header?.[name]);
  } catch (error) {
    if (error instanceof DicomError) return () => undefined;
    throw error;
  }
}
