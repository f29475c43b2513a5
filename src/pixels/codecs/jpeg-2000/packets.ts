// Reads a tile's packets (T.800 B.9 and B.10), and records where the bytes of each code-block lie.
import { joinBytes } from '../../../base/bytes.js';
import { HIGH_THROUGHPUT } from '../../../wasm/jpeg-2000-layout.js';
import type { DecodeContext } from '../codec.js';
import { type Area, heightOf, intersect, isEmpty, widthOf } from './area.js';
import { damaged, Marker } from './codestream.js';
import { HeaderBits, rootLevel, treeSize } from './header-bits.js';
import type { CodedTile } from './parameters.js';
import { followProgression, type Precinct, progressionsOf } from './progression.js';
import { Block, blockAt, Chunk, Records, segmentEnd } from './records.js';
import { type Band, countOf } from './tile.js';

const SOP_SIZE = 6;
const FIRST_LENGTH_BITS = 3;
/** More than the guard bits, an exponent and a region's shift can add up to. */
const MOST_ZERO_PLANES = 300;

/** The code-blocks of a precinct in one subband. */
function blocksIn({ blocks, precinctColumns, precinctRows }: Band, { column, row }: Precinct): Area {
  const [x0, y0] = [column * precinctColumns, row * precinctRows];
  return intersect(blocks, { x0, y0, x1: x0 + precinctColumns, y1: y0 + precinctRows });
}

/** The packets of one tile. */
export class Packets {
  /** Chunks lie at offsets into these bytes. */
  readonly data: Uint8Array;
  /** Blocks and tag trees. */
  readonly records = new Records();
  readonly chunks = new Records();
  private readonly body: HeaderBits;
  private readonly header: HeaderBits;
  private packetCount = 0;

  constructor(
    private readonly tile: CodedTile,
    private readonly context: DecodeContext,
  ) {
    this.data = joinBytes(tile.packets);
    this.body = new HeaderBits(this.data);
    this.header = tile.headers ? new HeaderBits(joinBytes(tile.headers)) : this.body;
  }

  /** Reads until each precinct that is needed has all its layers. */
  read(precincts: readonly Precinct[], isNeeded: (precinct: Precinct) => boolean): void {
    const { parameters, cut } = this.tile;
    let wanted = precincts.filter(isNeeded).length * parameters.layers;
    const visit = (precinct: Precinct): boolean => {
      if (this.header.at >= this.header.bytes.length) return false;
      this.readPacket(precinct);
      return !isNeeded(precinct) || --wanted > 0;
    };
    if (wanted === 0) return;
    // Changes of progression may leave packets out on purpose.
    const isAllRead = progressionsOf(parameters).every((progression) =>
      followProgression(precincts, progression, visit),
    );
    if (wanted > 0 && cut) throw damaged(cut);
    if (wanted > 0 && !isAllRead) this.warn('has a tile that ends before its last packet, so detail may be missing');
    if (precincts.every(isNeeded) && this.hasUnreadData()) this.warn('has a tile with data after its last packet');
  }

  /** Such data shows that a header was misread. Padding and an end marker that a tile-part counts as its own do not. */
  private hasUnreadData(): boolean {
    return this.data.subarray(this.body.at).some((byte) => byte !== 0 && byte !== 0xff && byte !== (Marker.EOC & 0xff));
  }

  /** Reports a flaw that decoding survives. `fault` continues "The JPEG 2000 stream". */
  warn(fault: string): void {
    this.context.warn('stream-markers', `The JPEG 2000 stream ${fault}`);
  }

  /** Any packet may go without its SOP segment, and is counted all the same (A.8.1). */
  private skipStartMarker(): void {
    const { body, data } = this;
    const expected = this.packetCount++ & 0xffff;
    // Where the headers are kept apart, a packet may have no bytes here, so the segment may be a later one's.
    if (!body.skipMarker(Marker.SOP, SOP_SIZE) || this.header !== body) return;
    if (((data[body.at - 2] << 8) | data[body.at - 1]) !== expected) this.warn('has a packet that is out of sequence');
  }

  private readPacket(precinct: Precinct): void {
    const { header, body, chunks } = this;
    const { hasEph } = this.tile.parameters;
    this.skipStartMarker();
    const firstChunk = chunks.length;
    if (header.bit()) this.readHeader(precinct);
    header.finish();
    if (hasEph && !header.skipMarker(Marker.EPH, 2)) this.warn('lacks a marker at the end of a packet header');
    for (let chunk = firstChunk; chunk < chunks.length; chunk += Chunk.size) {
      chunks.words[chunk + Chunk.start] = body.at;
      body.at += chunks.words[chunk + Chunk.length];
      // B.11 allows a tile to end inside its last packet, but a damaged header looks just the same.
      if (body.at > this.data.length) throw damaged('has a packet that is longer than its tile');
    }
  }

  private readHeader(precinct: Precinct): void {
    const areas = precinct.bands.map((band) => blocksIn(band, precinct));
    const sizes = areas.map((area) => (isEmpty(area) ? 0 : treeSize(widthOf(area), heightOf(area))));
    precinct.trees ||= this.records.add(2 * sizes.reduce((sum, size) => sum + size));
    for (let i = 0, trees = precinct.trees; i < areas.length; trees += 2 * sizes[i++]) {
      if (sizes[i] > 0) this.readBand(precinct.bands[i], areas[i], trees, trees + sizes[i], precinct.layer);
    }
  }

  /** Blocks that one node of the inclusion tree rules out are skipped together, so time follows the bits read. */
  private readBand(band: Band, blocks: Area, inclusion: number, zeroPlanes: number, layer: number): void {
    band.records ||= this.records.add(countOf(band.blocks) * Block.size);
    const { header } = this;
    const { words } = this.records;
    const [width, height] = [widthOf(blocks), heightOf(blocks)];
    for (let y = 0; y < height; ) {
      let finestLevel = rootLevel(width, height);
      const rowStart = blockAt(band, blocks.x0, blocks.y0 + y);
      for (let x = 0; x < width; ) {
        const block = rowStart + x * Block.size;
        let level = 0;
        if (words[block + Block.lengthBits] > 0) {
          if (header.bit()) this.readBlock(block, band.blockStyle);
        } else {
          const firstLayer = header.tag(words, inclusion, width, height, x, y, layer + 1);
          if (firstLayer < 0) level = ~firstLayer;
          else this.readNewBlock(block, band, header.tag(words, zeroPlanes, width, height, x, y, MOST_ZERO_PLANES));
        }
        x = ((x >> level) + 1) << level;
        finestLevel = Math.min(finestLevel, level);
      }
      y = ((y >> finestLevel) + 1) << finestLevel;
    }
  }

  private readNewBlock(block: number, band: Band, zeroPlanes: number): void {
    if (zeroPlanes < 0) throw damaged('has a code-block with an impossible number of bit-planes');
    this.records.words[block + Block.zeroPlanes] = zeroPlanes;
    this.records.words[block + Block.lengthBits] = FIRST_LENGTH_BITS;
    this.readBlock(block, band.blockStyle);
  }

  /** B.10.6 and B.10.7. */
  private readBlock(block: number, style: number): void {
    const { header } = this;
    const { words } = this.records;
    let pass = words[block + Block.passes];
    const end = pass + header.passCount();
    while (header.bit()) words[block + Block.lengthBits]++;
    if (style & HIGH_THROUGHPUT && words[block + Block.firstChunk] === 0)
      pass = this.readFirstCleanup(block, pass, end);
    while (pass < end) {
      const count = Math.min(end, segmentEnd(style, pass)) - pass;
      this.addChunk(block, pass, this.readLength(block, count));
      pass += count;
    }
    words[block + Block.passes] = end;
  }

  /**
   * Passes before an HT block's first bytes are placeholders (T.814 B.3). They share a length with the last cleanup
   * pass among them; if that is 0, it has the bits for all the packet's passes. Returns the next pass with a length.
   */
  private readFirstCleanup(block: number, first: number, end: number): number {
    const cleanup = end - 1 - ((end - 1) % 3);
    const count = cleanup < first ? end - first : cleanup + 1 - first;
    const length = this.readLength(block, count);
    if (length > 0 && cleanup >= first) {
      this.addChunk(block, cleanup, length);
      return cleanup + 1;
    }
    if (length + this.header.bits(Math.clz32(count) - Math.clz32(end - first)) === 0) return end;
    throw damaged('has an HT code-block with bytes before its cleanup pass');
  }

  private readLength(block: number, passes: number): number {
    const length = this.header.bits(this.records.words[block + Block.lengthBits] + 31 - Math.clz32(passes));
    if (length > this.data.length) throw damaged('has a packet that is longer than its tile');
    return length;
  }

  private addChunk(block: number, firstPass: number, length: number): void {
    const chunk = this.chunks.add(Chunk.size);
    const [blocks, chunks] = [this.records.words, this.chunks.words];
    chunks[chunk + Chunk.length] = length;
    chunks[chunk + Chunk.firstPass] = firstPass;
    const last = blocks[block + Block.lastChunk];
    if (last === 0) blocks[block + Block.firstChunk] = chunk;
    else chunks[last + Chunk.next] = chunk;
    blocks[block + Block.lastChunk] = chunk;
  }
}
