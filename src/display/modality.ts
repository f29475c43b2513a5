// From stored values to the modality's own, such as Hounsfield units (PS3.3 section C.11.1).
import { wrongArgument } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { warnAbout } from '../dataset/report.js';
import type { IndexedFrame } from '../pixels/decode.js';
import { checkFrame, type Frame } from '../pixels/frame.js';
import { holderOf, type Scopes, scopesOf, sharedScopesOf } from '../pixels/functional-groups.js';
import { frameCount } from '../pixels/image.js';
import { isFloat, lookUp, possibleRange, type Range, rangeOf, sampleTypeOf } from '../pixels/sample-values.js';
import {
  entryFor,
  fetchTables,
  loadLookupTables,
  readLookupTables,
  type SignalOptions,
} from '../pixels/tables/lookup-table.js';
import type { VoiWindow } from '../pixels/tables/window.js';
import { displayKernel } from '../wasm/display.js';
import { mapStrips } from '../wasm/strips.js';
import type { DisplaySettings } from './settings.js';

/** How stored values become the modality's own. */
export type Modality = Pick<DisplaySettings, 'slope' | 'intercept' | 'modalityLut'>;

export const NO_MODALITY: Modality = { slope: 1, intercept: 0, modalityLut: undefined };

export function checkSettings(settings: Modality): void {
  if (typeof settings?.slope === 'number' || settings?.modalityLut) return;
  throw wrongArgument('display settings', settings, 'use readDisplaySettings');
}

/** The settings, with the modality transformation that comes before their windows. */
export function forWindowing(settings: DisplaySettings): DisplaySettings {
  return settings.windowsStoredValues ? { ...settings, ...NO_MODALITY } : settings;
}

const modalityHolderOf = (scopes: Scopes): Dataset | undefined =>
  holderOf(scopes, 'ModalityLUTSequence', 'RescaleSlope', 'RescaleIntercept');

function factorOf(holder: Dataset | undefined, keyword: 'RescaleSlope' | 'RescaleIntercept', neutral: number): number {
  const value = holder?.get(keyword) ?? neutral;
  if (Number.isFinite(value) && (value !== 0 || neutral === 0)) return value;
  warnAbout(holder?.element(keyword) as DataElement, 'assumed-attribute', `it is ${value}; ${neutral} was assumed`);
  return neutral;
}

function modalityIn(scopes: Scopes): Modality {
  const holder = modalityHolderOf(scopes);
  const isSigned = scopes[scopes.length - 1].get('PixelRepresentation') === 1;
  const [modalityLut] = readLookupTables(holder?.element('ModalityLUTSequence'), isSigned);
  if (modalityLut) return { slope: 1, intercept: 0, modalityLut };
  return { slope: factorOf(holder, 'RescaleSlope', 1), intercept: factorOf(holder, 'RescaleIntercept', 0) };
}

export async function readModality(scopes: Scopes, options: SignalOptions): Promise<Modality> {
  const image = scopes[scopes.length - 1];
  if (image.tape.server) await fetchTables(image, options);
  const sequence = modalityHolderOf(scopes)?.element('ModalityLUTSequence');
  if (sequence) await loadLookupTables(sequence, options);
  return modalityIn(scopes);
}

/** A frame from `decodeFrames` knows its index. Any other will do only if all frames share one transformation. */
function modalityOfFrame(dataset: Dataset, { index }: Partial<IndexedFrame>): Modality {
  const scopes = scopesOf(dataset, index ?? 0);
  const holder = modalityHolderOf(scopes);
  const isShared = holder === undefined || sharedScopesOf(dataset).includes(holder);
  if (index !== undefined || frameCount(dataset) <= 1 || isShared) return modalityIn(scopes);
  const remedy = 'pass await readDisplaySettings(dataset, index) in place of the dataset';
  throw new DicomError('invalid-argument', 'The frames of this dataset each have their own rescale', { remedy });
}

export function modalityValueOf({ slope, intercept, modalityLut }: DisplaySettings, stored: number): number {
  return modalityLut ? entryFor(modalityLut, stored) : stored * slope + intercept;
}

/**
 * A frame's values in the modality's units, such as Hounsfield units: single precision for samples of up to 16 bits,
 * double for wider ones. `source` is the frame's display settings, or its dataset.
 *
 * @example
 * ```ts
 * const hounsfield = applyModality(await decodeFrame(dataset), dataset);
 * ```
 * @throws {DicomError} `invalid-argument` for a dataset whose frames each have their own rescale, unless the frame has an `index`.
 */
export function applyModality(
  frame: Frame,
  source: Pick<DisplaySettings, 'slope' | 'intercept' | 'modalityLut'> | Dataset,
): Float32Array | Float64Array {
  checkFrame(frame);
  const settings = source instanceof Dataset ? modalityOfFrame(source, frame) : source;
  checkSettings(settings);
  const { data } = frame;
  const { modalityLut: table } = settings;
  const isNarrow = data.BYTES_PER_ELEMENT <= 2;
  const values = isNarrow ? new Float32Array(data.length) : new Float64Array(data.length);
  if (table && isNarrow) lookUp(data, Float32Array.from(table.entries), table.firstValue, table.entries.length, values);
  else if (table) for (let i = 0; i < data.length; i++) values[i] = entryFor(table, Number(data[i]));
  else {
    const type = sampleTypeOf(data);
    mapStrips(
      displayKernel,
      { source: data, target: values, pixels: data.length },
      (kernel, { source, target, count }) => {
        kernel.setRamp(0, settings.slope, settings.intercept);
        kernel.rescale(source, target, count, type, values.BYTES_PER_ELEMENT);
      },
    );
  }
  return values;
}

function modalityRangeOf(settings: DisplaySettings, stored: Range): Range {
  if (!settings.modalityLut) {
    const ends = stored.map((end) => modalityValueOf(settings, end));
    return [Math.min(...ends), Math.max(...ends)];
  }
  const { entries, firstValue } = settings.modalityLut;
  const [first, last] = stored.map((end) => Math.min(Math.max(end - firstValue, 0), entries.length - 1));
  return rangeOf(entries.subarray(first, last + 1));
}

function windowOver([low, high]: Range): VoiWindow {
  const width = high > low ? Math.min(high - low, Number.MAX_VALUE) : 1;
  return { center: low + width / 2, width, function: 'LINEAR_EXACT' };
}

/** The window from a frame's least modality value to its greatest. Padding, NaN and infinities do not count. */
export function autoWindow(frame: Frame, settings: DisplaySettings): VoiWindow {
  checkFrame(frame);
  checkSettings(settings);
  const stored = rangeOf(frame.data, settings.padding);
  return windowOver(stored[0] > stored[1] ? [0, 0] : modalityRangeOf(forWindowing(settings), stored));
}

/** The window over all that the frame's samples could hold. Floats have no such range, and get their own. */
export function fullWindow(frame: Frame, settings: DisplaySettings): VoiWindow {
  if (settings.modalityLut) return windowOver([0, 2 ** settings.modalityLut.bits - 1]);
  if (isFloat(frame.data)) return autoWindow(frame, settings);
  return windowOver(modalityRangeOf(settings, possibleRange(frame.data, frame.bitsStored)));
}
