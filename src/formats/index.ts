export { type DumpOptions, dump } from './dump.js';
export {
  type BulkDataOptions,
  type DicomJson,
  type DicomJsonElement,
  type DicomJsonName,
  toDicomJson,
} from './to-json.js';
