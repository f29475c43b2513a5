export { type NiftiFile, type NiftiOptions, toNifti } from './to-nifti.js';
