// From stored values to the modality's own, such as Hounsfield units (PS3.3 section C.11.1).
import { DicomError } from '../base/dicom-error.js';
import type { Frame } from '../pixels/frame.js';
import { isFloat, lookUp, possibleRange, type Range, rangeOf, sampleTypeOf } from '../pixels/sample-values.js';
import { entryFor } from '../pixels/tables/lookup-table.js';
import type { VoiWindow } from '../pixels/tables/window.js';
import { displayKernel } from '../wasm/display.js';
import { mapStrips } from '../wasm/strips.js';
import type { DisplaySettings } from './settings.js';

export function checkFrame({ data, rows, columns, samplesPerPixel }: Frame): void {
  if (data?.length > 0 && data.length === rows * columns * samplesPerPixel) return;
  throw new DicomError('invalid-argument', `A frame of ${columns}x${rows} cannot have ${data?.length} samples`);
}

export function modalityValueOf({ slope, intercept, modalityLut }: DisplaySettings, stored: number): number {
  return modalityLut ? entryFor(modalityLut, stored) : stored * slope + intercept;
}

/**
 * A frame's values in the modality's units, such as Hounsfield units: single precision for samples of up to 16 bits,
 * double for wider ones.
 *
 * @example
 * ```ts
 * const values = applyModality(await decodeFrame(dataset), await readDisplaySettings(dataset));
 * ```
 */
export function applyModality(frame: Frame, settings: DisplaySettings): Float32Array | Float64Array {
  checkFrame(frame);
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
  const stored = rangeOf(frame.data, settings.padding);
  return windowOver(stored[0] > stored[1] ? [0, 0] : modalityRangeOf(settings, stored));
}

/** The window over all that the frame's samples could hold. Floats have no such range, and get their own. */
export function fullWindow(frame: Frame, settings: DisplaySettings): VoiWindow {
  if (settings.modalityLut) return windowOver([0, 2 ** settings.modalityLut.bits - 1]);
  if (isFloat(frame.data)) return autoWindow(frame, settings);
  return windowOver(modalityRangeOf(settings, possibleRange(frame.data, frame.bitsStored)));
}
