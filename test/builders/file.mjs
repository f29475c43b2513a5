// Builds DICOM bytes straight from PS3.5 and PS3.10, sharing no code with the product.
// A dataset is an array of parts; a part is raw bytes or a function from an encoding to bytes.

export const EXPLICIT = { uid: '1.2.840.10008.1.2.1' };
export const IMPLICIT = { uid: '1.2.840.10008.1.2', implicit: true };
export const BIG_ENDIAN = { uid: '1.2.840.10008.1.2.2', bigEndian: true };
export const UNDEFINED = 0xffffffff;
export const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

const LONG_HEADER = new Set(['OB', 'OD', 'OF', 'OL', 'OV', 'OW', 'SQ', 'SV', 'UC', 'UN', 'UR', 'UT', 'UV']);
const NUMBER_ARRAYS = {
  OB: Uint8Array,
  UN: Uint8Array,
  US: Uint16Array,
  OW: Uint16Array,
  SS: Int16Array,
  UL: Uint32Array,
  OL: Uint32Array,
  SL: Int32Array,
  FL: Float32Array,
  OF: Float32Array,
  FD: Float64Array,
  OD: Float64Array,
  SV: BigInt64Array,
  UV: BigUint64Array,
  OV: BigUint64Array,
};

export const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
export const hex = (text) => Uint8Array.from(text.match(/[0-9a-f]{2}/gi) ?? [], (pair) => Number.parseInt(pair, 16));
export const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

export function concat(arrays) {
  const joined = new Uint8Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let offset = 0;
  for (const array of arrays) {
    joined.set(array, offset);
    offset += array.length;
  }
  return joined;
}

/** The bytes of a list of parts. */
export const encode = (parts, encoding = EXPLICIT) =>
  concat(parts.map((part) => (typeof part === 'function' ? part(encoding) : part)));

function ordered(array, { bigEndian, exchangedHalves }) {
  const size = array.BYTES_PER_ELEMENT;
  const flip = (bigEndian ? size - 1 : 0) ^ (exchangedHalves && size === 4 ? 2 : 0);
  const bytes = bytesOf(array);
  return flip === 0 ? bytes : bytes.map((_, i) => bytes[i ^ flip]);
}

const uint16 = (values, encoding) => ordered(Uint16Array.from(values), encoding);
const uint32 = (value, encoding) => ordered(Uint32Array.of(value), encoding);
const tagBytes = (tag, encoding) => uint16([tag >>> 16, tag & 0xffff], encoding);
const padded = (bytes, pad = 0) => (bytes.length % 2 ? concat([bytes, [pad]]) : bytes);

function valueBytes(vr, value, encoding) {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return ordered(value, encoding);
  const values = [value].flat();
  if (vr === 'AT') return concat(values.map((tag) => tagBytes(tag, encoding)));
  if (NUMBER_ARRAYS[vr]) return padded(ordered(NUMBER_ARRAYS[vr].from(values), encoding));
  return padded(new TextEncoder().encode(values.join('\\')), vr === 'UI' ? 0 : 0x20);
}

function header(tag, vr, length, encoding) {
  const start = tagBytes(tag, encoding);
  if (encoding.implicit || tag >>> 16 === 0xfffe) return concat([start, uint32(length, encoding)]);
  if (LONG_HEADER.has(vr)) return concat([start, latin1(vr), [0, 0], uint32(length, encoding)]);
  return concat([start, latin1(vr), uint16([length], encoding)]);
}

/**
 * An element. A Uint8Array value is stored as it is, unpadded; text is stored as UTF-8.
 * `length` states a false length; `encoding` overrides the file's.
 */
export const element =
  (tag, vr, value = [], options = {}) =>
  (fileEncoding) => {
    const encoding = options.encoding ?? fileEncoding;
    const bytes = valueBytes(vr, value, encoding);
    return concat([header(tag, vr, options.length ?? bytes.length, encoding), bytes]);
  };

export const itemEnd = (length = 0) => element(0xfffee00d, 'UN', [], { length });
export const sequenceEnd = (length = 0) => element(0xfffee0dd, 'UN', [], { length });

function container(tag, vr, parts, end, options, innerEncoding) {
  return (fileEncoding) => {
    const encoding = options.encoding ?? fileEncoding;
    const closed = options.length === UNDEFINED && options.delimiter !== false;
    const bytes = encode(closed ? [...parts, end] : parts, innerEncoding ?? encoding);
    return element(tag, vr, bytes, options)(encoding);
  };
}

/** An item. `length: UNDEFINED` adds the delimiter, unless `delimiter: false`. */
export const item = (parts, options = {}) => container(0xfffee000, 'UN', parts, itemEnd(), options);

/** A sequence of `item`s, with the same options. With `vr: 'UN'` the items are implicit little endian. */
export const sequence = (tag, items, options = {}) =>
  container(tag, options.vr ?? 'SQ', items, sequenceEnd(), options, options.vr === 'UN' ? IMPLICIT : undefined);

/** Encapsulated Pixel Data: a Basic Offset Table with these offsets, then the fragments. */
export const encapsulated = (fragments, offsets = [], options = {}) =>
  sequence(
    0x7fe00010,
    [bytesOf(Uint32Array.from(offsets)), ...fragments.map((fragment) => padded(fragment))].map((bytes) =>
      item([bytes]),
    ),
    { vr: 'OB', length: UNDEFINED, ...options },
  );

/** The Basic Offset Table for frames of one fragment each. */
export function offsetsOf(frames) {
  let next = 0;
  return frames.map((frame) => {
    const offset = next;
    next += 8 + frame.length + (frame.length % 2);
    return offset;
  });
}

export const PREAMBLE = concat([new Uint8Array(128), latin1('DICM')]);

/** The elements of a meta group, without its length. */
export const metaElements = (uid, sopClass = SECONDARY_CAPTURE, sopInstance = '1.2.3.4') => [
  element(0x00020001, 'OB', [0, 1]),
  element(0x00020002, 'UI', sopClass),
  element(0x00020003, 'UI', sopInstance),
  ...(uid ? [element(0x00020010, 'UI', uid)] : []),
  element(0x00020012, 'UI', '1.2.3'),
];

/** Parts led by their group's length element. */
export const withGroupLength = (group, parts) => (encoding) => {
  const bytes = encode(parts, encoding);
  return encode([element(group * 0x10000, 'UL', bytes.length), bytes], encoding);
};

/** A Part 10 file. `{ uid }` alone gives an explicit little-endian body under that transfer syntax. */
export const part10 = (parts, encoding = EXPLICIT, meta = metaElements(encoding.uid)) =>
  concat([PREAMBLE, encode([withGroupLength(2, meta)]), encode(parts, encoding)]);

/** Group 0028 of an image, up to Pixel Representation. Pass `null` to leave an attribute out. */
export function imageHeader({
  rows,
  columns,
  samplesPerPixel = 1,
  photometric = samplesPerPixel === 3 ? 'RGB' : 'MONOCHROME2',
  planar = samplesPerPixel > 1 ? 0 : null,
  frames = null,
  bitsAllocated = 16,
  bitsStored = bitsAllocated,
  highBit = bitsStored === null ? null : bitsStored - 1,
  signed = false,
}) {
  const attributes = [
    [0x00280002, 'US', samplesPerPixel],
    [0x00280004, 'CS', photometric],
    [0x00280006, 'US', planar],
    [0x00280008, 'IS', frames],
    [0x00280010, 'US', rows],
    [0x00280011, 'US', columns],
    [0x00280100, 'US', bitsAllocated],
    [0x00280101, 'US', bitsStored],
    [0x00280102, 'US', highBit],
    [0x00280103, 'US', signed === null ? null : Number(signed)],
  ];
  return attributes.filter(([, , value]) => value !== null).map((attribute) => element(...attribute));
}

/** Native Pixel Data from a typed array. */
export const pixelData = (samples) =>
  samples.BYTES_PER_ELEMENT === 1
    ? element(0x7fe00010, 'OB', padded(bytesOf(samples)))
    : element(0x7fe00010, 'OW', samples);

/** A Secondary Capture file of an image header, more parts, and the pixel element. */
export const imageFile = (image, pixels, encoding = EXPLICIT, more = []) =>
  part10(
    [
      element(0x00080016, 'UI', SECONDARY_CAPTURE),
      element(0x00080018, 'UI', '1.2.3.4'),
      ...imageHeader(image),
      ...more,
      ArrayBuffer.isView(pixels) ? pixelData(pixels) : pixels,
    ],
    encoding,
  );

/** A seeded generator of numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed >>> 0 || 1;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
