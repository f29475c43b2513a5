// What `dicomet` resolves to where there is a file system.
export * from '../index.js';
export { open } from './open.js';
