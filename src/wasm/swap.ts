import base64 from '../../build/swap.js';
import { Kernel, type KernelExports } from './kernel.js';

interface SwapExports extends KernelExports {
  flipBytes(at: number, length: number, flip: number): void;
}

/** Small enough to stay in the first-level cache between the copy in and the copy out. */
const STRIP_SIZE = 16384;

const kernel = /* @__PURE__ */ new Kernel<SwapExports>('swap', base64);

/**
 * Copies bytes with each index XORed by `flip`: 1, 3 and 7 reverse words of 2, 4 and 8 bytes, and 2 exchanges the
 * halves of 32-bit words. A last, partial word is copied as it is. The target may be the source.
 */
export function flipBytes(
  source: Uint8Array,
  flip: number,
  target: Uint8Array = new Uint8Array(source.length),
): Uint8Array {
  const wordSize = flip === 2 ? 4 : flip + 1;
  const whole = source.length - (source.length % wordSize);
  const { exports, heap, base } = kernel.reserve(STRIP_SIZE + 64);
  for (let start = 0; start < whole; start += STRIP_SIZE) {
    const length = Math.min(STRIP_SIZE, whole - start);
    heap.set(source.subarray(start, start + length), base);
    exports.flipBytes(base, length, flip);
    target.set(heap.subarray(base, base + length), start);
  }
  target.set(source.subarray(whole), whole);
  return target;
}
