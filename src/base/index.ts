export type { ErrorCode, WarningCode } from './codes.js';
export { DicomError } from './dicom-error.js';
export type { Progress, TaskOptions } from './task.js';
