// Turns a plan into texts with their ink and their places.

import type { BytesInput } from '../base/bytes.js';
import { DicomError, toDicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { throwIfAborted } from '../base/task.js';
import type { Size } from '../display/picture.js';
import type { Rectangle } from '../pixels/frame.js';
import type { SignalOptions } from '../pixels/tables/lookup-table.js';
import { defaultFontBytes, Typeface } from './font.js';
import { place } from './place.js';
import { checkPlan, DEFAULT_FONT, listOf, type TextEntry, type TextPlan } from './plan.js';
import { Random, randomText } from './random.js';
import { rasterize } from './rasterize.js';

/** A text that was drawn, and the least rectangle that holds its ink. */
export interface TextBox extends Rectangle {
  /** The text, with a line feed between its lines. */
  readonly text: string;
  /** The font's name in the plan, or `'default'`. */
  readonly font: string;
  /** The font size in pixels. */
  readonly size: number;
}

/** The options of `drawText`. */
export interface DrawTextOptions extends SignalOptions {
  /** Gets the bytes of a font that the plan names by a path or URL. */
  readFont?: (location: string) => BytesInput | Promise<BytesInput>;
}

/** A text that is ready to be drawn. */
export interface Stamp {
  readonly box: TextBox;
  /** From 0 to 255 for each pixel of the box. */
  readonly coverage: Uint8Array;
  readonly brightness: number | undefined;
}

/** A text that finds no room is picked afresh this often, since a shorter or smaller one may fit. */
const ATTEMPTS = 30;

async function loadTypeface(name: string, { fonts = {} }: TextPlan, { readFont }: DrawTextOptions): Promise<Typeface> {
  const source = Object.hasOwn(fonts, name) ? fonts[name] : await defaultFontBytes();
  if (typeof source !== 'string') return Typeface.load(name, source);
  const details = { option: 'readFont', remedy: 'pass readFont, or its bytes' };
  if (!readFont) throw new DicomError('invalid-argument', phrase`The font ${quote(name)} is only named`, details);
  try {
    return await Typeface.load(name, await readFont(source));
  } catch (error) {
    throw toDicomError(error, 'source-failed', phrase`Cannot read the font ${quote(name)}`);
  }
}

function fontSizeOf({ size }: TextEntry, image: Size, random: Random): number {
  if (size === undefined) return Math.max(Math.round(Math.min(image.width, image.height) / 30), 10);
  return typeof size === 'number' ? size : Math.round(random.within(size));
}

function stampOf(entry: TextEntry, faces: Typeface[], image: Size, taken: TextBox[], random: Random): Stamp {
  for (let attempt = 1; ; attempt++) {
    const text = entry.random ? randomText(random.pick(entry.random), random) : random.pick(entry.text ?? '');
    const face = random.pick(faces);
    const size = fontSizeOf(entry, image, random);
    const mask = rasterize(face.outline(text, size), entry.antialias !== false);
    const rectangle = mask && place(mask, image, entry, taken, random);
    if (mask && rectangle) {
      const brightness = entry.brightness === undefined ? undefined : random.within(entry.brightness);
      return { box: { text, ...rectangle, font: face.name, size }, coverage: mask.coverage, brightness };
    }
    if (attempt < ATTEMPTS) continue;
    const problem = mask
      ? `needs ${mask.width}x${mask.height} pixels, and finds no room at its place in ${image.width}x${image.height}`
      : 'leaves no ink';
    throw new DicomError('invalid-argument', phrase`The text ${quote(text)} at size ${size} ${problem}`);
  }
}

export async function layOut(plan: TextPlan, image: Size, options: DrawTextOptions): Promise<Stamp[]> {
  checkPlan(plan);
  const named = Object.keys(plan.fonts ?? {});
  const loaded = new Map<string, Promise<Typeface>>();
  const typefaceOf = (name: string): Promise<Typeface> => {
    const face = loaded.get(name) ?? loadTypeface(name, plan, options);
    loaded.set(name, face);
    return face;
  };
  const random = new Random(plan.seed ?? 0);
  const stamps: Stamp[] = [];
  for (const entry of plan.texts) {
    const faces = await Promise.all(listOf(entry.font ?? (named.length > 0 ? named : DEFAULT_FONT)).map(typefaceOf));
    for (let made = 0; made < (entry.count ?? 1); made++) {
      throwIfAborted(options.signal);
      const taken = stamps.map(({ box }) => box);
      stamps.push(stampOf(entry, faces, image, taken, random));
    }
  }
  return stamps;
}
