export { DicomError } from './errors/dicom-error.js';
