export { type BulkDataResolver, loadBulkData } from './bulk-data.js';
export { type DumpOptions, dump } from './dump.js';
export { fromDicomJson } from './from-json.js';
export { type FromXmlOptions, fromDicomXml } from './from-xml.js';
export type { FromJsonOptions } from './model-reader.js';
export { fromPlainObject, type PlainObject, type PlainObjectOptions, toPlainObject } from './plain-object.js';
export { type BulkDataOptions, toDicomJson } from './to-json.js';
export { toDicomXml } from './to-xml.js';
