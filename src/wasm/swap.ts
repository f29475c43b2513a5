import packed from '../../build/swap.js';
import { Kernel, type KernelExports } from './kernel.js';
import { mapStrips } from './strips.js';

interface SwapExports extends KernelExports {
  flipBytes(at: number, length: number, flip: number): void;
}

const kernel = /* @__PURE__ */ new Kernel<SwapExports>('swap', packed);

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
  const job = { source, target: target.subarray(0, whole), pixels: whole, sourceSize: 1, inPlace: true };
  mapStrips(kernel, job, (exports, strip) => exports.flipBytes(strip.source, strip.count, flip));
  target.set(source.subarray(whole), whole);
  return target;
}
