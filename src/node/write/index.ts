export { type WriteFileOptions, writeFile } from './write-file.js';
