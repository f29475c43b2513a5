import { report } from '../dataset/report.js';
import type { Backing } from '../dataset/store/byte-store.js';
import { Tape, type ValueOptions } from '../dataset/store/tape.js';
import { describeRepair } from './repairs.js';
import { endScan } from './scanner.js';

/** Small tapes are cut from a shared slab, because allocating a buffer costs as much as scanning a header. */
const SLAB_WORDS = 16384;

let slab: Uint32Array | undefined;
let slabUsed = 0;

/** Copies out the tape of the scan that is done, and reports its repairs. */
export function takeTape(bytes: Uint8Array, backing: Backing | undefined, options: ValueOptions): Tape {
  const { words, repairs, omittedRepairs } = endScan();
  let tape: Tape;
  if (words.length > SLAB_WORDS / 4) tape = new Tape(bytes, backing, new Uint32Array(words), 0, options);
  else {
    if (slab === undefined || slabUsed + words.length > SLAB_WORDS) {
      slab = new Uint32Array(SLAB_WORDS);
      slabUsed = 0;
    }
    slab.set(words, slabUsed);
    tape = new Tape(bytes, backing, slab, slabUsed, options);
    slabUsed += words.length;
  }
  for (let i = 0; i < repairs.length; i++) report(tape, describeRepair(repairs[i]));
  if (omittedRepairs > 0) tape.warningLog.noteOmission(0);
  return tape;
}
