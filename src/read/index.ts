export type { ParseOptions } from './options.js';
export { isDicom, parse } from './parse.js';
