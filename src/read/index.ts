export { type FileHandleSource, type OpenOptions, open, type Source } from './open.js';
export type { ParseOptions } from './options.js';
export { isDicom, parse } from './parse.js';
export type { ByteSource } from './sources/reader.js';
