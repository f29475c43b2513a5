export * from './dataset/index.js';
export * from './errors/index.js';
export * from './formats/index.js';
export * from './read/index.js';
export * from './standard/index.js';
export { init, type KernelModules } from './wasm/kernel.js';
