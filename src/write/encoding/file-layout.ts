// Lays out a whole file, or a bare dataset, without touching any large value.

import { toDicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { ByteStore } from '../../dataset/store/byte-store.js';
import { DIRECTORY_RECORD_SEQUENCE, isMetaTag, PIXEL_GROUP_LENGTH } from '../../standard/tag.js';
import { isDeflatedSyntax } from '../../standard/transfer-syntax.js';
import { INFO_IMPLICIT } from '../../wasm/tape-layout.js';
import type { FileLayoutOptions } from '../options.js';
import { mendReplacedPixels } from '../pixel-description.js';
import { encodingOf, isAcrNema } from '../syntax.js';
import { adaptToFormat } from './acr-nema.js';
import { storedStreamFor } from './deflate.js';
import { Encoder, type EncoderOptions } from './encoder.js';
import { exceedsBasicTable, mendEncapsulation, type Overrides } from './fragments.js';
import { Layout } from './layout.js';
import { addFileHeader } from './meta.js';
import { withMovedOffsets } from './record-offsets.js';

export interface FileLayout {
  /** The preamble and the meta group, if the format has them. */
  readonly header: Layout;
  readonly body: Layout;
  /** Whether the body has yet to be deflated. */
  readonly isDeflated: boolean;
}

export function fileEncoding(syntax: string, { format }: FileLayoutOptions): number {
  // ACR-NEMA has no VRs in either byte order.
  return encodingOf(syntax) | (isAcrNema(format) ? INFO_IMPLICIT : 0);
}

/** The dataset's edits, and what must change to make them a sound data set. */
function overridesOf(dataset: Dataset): Overrides {
  const overrides: Overrides = new Map();
  for (const [tag, element] of dataset.edits ?? []) if (!isMetaTag(tag)) overrides.set(tag, element);
  mendEncapsulation(dataset, overrides);
  mendReplacedPixels(dataset, overrides);
  const fragments = dataset.has(PIXEL_GROUP_LENGTH) ? dataset.element('PixelData')?.fragments : undefined;
  if (fragments && exceedsBasicTable(fragments.map(({ length }) => length))) overrides.set(PIXEL_GROUP_LENGTH, null);
  return overrides;
}

interface Body {
  readonly layout: Layout;
  /** Where a DICOMDIR's records start in it. */
  readonly records: number[];
}

/** Lays out the elements in their declared character sets or, if some text does not fit, all in UTF-8. */
function layOutBody(dataset: Dataset, overrides: Overrides, encoding: number, options: EncoderOptions): Body {
  const layout = new Layout();
  const records: number[] = [];
  const directory = dataset.element(DIRECTORY_RECORD_SEQUENCE);
  const onItem: EncoderOptions['onItem'] = (sequence, position) => sequence === directory && records.push(position);
  const encoder = new Encoder(layout, directory ? { ...options, onItem } : options);
  try {
    encoder.addRoot(dataset, overrides, encoding);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw toDicomError(error, 'limit-exceeded', 'The dataset is too deep or too large');
  }
  return encoder.needsUtf8 ? layOutBody(dataset, overrides, encoding, { ...options, utf8: true }) : { layout, records };
}

/** The pixels must be in a form that the syntax can hold. */
export function layOutFile(dataset: Dataset, syntax: string, options: FileLayoutOptions, gap?: ByteStore): FileLayout {
  const { format = 'part10' } = options;
  const header = new Layout();
  if (format === 'part10') addFileHeader(header, dataset, syntax, options.preamble);
  const bodyOf = (source: Dataset): Body => {
    const overrides = overridesOf(source);
    adaptToFormat(source, format, overrides);
    return layOutBody(source, overrides, fileEncoding(syntax, options), { syntax, utf8: false, gap });
  };
  const { layout, records } = bodyOf(dataset);
  const positions = records.map((position) => header.length + position);
  const moved = dataset.has(DIRECTORY_RECORD_SEQUENCE) && withMovedOffsets(dataset, positions);
  const body = moved ? bodyOf(moved).layout : layout;
  const isDeflated = isDeflatedSyntax(syntax);
  const asStored = isDeflated && !gap && storedStreamFor(body, dataset.tape);
  return asStored ? { header, body: asStored, isDeflated: false } : { header, body, isDeflated };
}

export function layOutDataset(dataset: Dataset, syntax: string): Layout {
  return layOutBody(dataset, overridesOf(dataset), encodingOf(syntax), { utf8: false }).layout;
}
