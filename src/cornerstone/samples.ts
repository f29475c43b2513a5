// Turns stored values into the array that Cornerstone expects: rescaled, of the type that it asks for or would choose.
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Frame, PixelArray } from '../pixels/frame.js';

export type Samples = Exclude<PixelArray, BigInt64Array | BigUint64Array>;

interface SamplesType {
  new (length: number): Samples;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Samples;
}

interface ScalingParameters {
  readonly rescaleSlope?: number;
  readonly rescaleIntercept?: number;
  readonly modality?: string;
  readonly suvbw?: number;
  readonly doseGridScaling?: number;
}

interface PreScale {
  readonly enabled?: boolean;
  readonly scaled?: boolean;
  readonly scalingParameters?: ScalingParameters;
}

interface TargetBuffer {
  readonly type?: string;
  /** Memory to write into, from the byte at `offset`. */
  readonly arrayBuffer?: ArrayBufferLike;
  readonly offset?: number;
  readonly length?: number;
  readonly rows?: number;
  readonly columns?: number;
}

/** The loader's options that concern the samples. */
export interface SampleOptions {
  readonly preScale?: PreScale;
  readonly targetBuffer?: TargetBuffer;
  readonly allowFloatRendering?: boolean;
}

export interface ScaledSamples {
  readonly pixelData: Samples;
  readonly rows: number;
  readonly columns: number;
  readonly smallestPixelValue: number;
  readonly largestPixelValue: number;
  readonly preScale?: PreScale;
}

/** A value becomes `factor * (value * slope + intercept)`. Cornerstone's order of operations gives its last bits. */
type Scale = readonly [slope: number, intercept: number, factor: number];

type NumberFrame = Frame & { readonly data: Samples };

const isNumber = (value: unknown): value is number => typeof value === 'number' && !Number.isNaN(value);

function scaleOf({ preScale, allowFloatRendering = true }: SampleOptions): Scale | undefined {
  if (!preScale?.enabled || !preScale.scalingParameters) return undefined;
  const {
    rescaleSlope: slope,
    rescaleIntercept: intercept,
    modality,
    suvbw,
    doseGridScaling,
  } = preScale.scalingParameters;
  const needsFloats = Object.values(preScale.scalingParameters).some(
    (one) => typeof one === 'number' && !Number.isInteger(one),
  );
  if (needsFloats && !allowFloatRendering) return undefined;
  if (modality === 'RTDOSE' && isNumber(doseGridScaling)) return [doseGridScaling, 0, 1];
  if (!isNumber(slope) || !isNumber(intercept)) return undefined;
  return [slope, intercept, modality === 'PT' && isNumber(suvbw) ? suvbw : 1];
}

function rangeOf(samples: Samples, [slope, intercept, factor]: Scale = [1, 0, 1]): [least: number, greatest: number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < samples.length; i++) {
    const value = samples[i];
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  const [first, second] = [least, greatest].map((value) => factor * (value * slope + intercept));
  return first <= second ? [first, second] : [second, first];
}

/** The type that Cornerstone gives to samples in this range. */
function typeForRange(least: number, greatest: number): SamplesType {
  if (!Number.isInteger(least) || !Number.isInteger(greatest)) return Float32Array;
  if (least < 0)
    return least >= -128 && greatest < 128
      ? Int8Array
      : least >= -32768 && greatest < 32768
        ? Int16Array
        : Float32Array;
  return greatest < 2 ** 8
    ? Uint8Array
    : greatest < 2 ** 16
      ? Uint16Array
      : greatest < 2 ** 32
        ? Uint32Array
        : Float32Array;
}

function typeNamed(name: string): SamplesType {
  const Type = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Float32Array].find(
    (one) => one.name === name,
  );
  if (Type) return Type;
  throw new DicomError('invalid-argument', phrase`A target buffer cannot be of the type ${quote(name)}`);
}

/** Takes the nearest pixel above and to the left, with the corners kept, as Cornerstone does. */
function resized(frame: NumberFrame, rows: number, columns: number): NumberFrame {
  const { samplesPerPixel } = frame;
  const data = new (frame.data.constructor as SamplesType)(rows * columns * samplesPerPixel);
  const nearest = (i: number, from: number, to: number): number => Math.floor((i * (from - 1)) / Math.max(to - 1, 1));
  for (let y = 0, next = 0; y < rows; y++) {
    const row = nearest(y, frame.rows, rows) * frame.columns;
    for (let x = 0; x < columns; x++) {
      const first = (row + nearest(x, frame.columns, columns)) * samplesPerPixel;
      for (let sample = 0; sample < samplesPerPixel; sample++) data[next++] = frame.data[first + sample];
    }
  }
  return { ...frame, data, rows, columns };
}

function outputFor(data: Samples, Type: SamplesType, { arrayBuffer, offset = 0, length }: TargetBuffer): Samples {
  if ((length ?? data.length) !== data.length)
    throw new DicomError('invalid-argument', `The target buffer has ${length} samples, and the frame ${data.length}`);
  if (arrayBuffer) return new Type(arrayBuffer, offset, data.length);
  return data.constructor === Type ? data : new Type(data.length);
}

function applyScale(source: Samples, output: Samples, [slope, intercept, factor]: Scale): void {
  for (let i = 0; i < source.length; i++) output[i] = factor * (source[i] * slope + intercept);
}

export function scaleSamples(decoded: NumberFrame, options: SampleOptions): ScaledSamples {
  const scale = scaleOf(options);
  const [smallestPixelValue, largestPixelValue] = rangeOf(decoded.data, scale);
  const FittingType = typeForRange(smallestPixelValue, largestPixelValue);
  const asked = options.targetBuffer ?? {};
  const AskedType = asked.type ? typeNamed(asked.type) : undefined;
  // Unless it brings its own memory, a target is ignored for color, and for scaled values that fit another type.
  const isColor = !decoded.photometric.startsWith('MONOCHROME');
  // A range with whole ends may still hold fractions, which Cornerstone would lose even in a target of floats.
  const fits = AskedType === FittingType || (AskedType === Float32Array && !scale?.every(Number.isInteger));
  const isHeeded = AskedType && (asked.arrayBuffer || (scale ? fits : !isColor));
  const target = isHeeded ? asked : {};
  const { rows = decoded.rows, columns = decoded.columns } = target;
  const { data } = rows === decoded.rows && columns === decoded.columns ? decoded : resized(decoded, rows, columns);
  const pixelData = outputFor(data, isHeeded ? AskedType : FittingType, target);
  if (scale) applyScale(data, pixelData, scale);
  else if (pixelData !== data) pixelData.set(data);
  const preScale = scale && { ...options.preScale, scaled: true };
  return { pixelData, rows, columns, smallestPixelValue, largestPixelValue, preScale };
}
