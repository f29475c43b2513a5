import { checkObject, wrongArgument } from '../base/arguments.js';
import { bytesOf } from '../base/bytes.js';
import { DicomError, raiseLimit } from '../base/dicom-error.js';
import { limitOf } from '../read/options.js';

/** The typed array that fits Bits Allocated and Pixel Representation. */
export type PixelArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** A decoded frame. */
export interface Frame {
  /** Stored values: interleaved, unused bits masked, the sign extended, and one byte for each 1-bit pixel. */
  readonly data: PixelArray;
  /** Height in pixels. */
  readonly rows: number;
  /** Width in pixels. */
  readonly columns: number;
  /** 1 for gray and palette indices, 3 for color. */
  readonly samplesPerPixel: number;
  /** Significant bits in a sample. Where a compressed stream contradicts the header, this is the stream's number. */
  readonly bitsStored: number;
  /** The Photometric Interpretation of `data`. */
  readonly photometric: string;
  /** How many times the size was halved; absent at full size. `renderPixels` reduces the overlays to match. */
  readonly reduce?: number;
}

/** A rectangle of pixels. */
export interface Rectangle {
  /** Its leftmost column, counted from 0. */
  readonly x: number;
  /** Its top row, counted from 0. */
  readonly y: number;
  /** Width in pixels. */
  readonly width: number;
  /** Height in pixels. */
  readonly height: number;
}

/** The options of `decodeFrame` and `decodeFrameSync`. */
export interface DecodeOptions {
  /** An array of the frame's type and at least its length, to decode into. */
  into?: PixelArray;
  /** Keep luma and chroma (YBR) instead of converting them to RGB. */
  raw?: boolean;
  /**
   * Halve the size this many times, rounding up: 0 to 16. JPEG 2000 and HTJ2K skip the finer detail; other frames are
   * decoded whole and averaged.
   */
  reduce?: number;
  /**
   * Give only this rectangle, in pixels of the reduced frame. Of uncompressed pixels nothing else is read, and of
   * JPEG 2000 little else is decoded.
   */
  region?: Rectangle;
  /** The name of the codec to use; see `codecSupport`. */
  codec?: string;
  /** The most bytes that a frame may decode to. Default 1 GiB. */
  maxFrameSize?: number;
  /** @internal The caller only reads the frame, and then drops it, so its data may be a view of the file. */
  borrows?: boolean;
  /** Stops the decoding with an `aborted` error. */
  signal?: AbortSignal;
}

export interface PixelArrayType {
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): PixelArray;
}

const DEFAULT_MAX_FRAME_SIZE = 2 ** 30;

export function arrayTypeOf(size: number, signed: boolean, float: boolean): PixelArrayType {
  if (float) return size === 4 ? Float32Array : Float64Array;
  if (size <= 2) return size === 1 ? (signed ? Int8Array : Uint8Array) : signed ? Int16Array : Uint16Array;
  return size === 4 ? (signed ? Int32Array : Uint32Array) : signed ? BigInt64Array : BigUint64Array;
}

export function checkFrameSize(byteLength: number, options: DecodeOptions): void {
  const limit = limitOf('maxFrameSize', options.maxFrameSize, DEFAULT_MAX_FRAME_SIZE);
  if (byteLength <= limit) return;
  const problem = `it needs ${byteLength} bytes, more than ${limit}`;
  throw new DicomError('limit-exceeded', problem, raiseLimit('maxFrameSize', 'decode it'));
}

/** The bytes to decode into: the caller's array where it is long enough. */
export function allocateFrame(byteLength: number, options: DecodeOptions): Uint8Array {
  checkFrameSize(byteLength, options);
  const { into } = options;
  if (into && into.byteLength >= byteLength) return new Uint8Array(into.buffer, into.byteOffset, byteLength);
  return new Uint8Array(byteLength);
}

function checkInto(into: PixelArray | undefined, Type: PixelArrayType, length: number): void {
  if (into === undefined || (into[Symbol.toStringTag] === Type.name && into.length >= length)) return;
  throw new DicomError('invalid-argument', `"into" must be a ${Type.name} of at least ${length} samples`);
}

/** Finished bytes as the frame's array: the caller's if there is one, else one that owns a buffer of its size. */
export function toPixelArray(bytes: Uint8Array, Type: PixelArrayType, into?: PixelArray, borrows = false): PixelArray {
  const length = bytes.length / Type.BYTES_PER_ELEMENT;
  checkInto(into, Type, length);
  if (into === undefined) {
    if (borrows && bytes.byteOffset % Type.BYTES_PER_ELEMENT === 0)
      return new Type(bytes.buffer, bytes.byteOffset, length);
    const owned = bytes.buffer.byteLength === bytes.length ? bytes : new Uint8Array(bytes);
    return new Type(owned.buffer, 0, length);
  }
  if (bytes.buffer !== into.buffer || bytes.byteOffset !== into.byteOffset) bytesOf(into).set(bytes);
  return into.length === length ? into : into.subarray(0, length);
}

export function checkRectangle(rectangle: Rectangle, rows: number, columns: number): void {
  checkObject(rectangle, 'a rectangle of x, y, width and height');
  const { x, y, width, height } = rectangle;
  const isWhole = [x, y, width, height].every(Number.isInteger);
  if (isWhole && x >= 0 && y >= 0 && width > 0 && height > 0 && x + width <= columns && y + height <= rows) return;
  const message = `The rectangle of ${width}x${height} at (${x}, ${y}) does not lie inside the image of ${columns}x${rows}`;
  throw new DicomError('invalid-argument', message);
}

export function checkFrame(frame: Frame): void {
  if (!ArrayBuffer.isView(frame?.data)) {
    throw wrongArgument('a decoded frame', frame, 'use decodeFrame');
  }
  const { data, rows, columns, samplesPerPixel } = frame;
  if (data.length > 0 && data.length === rows * columns * samplesPerPixel) return;
  throw new DicomError('invalid-argument', `A frame of ${columns}x${rows} cannot have ${data.length} samples`);
}
