// Palette color (PS3.3 sections C.7.6.3.1.5 and C.7.9).

import { checkObject, wrongArgument } from '../../base/arguments.js';
import { DicomError } from '../../base/dicom-error.js';
import { checkDataset } from '../../dataset/check-dataset.js';
import type { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { warnAbout } from '../../dataset/report.js';
import { describeTag } from '../../standard/dictionary.js';
import { RED_PALETTE_DATA, RED_PALETTE_DESCRIPTOR, SEGMENTED_RED_PALETTE_DATA } from '../../standard/tag.js';
import { checkFrame, type Frame } from '../frame.js';
import { lookUp, rangeOf } from '../sample-values.js';
import {
  type Descriptor,
  fetchTables,
  loadValue,
  readDescriptor,
  readEntries,
  type SignalOptions,
} from './lookup-table.js';
import { expandSegments } from './segmented.js';

/** A color table. Values outside it take the entry at the nearer end. */
export interface Palette {
  /** The stored value that the first entry is for. */
  readonly firstValue: number;
  /** The depth of each channel of `colors`. */
  readonly bits: 8 | 16;
  /** Red, green and blue of each entry in turn. */
  readonly colors: Uint8Array | Uint16Array;
}

interface Channel extends Descriptor {
  readonly data: DataElement;
  readonly entries: Uint8Array | Uint16Array;
}

function filled(dataset: Dataset, tag: number): DataElement | undefined {
  const element = dataset.element(tag);
  return element?.length ? element : undefined;
}

async function readChannel(dataset: Dataset, channel: number, options: SignalOptions): Promise<Channel> {
  const described = filled(dataset, RED_PALETTE_DESCRIPTOR + channel);
  const plain = filled(dataset, RED_PALETTE_DATA + channel);
  const data = plain ?? filled(dataset, SEGMENTED_RED_PALETTE_DATA + channel);
  if (!described || !data) {
    const tag = (described ? RED_PALETTE_DATA : RED_PALETTE_DESCRIPTOR) + channel;
    throw new DicomError('missing-attribute', `The palette has no ${describeTag(tag)}`, { path: [tag] });
  }
  await loadValue(data, options);
  const descriptor = readDescriptor(described, dataset.get('PixelRepresentation') === 1);
  return { ...descriptor, data, entries: plain ? readEntries(data, descriptor) : expandSegments(data, descriptor) };
}

/** Ultrasound writers state 16 bits for entries that use the low byte only, and 8 bits for entries that use both. */
function depthOf(channels: readonly Channel[]): 8 | 16 {
  const [{ bits: stated, data, entries }] = channels;
  const brightest = Math.max(...channels.map((channel) => rangeOf(channel.entries)[1]));
  const isBlackWords = brightest === 0 && stated === 16 && entries.BYTES_PER_ELEMENT === 2;
  const bits = brightest > 255 || isBlackWords ? 16 : 8;
  if (bits !== stated) warnAbout(data, 'lookup-table', `the entries have ${bits} bits, not ${stated}`);
  return bits;
}

/** The dataset's palette, plain or segmented, or undefined if it has none. */
export async function readPalette(dataset: Dataset, options: SignalOptions = {}): Promise<Palette | undefined> {
  checkDataset(dataset);
  checkObject(options);
  await fetchTables(dataset, options);
  if (!filled(dataset, RED_PALETTE_DATA) && !filled(dataset, SEGMENTED_RED_PALETTE_DATA)) return undefined;
  const channels = await Promise.all([0, 1, 2].map((channel) => readChannel(dataset, channel, options)));
  const bits = depthOf(channels);
  // The three descriptors should agree. Where they do not, the table spans them all.
  const firstValue = Math.min(...channels.map((channel) => channel.firstValue));
  const count = Math.max(...channels.map((channel) => channel.firstValue + channel.entries.length)) - firstValue;
  const colors = bits === 8 ? new Uint8Array(3 * count) : new Uint16Array(3 * count);
  channels.forEach(({ entries, firstValue: start }, channel) => {
    const last = entries.length - 1;
    for (let i = 0; i < count; i++)
      colors[3 * i + channel] = entries[Math.min(Math.max(firstValue + i - start, 0), last)];
  });
  return { firstValue, bits, colors };
}

function checkPalette(palette: Palette): void {
  if (!ArrayBuffer.isView(palette?.colors)) throw wrongArgument('a palette from readPalette', palette);
}

/** A frame of palette indices as an RGB frame of the palette's depth. */
export function applyPalette(frame: Frame, palette: Palette): Frame {
  checkFrame(frame);
  checkPalette(palette);
  const { firstValue, bits, colors } = palette;
  if (frame.samplesPerPixel !== 1) {
    throw new DicomError('invalid-argument', `A palette takes one sample per pixel, not ${frame.samplesPerPixel}`);
  }
  const data = bits === 8 ? new Uint8Array(3 * frame.data.length) : new Uint16Array(3 * frame.data.length);
  lookUp(frame.data, colors, firstValue, colors.length / 3, data);
  return { ...frame, data, samplesPerPixel: 3, bitsStored: bits, photometric: 'RGB' };
}
