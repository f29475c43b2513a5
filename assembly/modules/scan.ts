export { scratchBase } from '../scratch';
