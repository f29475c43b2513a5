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

/** An entry of the plan, with the fonts that it picks from. */
interface Order {
  readonly entry: TextEntry;
  readonly faces: readonly Typeface[];
}

/** Picks a text, its font, size and place. If it leaves no ink or finds no room, the result is the error for that. */
function pickStamp({ entry, faces }: Order, image: Size, others: readonly Stamp[], random: Random): Stamp | DicomError {
  const text = entry.random ? randomText(random.pick(entry.random), random) : random.pick(entry.text ?? '');
  const face = random.pick(faces);
  const size = fontSizeOf(entry, image, random);
  const mask = rasterize(face.outline(text, size), entry.antialias !== false);
  const rectangle =
    mask &&
    place(
      mask,
      image,
      entry,
      others.map(({ box }) => box),
      random,
    );
  if (mask && rectangle) {
    const brightness = entry.brightness === undefined ? undefined : random.within(entry.brightness);
    return { box: { text, ...rectangle, font: face.name, size }, coverage: mask.coverage, brightness };
  }
  const problem = mask
    ? `needs ${mask.width}x${mask.height} pixels, and finds no room at its place in ${image.width}x${image.height}`
    : 'leaves no ink';
  return new DicomError('invalid-argument', phrase`The text ${quote(text)} at size ${size} ${problem}`);
}

/** The first of several picks that is accepted, or else the last. */
function pickUntil<Pick>(pick: () => Pick, isAccepted: (one: Pick) => boolean): Pick {
  let picked = pick();
  for (let attempt = 1; attempt < ATTEMPTS && !isAccepted(picked); attempt++) picked = pick();
  return picked;
}

/** One order for each text that the plan asks for. */
async function ordersOf(plan: TextPlan, options: DrawTextOptions): Promise<Order[]> {
  const named = Object.keys(plan.fonts ?? {});
  const loaded = new Map<string, Promise<Typeface>>();
  const typefaceOf = (name: string): Promise<Typeface> => {
    const face = loaded.get(name) ?? loadTypeface(name, plan, options);
    loaded.set(name, face);
    return face;
  };
  const orders: Order[] = [];
  for (const entry of plan.texts) {
    const faces = await Promise.all(listOf(entry.font ?? (named.length > 0 ? named : DEFAULT_FONT)).map(typefaceOf));
    orders.push(...new Array<Order>(entry.count ?? 1).fill({ entry, faces }));
  }
  return orders;
}

/**
 * All texts are placed before any is looked at, so that the image decides only the fate of those that cannot be seen.
 * Such a text is picked afresh, and left out if that does not help.
 */
export async function layOut(
  plan: TextPlan,
  image: Size,
  options: DrawTextOptions,
  isSeen: (stamp: Stamp) => boolean,
): Promise<Stamp[]> {
  checkPlan(plan);
  const orders = await ordersOf(plan, options);
  const random = new Random(plan.seed ?? 0);
  const placed: Stamp[] = [];
  for (const order of orders) {
    throwIfAborted(options.signal);
    const stamp = pickUntil(
      () => pickStamp(order, image, placed, random),
      (one) => !(one instanceof DicomError),
    );
    if (stamp instanceof DicomError) throw stamp;
    placed.push(stamp);
  }
  const isUsable = (one: Stamp | DicomError): one is Stamp => !(one instanceof DicomError) && isSeen(one);
  const stamps = placed.map((stamp) => (isSeen(stamp) ? stamp : undefined));
  for (const [i, order] of orders.entries()) {
    throwIfAborted(options.signal);
    if (stamps[i]) continue;
    const others = stamps.filter((one) => one !== undefined);
    const stamp = pickUntil(() => pickStamp(order, image, others, random), isUsable);
    if (isUsable(stamp)) stamps[i] = stamp;
  }
  const seen = stamps.filter((one) => one !== undefined);
  if (seen.length > 0 || orders.length === 0) return seen;
  throw new DicomError('unsupported', 'No text would show: each is too like its background', {
    remedy: 'change its brightness, size or place',
  });
}
