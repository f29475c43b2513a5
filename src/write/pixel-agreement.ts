// Refuses pixels that an edit has made disagree with their description. A file that was read so is left alone.

import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { foreign, type Wording } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import { DataElement, SIGNED_ARRAY } from '../dataset/element.js';
import { isCutOff } from '../dataset/store/load.js';
import { decodeImageFrame } from '../pixels/decode.js';
import { fragmentsByFrame } from '../pixels/fragments.js';
import { type Image, imageOf, pixelElementOf } from '../pixels/image.js';
import { claimsSubsampling, isTooShortForNative, nativeLength } from '../pixels/native.js';
import { readLater } from '../pixels/reading.js';
import { type Range, rangeOf } from '../pixels/sample-values.js';
import { inspectSamples, sampleBitsOf } from '../pixels/samples.js';
import { tagOfKey } from '../standard/dictionary.js';
import { PIXEL_GROUP } from '../standard/tag.js';
import { isVideoSyntax, syntaxOf } from '../standard/transfer-syntax.js';
import { FOUND_EXCESS } from '../wasm/pixel-protocol.js';
import { embeddedOverlayGroups } from './transcode/embedded-overlays.js';

const DESCRIBING = [
  'PixelRepresentation',
  'Rows',
  'Columns',
  'SamplesPerPixel',
  'NumberOfFrames',
  'BitsAllocated',
  'BitsStored',
  'HighBit',
] as const;
/** What a decoder reports when its stream and the header differ. */
const STREAM_FAULTS = ['stream-size', 'stream-precision', 'stream-sign', 'rle-overrun', 'excess-pixel-data'];

/** The values of the describing attributes, in their order. */
type Description = readonly number[];

const accepted = /* @__PURE__ */ new WeakMap<DataElement, Description>();

function descriptionOf(elementOf: (tag: number) => DataElement | undefined): Description {
  const fallback = (keyword: string): number => Number(keyword === 'NumberOfFrames');
  return DESCRIBING.map((keyword) => Number(elementOf(tagOfKey(keyword))?.value) || fallback(keyword));
}

/** Takes the dataset's pixels as they are now described: they come from JSON or XML, or we have made them. */
export function acceptPixels(dataset: Dataset): void {
  const pixels = pixelElementOf(dataset);
  const description = descriptionOf((tag) => dataset.element(tag));
  if (pixels) accepted.set(pixels, description);
}

/** The description that the pixels came with, unless a program has set them. */
function firstDescription(pixels: DataElement): Description | undefined {
  const isStored = pixels.offset !== undefined;
  return accepted.get(pixels) ?? (isStored ? descriptionOf((tag) => pixels.owner.storedElement(tag)) : undefined);
}

function disagreement(
  { element }: Image,
  problem: Wording,
  remedy = 'change the pixels and these attributes together',
): DicomError {
  const context = 'The pixels disagree with their description';
  return new DicomError('invalid-value', problem, { context, remedy, path: [element.tag] });
}

function wrongLength(image: Image): DicomError {
  const { element, format, frames } = image;
  const shape = `${format.columns}x${format.rows}x${format.samplesPerPixel} samples of ${format.bitsAllocated} bits`;
  const needed = nativeLength(format, frames, claimsSubsampling(format));
  return disagreement(image, `they have ${element.length} bytes, and ${frames} frames of ${shape} take ${needed}`);
}

/** The image, with warnings of its own that are never thrown. Undefined if it has no description that could be wrong. */
function imageToProbe(dataset: Dataset, pixels: DataElement): Image | undefined {
  const { tag, vr, rule, store, start, length, info, fragments } = pixels;
  const owner = pixels.owner.clone();
  Object.assign(owner.tape, { log: undefined, options: { ...owner.tape.options, strict: false } });
  const element = new DataElement(owner, tag, vr, rule, store, start, length, info, { fragments: fragments?.slice() });
  const copy = dataset.clone().edit(tag, element);
  if (fragments) copy.tape.transferSyntax = owner.transferSyntax;
  const isDescribed = (['Rows', 'Columns', 'BitsAllocated'] as const).every((keyword) => dataset.has(keyword));
  return isDescribed && !isCutOff(pixels) ? imageOf(copy) : undefined;
}

function checkDepth(image: Image): void {
  const { dataset, format } = image;
  const [bitsStored = format.bitsStored, highBit = format.highBit] = [
    dataset.get('BitsStored'),
    dataset.get('HighBit'),
  ];
  if (image.float || (bitsStored === format.bitsStored && highBit === format.highBit)) return;
  throw disagreement(
    image,
    `BitsAllocated is ${format.bitsAllocated}, BitsStored ${bitsStored} and HighBit ${highBit}`,
  );
}

/** A reader drops the bits outside Bits Stored, so they must be unused. */
async function checkUnusedBits(image: Image, signal: AbortSignal | undefined): Promise<void> {
  const { bitsAllocated, bitsStored, highBit } = image.format;
  const hasUnusedBits = bitsStored < bitsAllocated && [8, 16, 32].includes(bitsAllocated);
  if (!hasUnusedBits || embeddedOverlayGroups(image.dataset).length > 0) return;
  const whole = { ...image, format: { ...image.format, bitsStored: bitsAllocated, highBit: bitsAllocated - 1 } };
  const lowBits = 2 ** (highBit + 1 - bitsStored) - 1;
  for (let index = 0; index < image.frames; index++) {
    const { data } = await decodeImageFrame(whole, index, { raw: true, signal });
    const isHigh = inspectSamples(bytesOf(data), { ...sampleBitsOf(image.format), bits: highBit + 1 }) & FOUND_EXCESS;
    if (!isHigh && !(lowBits && (data as Uint16Array).some((word) => word & lowBits))) continue;
    const kind = `${bitsStored} ${image.format.signed ? 'signed' : 'unsigned'} bits that end at bit ${highBit}`;
    const remedy = 'set BitsStored, HighBit and PixelRepresentation to what the samples are';
    throw disagreement(image, `some samples do not fit ${kind}`, remedy);
  }
}

/** Whether new pixels take the place of the file's own, with their length and description. */
function keepsStoredLength({ dataset, element }: Image): boolean {
  const stored = dataset.storedElement(element.tag);
  return stored?.length === element.length && !stored.fragments && isAsFirstDescribed(dataset, stored);
}

async function checkNative(image: Image, signal: AbortSignal | undefined): Promise<void> {
  const { element, format, frames } = image;
  const lengths = [false, claimsSubsampling(format)].map((isSubsampled) => nativeLength(format, frames, isSubsampled));
  const fits = lengths.some((length) => element.length === length || element.length === length + (length % 2));
  if (!fits && !keepsStoredLength(image)) throw wrongLength(image);
  await checkUnusedBits(image, signal);
}

async function checkCompressed(image: Image, signal: AbortSignal | undefined): Promise<void> {
  const { element, frames } = image;
  const found = (await readLater(fragmentsByFrame(image, element.fragments ?? []), signal)).length;
  if (found !== frames) throw disagreement(image, `they hold ${found} frames, and NumberOfFrames says ${frames}`);
  try {
    await decodeImageFrame(image, 0, { raw: true, signal });
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    if (['corrupt-frame', 'malformed', ...STREAM_FAULTS].includes(error.code)) throw disagreement(image, error.problem);
    if (error.code !== 'codec-unavailable' && error.code !== 'unsupported') throw error;
  }
  const fault = element.owner.warnings.find(({ code }) => STREAM_FAULTS.includes(code));
  if (fault) throw disagreement(image, foreign(fault.message));
  // These streams do not state a depth.
  if (['rle', 'frames'].includes(syntaxOf(image.dataset.transferSyntax).family)) await checkUnusedBits(image, signal);
}

async function checkSign(image: Image, first: Description | undefined, signal: AbortSignal | undefined): Promise<void> {
  const { signed } = image.format;
  const rangeAs = async (isSigned: boolean, index = 0): Promise<Range> => {
    const format = { ...image.format, signed: isSigned };
    return rangeOf((await decodeImageFrame({ ...image, format }, index, { raw: true, signal })).data);
  };
  let isWrong = false;
  if (image.element.info & SIGNED_ARRAY && !signed) {
    for (let index = 0; index < image.frames && !isWrong; index++) isWrong = (await rangeAs(true, index))[0] < 0;
  } else if (first && (first[DESCRIBING.indexOf('PixelRepresentation')] === 1) !== signed && !image.float) {
    // Correcting a wrong sign brings the values closer together. A change that spreads them has wrapped some around.
    const [[low, high], [oldLow, oldHigh]] = [await rangeAs(signed), await rangeAs(!signed)];
    isWrong = high - low > oldHigh - oldLow;
  }
  const problem = `PixelRepresentation is ${Number(signed)}, and the samples are ${signed ? 'unsigned' : 'signed'}`;
  if (isWrong) throw disagreement(image, problem);
}

function isAsFirstDescribed(dataset: Dataset, pixels: DataElement): boolean {
  const now = descriptionOf((tag) => dataset.element(tag));
  return firstDescription(pixels)?.every((value, i) => value === now[i]) === true;
}

/** Whether the pixels were set, or their description has changed. */
export function hasTouchedPixels(dataset: Dataset): boolean {
  const isEdited = dataset.edits && [...dataset.edits.keys()].some((tag) => [0x28, PIXEL_GROUP].includes(tag >>> 16));
  const pixels = isEdited ? pixelElementOf(dataset) : undefined;
  if (pixels === undefined || (pixels.length === 0 && !pixels.fragments)) return false;
  return (pixels.offset === undefined && !pixels.fragments) || !isAsFirstDescribed(dataset, pixels);
}

/** Throws if the pixels, or their size, depth, sign or number of frames, were changed so that they disagree. */
export async function checkPixelsAgree(dataset: Dataset, signal: AbortSignal | undefined): Promise<void> {
  const pixels = hasTouchedPixels(dataset) ? pixelElementOf(dataset) : undefined;
  if (pixels === undefined || (pixels.fragments && isVideoSyntax(pixels.owner.transferSyntax))) return;
  const image = imageToProbe(dataset, pixels);
  // JSON and XML do not say that their file was cut off, so even accepted pixels must be long enough.
  if (image && !pixels.fragments && isTooShortForNative(image)) throw wrongLength(image);
  if (image === undefined || isAsFirstDescribed(dataset, pixels)) return;
  checkDepth(image);
  await (pixels.fragments ? checkCompressed : checkNative)(image, signal);
  await checkSign(image, firstDescription(pixels), signal);
}
