export { flipBytes } from '../pixels/swap';
export { scratchBase } from '../scratch';
