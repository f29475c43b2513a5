import { corrupt } from './markers.js';
import type { JpegScan } from './scans.js';

const UNSEEN = -1;
const MAX_LOW_BIT = 13;

/** Which bits of which coefficients the scans of a DCT frame have brought so far (T.81 G.1.1.1). */
export class Progression {
  /** For each component and coefficient, the lowest bit that is known. */
  private readonly lowBits: Int8Array[];

  constructor(components: number) {
    this.lowBits = Array.from({ length: components }, () => new Int8Array(64).fill(UNSEEN));
  }

  /** Records a scan, which must bring the next bits of its coefficients. That also bounds the number of scans. */
  add({ components, start, end, highBit, lowBit }: JpegScan): void {
    if (end < start || end > 63 || lowBit > MAX_LOW_BIT || (highBit !== 0 && lowBit !== highBit - 1)) {
      throw corrupt(`has an impossible scan: coefficients ${start} to ${end}, bits ${highBit} to ${lowBit}`);
    }
    const expected = highBit === 0 ? UNSEEN : highBit;
    for (const { index } of components) {
      const band = this.lowBits[index].subarray(start, end + 1);
      if (band.some((bit) => bit !== expected)) throw corrupt('has a scan that is repeated or out of order');
      band.fill(lowBit);
    }
  }

  /** Whether a scan has brought any of this component's DC bits. */
  hasBegun(component: number): boolean {
    return this.lowBits[component][0] !== UNSEEN;
  }

  get isComplete(): boolean {
    return this.lowBits.every((bits) => bits.every((bit) => bit === 0));
  }
}
