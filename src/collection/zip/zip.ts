// Reads the files of a zip one at a time, in any order, with the runtime's own zlib.
import { Inflate } from 'fflate';
import { joinBytes, startsWith } from '../../base/bytes.js';
import { DicomError, raiseLimit, toDicomError } from '../../base/dicom-error.js';
import { type ParseOptions, planScan } from '../../read/options.js';
import { type ByteSource, sourceOfBlob } from '../../read/sources/reader.js';
import { encrypted, LOCAL_HEADER_SIZE, readZipDirectory, type ZipRecord } from './directory.js';
import { asGzip, type Gunzip, gunzipWithStreams } from './gzip.js';
import { LOCAL_HEADER, UNPACK_FIRST } from './signature.js';

export type ZipOptions = Pick<ParseOptions, 'maxInflatedSize'>;

/** A zip that is open. */
export interface Zip {
  readonly source: ByteSource;
  readonly gunzip: Gunzip;
  /** Keeps the file that was read last in memory, since its next frame is likely to be wanted. */
  lastRead?: unknown;
}

const STORED = 0;
const DEFLATED = 8;
const METHOD_NAMES: Partial<Record<number, string>> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'Zstandard' };
const MOST_DEFLATE_EXPANDS = 1032;
const NAME_LENGTH_OFFSET = 26;
const EXTRA_LENGTH_OFFSET = 28;
/** A file of up to this size is unpacked whole even for its header. */
const SMALL_FILE = 1 << 16;
/** Further into a file than this, zlib is sooner done with all of it than JavaScript with its start. */
const LONGEST_START = 1 << 18;
const START_STEP = 4096;

const damaged = (how: string): DicomError => new DicomError('malformed', `The zipped file is damaged: ${how}`);

/** A file in a zip. Its first read unpacks all of it and checks its CRC. */
export class ZipEntry implements ByteSource {
  readonly size: number;
  #unpacked: WeakRef<Promise<Uint8Array>> | undefined;
  readonly #zip: Zip;
  readonly #record: ZipRecord;
  readonly #limit: number;

  constructor(
    /** The zip's path, and then the file's name in it. */
    readonly path: string,
    zip: Zip,
    record: ZipRecord,
    { maxInflatedSize }: ZipOptions = {},
  ) {
    this.size = record.size;
    this.#zip = zip;
    this.#record = record;
    this.#limit = planScan({ maxInflatedSize }).maxInflatedSize;
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const unpacked = this.#unpacked?.deref() ?? this.bytes();
    this.#unpacked = new WeakRef(unpacked);
    this.#zip.lastRead = unpacked;
    return (await unpacked).slice(offset, offset + length);
  }

  /** The whole file, in an array of its own. */
  async bytes(): Promise<Uint8Array> {
    const { packedSize, method, size, crc32 } = this.#record;
    const start = await this.#findData();
    if (size === 0 && crc32 !== 0) throw damaged('it says that it is empty, but has a checksum');
    if (size === 0) return new Uint8Array(0);
    try {
      const packed = await this.#zip.source.read(start, packedSize);
      return await this.#zip.gunzip(asGzip(packed, method === DEFLATED, size, crc32), size);
    } catch (cause) {
      if (cause instanceof DicomError) throw cause;
      throw damaged('it does not match its size or checksum');
    }
  }

  /** A source for reading the header, which unpacks only as much as is asked for, and so cannot check the CRC. */
  async headerSource(): Promise<ByteSource | Uint8Array> {
    if (this.size <= SMALL_FILE) return this.bytes();
    const start = await this.#findData();
    const read: ByteSource['read'] =
      this.#record.method === STORED
        ? (offset, length) => this.#zip.source.read(start + offset, length)
        : this.#startReader(start);
    // As for a URL, `open` then leaves the fragments of the pixel data alone.
    return { size: this.size, remote: true, read };
  }

  #startReader(start: number): ByteSource['read'] {
    const end = start + this.#record.packedSize;
    const parts: Uint8Array[] = [];
    let inflated = 0;
    let next = start;
    let whole: Uint8Array | undefined;
    const inflater = new Inflate((part) => {
      parts.push(part);
      inflated += part.length;
    });
    return async (offset, length) => {
      const wanted = offset + length;
      for (; inflated < wanted && wanted <= LONGEST_START && next < end; next += START_STEP) {
        const step = await this.#zip.source.read(next, Math.min(START_STEP, end - next));
        try {
          inflater.push(step);
        } catch (error) {
          throw toDicomError(error, 'malformed', 'The zipped file is damaged');
        }
      }
      if (inflated < wanted) whole ??= await this.bytes();
      return (whole ?? joinBytes(parts)).slice(offset, wanted);
    };
  }

  /** Refuses a file that cannot be unpacked, and gives the offset of its data. */
  async #findData(): Promise<number> {
    const { offset, packedSize, size, method, isEncrypted } = this.#record;
    if (isEncrypted) throw encrypted('The zipped file');
    if (method !== STORED && method !== DEFLATED) {
      const name = METHOD_NAMES[method] ?? `method ${method}`;
      throw new DicomError('unsupported', `The file is zipped with ${name}, not Deflate`, UNPACK_FIRST);
    }
    if (method === DEFLATED && size > this.#limit) {
      const problem = `The zipped file inflates to ${size} bytes, more than the limit of ${this.#limit}`;
      throw new DicomError('limit-exceeded', problem, raiseLimit('maxInflatedSize', 'read it'));
    }
    if (method === STORED ? size !== packedSize : size > packedSize * MOST_DEFLATE_EXPANDS)
      throw damaged('its data cannot have its stated size');
    const header = await this.#zip.source.read(offset, LOCAL_HEADER_SIZE);
    const lengthAt = (at: number): number => header[at] | (header[at + 1] << 8);
    const start = offset + LOCAL_HEADER_SIZE + lengthAt(NAME_LENGTH_OFFSET) + lengthAt(EXTRA_LENGTH_OFFSET);
    if (!startsWith(header, LOCAL_HEADER) || start + packedSize > this.#zip.source.size)
      throw damaged('it is not where the directory says');
    return start;
  }
}

/** The files in a Blob that is a zip, in name order. Their paths begin with its name, if it is a File. */
export async function filesInZip(blob: Blob, options?: ZipOptions): Promise<ZipEntry[]> {
  const zip = { source: sourceOfBlob(blob), gunzip: gunzipWithStreams };
  const { name } = blob as Partial<File>;
  const records = await readZipDirectory(zip.source);
  return records.map((record) => new ZipEntry(name ? `${name}/${record.name}` : record.name, zip, record, options));
}
