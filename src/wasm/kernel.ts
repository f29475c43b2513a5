import { DicomError, messageOf, toDicomError } from '../base/dicom-error.js';
import { unpackEmbedded } from '../base/embedded.js';

const PAGE_SIZE = 65536;
/** An instance whose memory has grown past this is dropped after use, since Wasm memory never shrinks. */
export const KEPT_MEMORY = 64 * 1024 * 1024;
/** Pointers stay positive 32-bit integers. */
const MAX_MEMORY = 2 ** 31 - PAGE_SIZE;

/** What every module under assembly/modules exports. */
export interface KernelExports {
  memory: WebAssembly.Memory;
  scratchBase(): number;
}

/** A live instance. Its memory is scratch: it still holds whatever the last call left there. */
export interface Scratch<Exports> {
  readonly exports: Exports;
  /** All of linear memory. Replaced when the memory grows. */
  heap: Uint8Array<ArrayBuffer>;
  /** The first free byte, aligned to 64. */
  readonly base: number;
}

/** A `WebAssembly.Module` for each kernel by name, from the package's `kernels/NAME.wasm` files. */
export type KernelModules = Readonly<Record<string, object>>;

let precompiled: KernelModules = {};

/**
 * Supplies precompiled kernels, for hosts that forbid compiling WebAssembly from bytes.
 * Everywhere else no set-up is needed.
 */
export function init(modules: KernelModules): void {
  precompiled = { ...precompiled, ...modules };
}

/** Rounds a size or pointer up to a multiple of 64. */
export function align(size: number): number {
  return Math.ceil(size / 64) * 64;
}

/** One embedded Wasm module, compiled and instantiated on first use. */
export class Kernel<Exports extends KernelExports> {
  private module: WebAssembly.Module | undefined;
  private scratch: Scratch<Exports> | undefined;

  constructor(
    private readonly name: string,
    private readonly packed: string,
  ) {}

  /** The instance, with at least `size` bytes from its `base`. What the memory held is kept. */
  reserve(size: number): Scratch<Exports> {
    const scratch = this.scratch ?? this.instantiate();
    if (scratch.base + size > scratch.heap.length) this.grow(scratch, scratch.base + size);
    return scratch;
  }

  /** Drops the instance if it has grown large. Returns whether it did. */
  release(): boolean {
    if (this.scratch === undefined || this.scratch.heap.length <= KEPT_MEMORY) return false;
    this.scratch = undefined;
    return true;
  }

  /** Runs synchronous `work` with `size` bytes of scratch. Its result must not point into the heap. */
  use<Result>(size: number, work: (scratch: Scratch<Exports>) => Result): Result {
    try {
      return work(this.reserve(size));
    } catch (error) {
      if (error instanceof DicomError || !(error instanceof WebAssembly.RuntimeError)) throw error;
      this.scratch = undefined;
      throw toDicomError(error, 'codec-failed', `The ${this.name} kernel failed`);
    } finally {
      this.release();
    }
  }

  private instantiate(): Scratch<Exports> {
    try {
      this.module ??= precompiled[this.name] ?? new WebAssembly.Module(unpackEmbedded(this.packed));
      const exports = new WebAssembly.Instance(this.module).exports as unknown as Exports;
      this.scratch = { exports, heap: new Uint8Array(exports.memory.buffer), base: align(exports.scratchBase()) };
      return this.scratch;
    } catch (cause) {
      const needs = "dicomet needs WebAssembly with SIMD, and 'wasm-unsafe-eval' under a content security policy";
      throw new DicomError('wasm-unavailable', `${needs}: ${messageOf(cause)}`, { cause });
    }
  }

  private grow(scratch: Scratch<Exports>, size: number): void {
    const { memory } = scratch.exports;
    try {
      if (size > MAX_MEMORY) throw new RangeError('the most is 2 GiB');
      memory.grow(Math.ceil((size - scratch.heap.length) / PAGE_SIZE));
    } catch (error) {
      throw toDicomError(error, 'limit-exceeded', `Cannot get ${size} bytes of WebAssembly memory`);
    }
    scratch.heap = new Uint8Array(memory.buffer);
  }
}
