// JPEG files. A baseline stream goes in and out as it is; any other is decoded, so that no more detail is lost.

import { bytesOf, joinBytes, startsWith } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { spanOf } from '../../dataset/store/byte-store.js';
import { cleanStream } from '../../deidentify/pixels/streams.js';
import { streamColorSpace } from '../../pixels/codecs/jpeg/color-space.js';
import {
  findEnd,
  type JpegHeader,
  Marker,
  peekHeader,
  readHeader,
  rowsOf,
  segments,
} from '../../pixels/codecs/jpeg/markers.js';
import { decodeFrame } from '../../pixels/decode.js';
import type { Frame } from '../../pixels/frame.js';
import { imageOf } from '../../pixels/image.js';
import { nativeLength } from '../../pixels/native.js';
import { encodedFrame } from '../../pixels/stored-frame.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { setFragments } from '../../write/encoding/fragments.js';
import { createImage } from '../../write/images/create.js';
import { markNewLoss, relabel } from '../../write/pixel-description.js';
import { Compressor } from '../../write/transcode/compressor.js';
import { showImage } from './picture.js';

const BASELINE = TransferSyntax['jpeg-baseline'];
const EXIF_MARKER = 0xe1;
const EXIF_NAME = [0x45, 0x78, 0x69, 0x66, 0, 0];
const ORIENTATION_TAG = 0x0112;
const UPRIGHT = 1;
const ENTRY_SIZE = 12;

/** Exif's Orientation, from 1 to 8. It stands in the first directory of a TIFF structure. */
function orientationOf(stream: Uint8Array): number {
  for (const { marker, body } of segments(stream)) {
    if (marker === Marker.SOS) break;
    if (marker !== EXIF_MARKER || !startsWith(body, EXIF_NAME) || body.length < 14) continue;
    const tiff = new DataView(body.buffer, body.byteOffset + EXIF_NAME.length, body.length - EXIF_NAME.length);
    const isLittleEndian = tiff.getUint8(0) === 0x49;
    const word = (at: number): number => (at + 2 <= tiff.byteLength ? tiff.getUint16(at, isLittleEndian) : 0);
    const directory = tiff.getUint32(4, isLittleEndian);
    for (let i = 0, at = directory + 2; i < word(directory); i++, at += ENTRY_SIZE) {
      if (word(at) === ORIENTATION_TAG && word(at + 8) >= 1 && word(at + 8) <= 8) return word(at + 8);
    }
  }
  return UPRIGHT;
}

/** The frame as a camera meant it to be seen. DICOM viewers know nothing of Exif. */
function turnUpright(frame: Frame, orientation: number): Frame {
  if (orientation === UPRIGHT) return frame;
  const { data: source, samplesPerPixel } = frame;
  const isTransposed = orientation >= 5;
  const [rows, columns] = isTransposed ? [frame.columns, frame.rows] : [frame.rows, frame.columns];
  const mirrorsX = [2, 3, 7, 8].includes(orientation);
  const mirrorsY = [3, 4, 6, 7].includes(orientation);
  const data = source.slice();
  for (let row = 0, to = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const x = isTransposed ? row : column;
      const y = isTransposed ? column : row;
      const pixel = (mirrorsY ? frame.rows - 1 - y : y) * frame.columns + (mirrorsX ? frame.columns - 1 - x : x);
      for (let i = 0; i < samplesPerPixel; i++) data[to++] = source[pixel * samplesPerPixel + i];
    }
  }
  return { ...frame, data, rows, columns };
}

/** How a JPEG reader takes the stream: three components are luma and chroma unless the stream says otherwise. */
function ownColorSpace(header: JpegHeader, photometric = 'YBR_FULL'): string {
  if (header.components.length === 1) return 'MONOCHROME2';
  const format = {
    rows: 1,
    columns: 1,
    samplesPerPixel: 3,
    bitsAllocated: 8,
    bitsStored: 8,
    signed: false,
    photometric,
  };
  return streamColorSpace(header, { format, warn: () => undefined });
}

/** A Secondary Capture whose one frame is the stream. */
function encapsulate(stream: Uint8Array, header: JpegHeader): Dataset {
  const { columns, precision: bitsStored, components } = header;
  const data = bitsStored > 8 ? new Uint16Array(0) : new Uint8Array(0);
  const image = createImage({
    data,
    rows: rowsOf(stream, header),
    columns,
    samplesPerPixel: components.length,
    bitsStored,
  });
  const space = ownColorSpace(header);
  // PS3.5 Table 8.2.1-1 has no other name for luma and chroma, however they are subsampled.
  image.set('PhotometricInterpretation', space === 'YBR_FULL' ? 'YBR_FULL_422' : space);
  relabel(image, header.marker === Marker.SOF3 ? TransferSyntax['jpeg-lossless-any-predictor'] : BASELINE);
  setFragments(image, [spanOf(joinBytes([stream, new Uint8Array(stream.length % 2)]))]);
  return image;
}

function checkKind({ marker, components }: JpegHeader): void {
  const remedy = 'save it as an ordinary JPEG or a PNG first';
  if (marker > Marker.SOF3) throw new DicomError('unsupported', 'The JPEG file has a rare kind of coding', { remedy });
  if (components.length === 1 || components.length === 3) return;
  const kind = components.length === 4 ? 'is in CMYK' : `has ${components.length} components`;
  throw new DicomError('unsupported', `The JPEG file ${kind}, and a Secondary Capture is gray or RGB`, { remedy });
}

async function importJpeg(file: Uint8Array): Promise<Dataset> {
  const header = readHeader(file);
  checkKind(header);
  // Exif, XMP, comments and thumbnails can name a person or a place, where no DICOM tool would look.
  const stream = joinBytes(cleanStream(file)?.parts ?? [file]);
  const kept = encapsulate(stream, header);
  // Even a stream that is kept is decoded, so that a damaged file is refused.
  const frame = await decodeFrame(kept);
  const orientation = orientationOf(file);
  const isKept = header.marker === Marker.SOF0 && header.precision === 8 && header.rows > 0 && orientation === UPRIGHT;
  const image = isKept && kept.warnings.length === 0 ? kept : createImage(turnUpright(frame, orientation));
  for (const warning of kept.warnings) image.tape.warningLog.add(warning);
  if (header.marker !== Marker.SOF3) markNewLoss(image, BASELINE, nativeLength(imageOf(image).format) / stream.length);
  return image;
}

export function fromJpeg(file: Uint8Array): Promise<Dataset> {
  return importJpeg(file).catch((error) => {
    const isDamage = error instanceof DicomError && ['corrupt-frame', 'invalid-argument'].includes(error.code);
    throw isDamage ? new DicomError('malformed', error.problem, { context: 'The JPEG file is damaged' }) : error;
  });
}

/** The frame's own stream, if it is baseline JPEG and any reader would take its colors as its header says. */
async function storedJpeg(dataset: Dataset): Promise<Uint8Array | undefined> {
  if (dataset.transferSyntax !== BASELINE) return undefined;
  const stream = await encodedFrame(dataset);
  const header = peekHeader(stream);
  const end = header?.marker === Marker.SOF0 ? findEnd(stream) : -1;
  if (!header || end < 0) return undefined;
  const isReadAlike = ownColorSpace(header) === ownColorSpace(header, imageOf(dataset).format.photometric);
  return isReadAlike && dataset.warnings.every(({ code }) => code !== 'stream-markers')
    ? stream.subarray(0, end + 2)
    : undefined;
}

export async function toJpeg(dataset: Dataset, quality: number | undefined): Promise<Uint8Array> {
  const { picture, isAsStored } = await showImage(dataset, 8);
  const stored = isAsStored && quality === undefined ? await storedJpeg(dataset) : undefined;
  if (stored) return stored;
  const { width: columns, height: rows, channels: samplesPerPixel } = picture;
  const photometric = samplesPerPixel === 1 ? 'MONOCHROME2' : 'RGB';
  const format = {
    rows,
    columns,
    samplesPerPixel,
    photometric,
    bitsAllocated: 8,
    bitsStored: 8,
    signed: false,
    float: false,
  };
  return new Compressor(BASELINE, format, { lossy: true, quality }).compress(bytesOf(picture.data), 0);
}
