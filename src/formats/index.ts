export { type BulkDataOptions, bulkDataBytes } from './binary-value.js';
export { type BulkDataResolver, loadBulkData } from './bulk-data.js';
export { type DumpOptions, dump } from './dump.js';
export { fromDicomJson } from './from-json.js';
export { type FromXmlOptions, fromDicomXml } from './from-xml.js';
export type { FromJsonOptions } from './model-reader.js';
export { type DicomJson, type DicomJsonElement, type DicomJsonName, toDicomJson } from './to-json.js';
export { toDicomXml } from './to-xml.js';
