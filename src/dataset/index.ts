export { Dataset, type WalkStep } from './dataset.js';
export type { DataElement } from './element.js';
export type { FileKind } from './file-kind.js';
export { bulkDataBytes } from './json/bulk-bytes.js';
export type { DicomJson, DicomJsonElement, DicomJsonName } from './json/json.js';
export { type PrivateBlock, privateBlock } from './private-block.js';
export { type LoadOptions, load } from './store/load.js';
export {
  type Age,
  type DateParts,
  type DateTimeParts,
  formatAge,
  formatDate,
  formatDateTime,
  formatTime,
  parseAge,
  parseDate,
  parseDateTime,
  parseTime,
  type TimeParts,
} from './values/date-time.js';
export * from './values/person-name.js';
export type { PrivateDefinition, PrivateDictionary } from './values/stored-value.js';
export type { Attributes, Input, InputOf, Value, ValueOf } from './values/value-types.js';
export type { DicomWarning } from './warning.js';
