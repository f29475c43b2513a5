// Old equipment kept overlays, often with a name, in the bits that Bits Stored leaves over (PS3.5 section 8.1.2).

import { inspectSamples, type SampleBits } from '../../pixels/samples.js';
import { FOUND_EXCESS } from '../../wasm/pixel-protocol.js';

/** A copy with the unused bits zero or, above a negative sample, one. `flip` gives the byte order, which stays. */
export function clearUnusedBits(
  samples: Uint8Array,
  { size, bits, highBit, signed }: SampleBits,
  flip: number,
): Uint8Array {
  const cleared = new Uint8Array(samples);
  const signByte = (highBit >> 3) ^ flip;
  const signBit = signed ? 1 << (highBit & 7) : 0;
  const bitsBelow = (bit: number, byte: number): number => (1 << Math.min(Math.max(bit - byte * 8, 0), 8)) - 1;
  for (let byte = 0; byte < size; byte++) {
    const above = ~bitsBelow(highBit + 1, byte);
    const used = ~above & ~bitsBelow(highBit + 1 - bits, byte);
    for (let at = 0, offset = byte ^ flip; at < samples.length; at += size) {
      cleared[at + offset] = (samples[at + offset] & used) | (samples[at + signByte] & signBit ? above : 0);
    }
  }
  return cleared;
}

/** Whether the unused bits hold anything but zeros or the sign. */
export function hasUnusedBitsSet(samples: Uint8Array, sample: SampleBits, flip: number): boolean {
  if (flip === 0 && sample.highBit === sample.bits - 1 && sample.size <= 4)
    return (inspectSamples(samples, sample) & FOUND_EXCESS) !== 0;
  const differs = (signed: boolean): boolean =>
    clearUnusedBits(samples, { ...sample, signed }, flip).some((byte, at) => byte !== samples[at]);
  return differs(false) && (!sample.signed || differs(true));
}
