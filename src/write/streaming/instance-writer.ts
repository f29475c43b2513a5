// Writes one file around pixels that arrive a part at a time.

import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { ASSIGNED, DataElement } from '../../dataset/element.js';
import { ByteStore, spanOf } from '../../dataset/store/byte-store.js';
import { nativeLength } from '../../pixels/native.js';
import { packBits } from '../../pixels/samples.js';
import {
  EXTENDED_OFFSET_TABLE,
  EXTENDED_OFFSET_TABLE_LENGTHS,
  ITEM,
  PIXEL_DATA,
  SEQUENCE_DELIMITER,
  UNDEFINED_LENGTH,
} from '../../standard/tag.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { VR_RULES } from '../../standard/vr.js';
import { flipBytes } from '../../wasm/swap.js';
import { Deflater } from '../encoding/deflate.js';
import { assemble, readPieces } from '../encoding/emit.js';
import { fileEncoding, layOutFile } from '../encoding/file-layout.js';
import { basicTable, evenLength, exceedsBasicTable, extendedTable, offsetsOf } from '../encoding/fragments.js';
import { Layout, type Piece } from '../encoding/layout.js';
import { pixelVr, writtenPixelFlip } from '../encoding/native-pixels.js';
import type { FrameWriterOptions } from '../options.js';
import { type FrameFormat, pixelTagOf } from '../pixel-description.js';
import type { Compressor } from '../transcode/compressor.js';
import type { Sink } from './sink.js';

/** One file that is to be written. */
export interface Instance {
  /** Every element but the pixels. */
  readonly header: Dataset;
  readonly format: FrameFormat;
  readonly syntax: string;
  readonly frames: number;
  /** The index of its first frame among all that the writer takes. */
  readonly firstFrame: number;
}

export interface InstanceWriter {
  /** Takes the next whole rows; under an encapsulated syntax, the next compressed frame. */
  add(samples: Uint8Array): Promise<void>;
  end(): Promise<void>;
}

function bytesBy(fill: (layout: Layout) => unknown): Uint8Array {
  const layout = new Layout();
  fill(layout);
  return assemble(layout.pieces);
}

/** Writes what comes before and after the pixel element, and passes the pixels on between the two. */
class FileAroundPixels {
  position = 0;
  private deflater: Deflater | undefined = undefined;
  private tail: Piece[] = [];

  constructor(
    private readonly sink: Sink,
    private readonly options: FrameWriterOptions,
  ) {}

  /** `gapLength` is that of the pixel element, which a group length or Length to End counts. */
  async open({ header, format, syntax }: Instance, gapLength: number): Promise<void> {
    const gap = new ByteStore(new Uint8Array(0));
    const tag = pixelTagOf(format);
    header.edit(tag, new DataElement(header, tag, 'OB', VR_RULES.OB, gap, 0, gapLength, ASSIGNED));
    const layout = layOutFile(header, syntax, this.options, gap);
    const at = layout.body.pieces.findIndex(({ store }) => store === gap);
    this.tail = layout.body.pieces.slice(at + 1);
    await this.putPieces(layout.header.pieces);
    if (layout.isDeflated) this.deflater = new Deflater();
    await this.putPieces(layout.body.pieces.slice(0, at));
  }

  async put(bytes: Uint8Array): Promise<void> {
    this.position += bytes.length;
    for (const chunk of this.deflater?.push(bytes) ?? [bytes]) if (chunk.length > 0) await this.sink.write(chunk);
  }

  async close(): Promise<void> {
    await this.putPieces(this.tail);
    for (const chunk of this.deflater?.end() ?? []) await this.sink.write(chunk);
  }

  private async putPieces(pieces: Piece[]): Promise<void> {
    for await (const chunk of readPieces(pieces, this.options.signal)) await this.put(chunk);
  }
}

export async function nativeWriter(
  sink: Sink,
  instance: Instance,
  options: FrameWriterOptions,
): Promise<InstanceWriter> {
  const { format, syntax, frames } = instance;
  const encoding = fileEncoding(syntax, options);
  const tag = pixelTagOf(format);
  const vr = pixelVr(tag, format.bitsAllocated, encoding);
  const flip = writtenPixelFlip(format.bitsAllocated, vr, encoding, syntax);
  const length = nativeLength(format, frames);
  const file = new FileAroundPixels(sink, options);
  const pixelHeader = bytesBy((layout) => layout.header(tag, vr, evenLength(length), encoding));
  await file.open(instance, pixelHeader.length + evenLength(length));
  await file.put(pixelHeader);
  const put = (bytes: Uint8Array): Promise<void> => file.put(flip ? flipBytes(bytes, flip) : bytes);
  // Samples smaller than a word wait for the rest of theirs: frames run on without padding.
  const perWord = format.bitsAllocated === 1 ? 16 : format.bitsAllocated === 8 && flip ? 2 : 1;
  const pack = (samples: Uint8Array): Uint8Array => (format.bitsAllocated === 1 ? packBits(samples) : samples);
  let waiting = new Uint8Array(0);
  return {
    add(samples) {
      const all = waiting.length > 0 ? joinBytes([waiting, samples]) : samples;
      const whole = all.length - (all.length % perWord);
      waiting = all.slice(whole);
      return put(pack(all.subarray(0, whole)));
    },
    async end() {
      if (waiting.length > 0) await put(pack(joinBytes([waiting, new Uint8Array(perWord - waiting.length)])));
      else if (length % 2) await file.put(new Uint8Array(1));
      await file.close();
    },
  };
}

const USE_EXTENDED_TABLE = { option: 'extendedOffsetTable', remedy: 'set extendedOffsetTable' };

type TableKind = 'none' | 'basic' | 'extended';

/** The bytes from the Extended Offset Table to the end of the Basic Offset Table, for frames of these lengths. */
function tablesFor(kind: TableKind, lengths: readonly number[]): Uint8Array {
  return bytesBy((layout) => {
    const add = (tag: number, vr: 'OV' | undefined, bytes: Uint8Array): void => {
      layout.header(tag, vr, bytes.length, 0);
      layout.value(spanOf(bytes));
    };
    if (kind === 'extended') {
      add(EXTENDED_OFFSET_TABLE, 'OV', extendedTable(offsetsOf(lengths)));
      add(EXTENDED_OFFSET_TABLE_LENGTHS, 'OV', extendedTable(lengths));
    }
    layout.header(PIXEL_DATA, 'OB', UNDEFINED_LENGTH, 0);
    add(ITEM, undefined, basicTable(kind === 'basic' ? offsetsOf(lengths) : []));
  });
}

/** The table goes ahead of the frames, so its kind follows from the most that they could take. */
function tableKindFor(greatest: readonly number[], canTell: boolean, options: FrameWriterOptions): TableKind {
  if (canTell) return options.extendedOffsetTable || exceedsBasicTable(greatest) ? 'extended' : 'basic';
  if (!options.extendedOffsetTable) return 'none';
  throw new DicomError('invalid-argument', 'An offset table for compressed frames needs a destination that can seek');
}

export function encapsulatedWriter(
  sink: Sink,
  instance: Instance,
  compressor: Compressor,
  options: FrameWriterOptions,
): InstanceWriter {
  const isFixed = instance.syntax === TransferSyntax['encapsulated-uncompressed'];
  const size = evenLength(nativeLength(instance.format));
  // Compressing noise makes it longer.
  const expected = new Array<number>(instance.frames).fill(isFixed ? size : 2 * size + 1024);
  const kind = tableKindFor(expected, isFixed || sink.patch !== undefined, options);
  const file = new FileAroundPixels(sink, options);
  const lengths: number[] = [];
  let tablesAt = 0;
  return {
    async add(bytes) {
      const length = evenLength(bytes.length);
      if (isFixed && length !== size) throw new DicomError('codec-failed', 'The codec changed the length of a frame');
      // The header waits for the first frame, which shows the color space and the compression ratio.
      if (lengths.length === 0) {
        compressor.describe(instance.header, bytes.length);
        instance.header.delete('LengthToEnd');
        await file.open(instance, 0);
        tablesAt = file.position;
        await file.put(tablesFor(kind, expected));
      }
      lengths.push(length);
      const itemHeader = bytesBy((layout) => layout.header(ITEM, undefined, length, 0));
      await file.put(joinBytes([itemHeader, bytes, new Uint8Array(length - bytes.length)]));
    },
    async end() {
      await file.put(bytesBy((layout) => layout.header(SEQUENCE_DELIMITER, undefined, 0, 0)));
      await file.close();
      if (kind === 'basic' && exceedsBasicTable(lengths)) {
        throw new DicomError('limit-exceeded', 'The frames have outgrown the offset table', USE_EXTENDED_TABLE);
      }
      if (!isFixed) await sink.patch?.(tablesAt, tablesFor(kind, lengths));
    },
  };
}
