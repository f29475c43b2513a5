// What the header box of a JP2 file says of the samples (T.800 I.5.3). DICOM forbids the wrapper, but it is common.

import { unsupported } from '../streams.js';
import { damaged, findBox, SIGNED_BIT, viewOf } from './codestream.js';
import { NAME } from './frame.js';

const HEADER_BOX = 0x6a703268;
const PALETTE_BOX = 0x70636c72;
const MAPPING_BOX = 0x636d6170;
const CHANNELS_BOX = 0x63646566;
const DEFINITION_SIZE = 6;
/** Their count has 16 bits. */
const MOST_DEFINITIONS = 65535;
/** The types of channel (table I.16). */
const [COLOR, OPACITY, PREMULTIPLIED_OPACITY] = [0, 1, 2];

/** The colors that a component's samples stand for. */
export interface Palette {
  readonly precision: number;
  readonly signed: boolean;
  /** The entries of each channel. */
  readonly channels: readonly number[][];
}

/** The contents of a box in the header box. */
function headerBox(boxes: Uint8Array, type: number): Uint8Array | undefined {
  const inner = boxes.subarray(Math.max(0, findBox(boxes, HEADER_BOX)));
  const at = findBox(inner, type);
  if (at < 0) return undefined;
  // The length counts the box's own header. It comes before the type, or in 64 bits after it (I.4).
  const view = viewOf(inner);
  const isShort = view.getUint32(at - 4) === type;
  return inner.subarray(at, at + (isShort ? view.getUint32(at - 8) - 8 : Number(view.getBigUint64(at - 8)) - 16));
}

/** I.5.3.4 and I.5.3.5. */
export function readPalette(file: Uint8Array): Palette | undefined {
  const [palette, mapping] = [headerBox(file, PALETTE_BOX), headerBox(file, MAPPING_BOX)];
  if (!palette || !mapping) return undefined;
  const [high, low, columns, depth] = palette;
  const [count, precision] = [256 * high + low, (depth & ~SIGNED_BIT) + 1];
  const size = Math.ceil(precision / 8);
  const chosen = Array.from({ length: mapping.length >> 2 }, (_, i) => mapping.subarray(4 * i, 4 * i + 4));
  const isWhole = count > 0 && palette.length >= 3 + columns + count * columns * size;
  if (!isWhole || chosen.length === 0 || chosen.some((entry) => entry[3] >= columns))
    throw damaged('has a broken palette');
  const isPlain = chosen.every(([high, low, isLookedUp]) => high + low === 0 && isLookedUp);
  if (
    !isPlain ||
    chosen.length > 4 ||
    precision > 32 ||
    palette.subarray(3, 3 + columns).some((other) => other !== depth)
  ) {
    throw unsupported(NAME, 'a palette whose channels differ in depth or in source');
  }
  const entry = (index: number, column: number): number => {
    const at = 3 + columns + (index * columns + column) * size;
    return palette.subarray(at, at + size).reduce((value, byte) => 256 * value + byte);
  };
  const channels = chosen.map(([, , , column]) => Array.from({ length: count }, (_, index) => entry(index, column)));
  return { precision, signed: depth >= SIGNED_BIT, channels };
}

/** I.5.3.6. `color` counts from 1. */
function readChannels(file: Uint8Array): { channel: number; type: number; color: number }[] {
  const definitions = headerBox(file, CHANNELS_BOX);
  if (!definitions) return [];
  const view = viewOf(definitions);
  return Array.from({ length: Math.min(MOST_DEFINITIONS, (definitions.length - 2) / DEFINITION_SIZE) }, (_, i) => {
    const [channel, type, color] = [2, 4, 6].map((at) => view.getUint16(i * DEFINITION_SIZE + at));
    return { channel, type, color };
  });
}

/** The channel that holds opacity, if the file names one. */
export function opacityChannel(file: Uint8Array): number | undefined {
  return readChannels(file).find(({ type }) => type === OPACITY || type === PREMULTIPLIED_OPACITY)?.channel;
}

/** The channel of each color in turn, if the file has them in another order, such as blue, green and red. */
export function colorOrder(file: Uint8Array): number[] | undefined {
  const colors = readChannels(file).filter(({ type }) => type === COLOR);
  const order = colors.sort((a, b) => a.color - b.color).map(({ channel }) => channel);
  return order.some((channel, i) => channel < order[i - 1]) ? order : undefined;
}
