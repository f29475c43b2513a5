import { DicomError, messageOf, toDicomError } from '../../../base/dicom-error.js';
import { unpackEmbedded } from '../../../base/embedded.js';
import { printable } from '../../../base/printable.js';
import { KEPT_MEMORY } from '../../../wasm/kernel.js';

const KEPT_LINES = 16;
const LONGEST_MESSAGE = 200;

/** A module that scripts/build/codecs.mjs writes. */
interface Build {
  readBinary(): Promise<string>;
  instantiate(options: {
    compiled: WebAssembly.Module;
    print(line: string): void;
    printErr(line: string): void;
  }): unknown;
}

/** An Emscripten instance: its heap, and the wrapper's classes by name. */
type Instance = { HEAPU8: Uint8Array; HEAPU32: Uint32Array } & Record<string, new () => unknown>;

/** A frame as the wrappers describe it. */
export interface FrameInfo {
  readonly width: number;
  readonly height: number;
  readonly bitsPerSample: number;
  readonly componentCount: number;
  readonly isSigned?: boolean;
  readonly isUsingColorTransform?: boolean;
}

/** What the wrappers' decoders share. The buffers are views of the heap, valid until the next call. */
export interface Decoder {
  getEncodedBuffer(size: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
  getFrameInfo(): FrameInfo;
}

/** What the wrappers' encoders share. */
export interface Encoder {
  getDecodedBuffer(frame: FrameInfo): Uint8Array;
  encode(): void;
  getEncodedBuffer(): Uint8Array;
}

/** Which class of which build to use. */
export interface LibraryOptions {
  /** The format's name, for messages. */
  readonly format: string;
  readonly className: `${string}Decoder` | `${string}Encoder`;
  build(): Promise<Build>;
}

const compiledBuilds = /* @__PURE__ */ new WeakMap<Build, Promise<WebAssembly.Module>>();

/** A build that holds a decoder and an encoder is compiled once for both. */
function compile(build: Build, binary: string): Promise<WebAssembly.Module> {
  const compiled = compiledBuilds.get(build) ?? WebAssembly.compile(unpackEmbedded(binary));
  compiledBuilds.set(build, compiled);
  return compiled;
}

function textAt(heap: Uint8Array, address: number): string {
  const bytes = heap.subarray(address, address + LONGEST_MESSAGE);
  return String.fromCharCode(...bytes).split('\0')[0];
}

/**
 * One class of a packaged codec. Once loaded it is synchronous, making a new instance too, so decodes in flight
 * cannot meet inside it.
 */
export class Library<Coder> {
  private loading: Promise<void> | undefined;
  private create: (() => Instance) | undefined;
  private instance: Instance | undefined;
  private readonly printed: string[] = [];

  constructor(private readonly options: LibraryOptions) {}

  /** Imports and compiles the build. A failure is not remembered: a chunk may arrive on the next try. */
  load(): Promise<void> {
    this.loading ??= this.importBuild().catch((error) => {
      this.loading = undefined;
      throw error;
    });
    return this.loading;
  }

  /**
   * Runs `work` on a new object of the class, with the lines that the codec prints meanwhile. Its result must not
   * point into the heap. Most wrappers are built without unwinding, so an instance that threw is never used again.
   */
  use<Result>(work: (coder: Coder, printed: readonly string[]) => Result): Result {
    const instance = this.instance ?? this.instantiate();
    this.instance = undefined;
    this.printed.length = 0;
    try {
      const coder = new instance[this.options.className]() as Coder & { delete(): void };
      const result = work(coder, this.printed);
      coder.delete();
      if (instance.HEAPU8.length <= KEPT_MEMORY) this.instance = instance;
      return result;
    } catch (thrown) {
      throw thrown instanceof DicomError ? thrown : this.failure(this.describe(thrown, instance));
    }
  }

  /** The error for a cause that the codec gave. */
  failure(cause: string): DicomError {
    const { format, className } = this.options;
    const reason = printable(cause.trim());
    if (/bad_alloc|size out of range|(not enough|insufficient) memory/i.test(cause)) {
      return new DicomError('limit-exceeded', `The frame is too large for the ${format} codec: ${reason}`);
    }
    if (/floating point|unsupported bit depth/.test(cause)) {
      return new DicomError('unsupported', `The ${format} codec does not support samples past 16-bit integers`);
    }
    return className.endsWith('Decoder')
      ? new DicomError('corrupt-frame', `The ${format} stream cannot be decoded: ${reason}`)
      : new DicomError('codec-failed', `The ${format} encoder failed: ${reason}`);
  }

  private describe(thrown: unknown, { HEAPU8, HEAPU32 }: Instance): string {
    if (typeof thrown !== 'number') return messageOf(thrown);
    // A C++ exception arrives as its address; in a std::runtime_error the text's address follows the vtable's.
    const text = textAt(HEAPU8, HEAPU32[thrown / 4 + 1]);
    return /^[ -~]{4,}\s*$/.test(text) ? text : 'the codec gave no reason';
  }

  private async importBuild(): Promise<void> {
    const { format } = this.options;
    const unavailable = (error: unknown): never => {
      throw toDicomError(error, 'codec-unavailable', `Cannot load the ${format} codec`);
    };
    const build = await this.options.build().catch(unavailable);
    const binary = await build.readBinary().catch(unavailable);
    try {
      const compiled = await compile(build, binary);
      const print = (line: string): void => {
        if (this.printed.length < KEPT_LINES && !/^\[INFO\]|v\d+ HTJ2K|^\s*$/.test(line)) this.printed.push(line);
      };
      this.create = () => build.instantiate({ compiled, print, printErr: print }) as Instance;
    } catch (error) {
      const needs = "WebAssembly with SIMD, and 'wasm-unsafe-eval' under a content security policy";
      throw toDicomError(error, 'wasm-unavailable', `The ${format} codec needs ${needs}`);
    }
  }

  private instantiate(): Instance {
    const { format } = this.options;
    if (this.create === undefined) throw new DicomError('not-loaded', `The ${format} codec has not been loaded`);
    try {
      return this.create();
    } catch (error) {
      throw toDicomError(error, 'codec-failed', `Cannot start the ${format} codec`);
    }
  }
}

/** Copies the pieces of a stream into the decoder, and returns where they lie. */
export function loadStream(decoder: Decoder, pieces: readonly Uint8Array[]): Uint8Array {
  const input = decoder.getEncodedBuffer(pieces.reduce((size, piece) => size + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    input.set(piece, offset);
    offset += piece.length;
  }
  return input;
}

/** Decodes a stream given in pieces, so that mending one costs no copy. The result is a view of the heap. */
export function runDecoder(decoder: Decoder, pieces: readonly Uint8Array[]): Uint8Array {
  loadStream(decoder, pieces);
  decoder.decode();
  return decoder.getDecodedBuffer();
}

/** Encodes samples, and copies the stream out. */
export function runEncoder(encoder: Encoder, frame: FrameInfo, samples: Uint8Array): Uint8Array {
  encoder.getDecodedBuffer({ isSigned: false, isUsingColorTransform: false, ...frame }).set(samples);
  encoder.encode();
  const stream = encoder.getEncodedBuffer();
  if (stream.length === 0) throw new Error('it wrote nothing');
  return stream.slice();
}
