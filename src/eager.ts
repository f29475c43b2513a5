// What Node loads when `dicomet` is imported. The rest follows on first use; see scripts/build-commonjs.mjs.

export { DicomError } from './base/dicom-error.js';
export { Dataset } from './dataset/dataset.js';
export { isDicom, parse } from './read/parse.js';
export { TransferSyntax } from './standard/transfer-syntax.js';
export { init } from './wasm/kernel.js';
