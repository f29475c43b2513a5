export { type CsaHeader, readCsaHeader } from './csa.js';
export { vendorDictionary } from './dictionary.js';
export { type Diffusion, frameDiffusion } from './diffusion.js';
