export { begin, enlarge, resume } from '../scan/machine';
export { scratchBase } from '../scratch';
