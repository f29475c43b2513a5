// What Node loads when `dicomet` is imported: the classes, and all that a first parse needs. See src/entries/lazy.cjs.
import { Module } from 'node:module';
import { provideBuiltinModules } from '../base/zlib.js';

export { DicomError } from '../base/dicom-error.js';
export { Dicomdir } from '../collection/dicomdir/dicomdir.js';
export { Dataset } from '../dataset/dataset.js';
export { isDicom, parse } from '../read/parse.js';
export { TransferSyntax } from '../standard/transfer-syntax.js';
export { init } from '../wasm/kernel.js';

// Every chunk of the CommonJS build loads this one.
provideBuiltinModules((name) => new Module('dicomet').require(name));
