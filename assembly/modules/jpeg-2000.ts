export { selectBand } from '../jpeg2000/band';
export { decodeBlock } from '../jpeg2000/block';
export { clearBlock } from '../jpeg2000/coefficients';
export { decodeHtBlock } from '../jpeg2000/ht/block';
export { scratchBase } from '../jpeg2000/memory';
export { interleave, invertIrreversibleColor, invertReversibleColor, packSamples } from '../jpeg2000/samples';
export {
  halveRow,
  liftFourRows,
  liftIrreversible,
  liftReversible,
  liftSixRows,
  synthesizeIrreversible,
  synthesizeReversible,
} from '../jpeg2000/wavelet';
