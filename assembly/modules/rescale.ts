export { scratchBase } from '../scratch';
export { rescaleExactly, rescaleWords } from '../volume/rescale';
