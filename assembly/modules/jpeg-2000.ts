export { decodeBlock, selectBand } from '../jpeg2000/block';
export { clearBlock } from '../jpeg2000/coefficients';
export { interleave, invertIrreversibleColor, invertReversibleColor, packSamples } from '../jpeg2000/samples';
export {
  halveRow,
  liftIrreversible,
  liftReversible,
  synthesizeIrreversible,
  synthesizeReversible,
} from '../jpeg2000/wavelet';
export { scratchBase } from '../scratch';
