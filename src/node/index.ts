export * from './collection/index.js';
export * from './deidentify/index.js';
export * from './jobs/index.js';
export { open } from './open.js';
export * from './write/index.js';
