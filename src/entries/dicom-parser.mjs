// Node makes all the exports of a CommonJS module its default export, and this entry has a default of its own.
import entry from './dicom-parser.cjs';

export * from './dicom-parser.cjs';
// Bun honors __esModule and Node does not, so the default import is not the same in both.
export default entry.default ?? entry;
