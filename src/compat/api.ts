// The named exports of dicom-parser.
export { ByteStream, readSequenceItem, readTag } from './byte-stream.js';
export { alloc, bigEndianByteArrayParser, littleEndianByteArrayParser, readFixedString, sharedCopy } from './bytes.js';
export { DataSet } from './data-set.js';
export {
  createJPEGBasicOffsetTable,
  readEncapsulatedImageFrame,
  readEncapsulatedPixelData,
  readEncapsulatedPixelDataFromFragments,
} from './frames.js';
export { parseDicom, readPart10Header } from './parse-dicom.js';
export {
  findAndSetUNElementLength,
  findEndOfEncapsulatedElement,
  findItemDelimitationItemAndSetElementLength,
  parseDicomDataSetExplicit,
  parseDicomDataSetImplicit,
  readDicomElementExplicit,
  readDicomElementImplicit,
  readSequenceItemsExplicit,
  readSequenceItemsImplicit,
} from './readers.js';
export { isPrivateTag } from './tags.js';
export { explicitDataSetToJS, explicitElementToString, isStringVr, parseDA, parsePN, parseTM } from './values.js';

/** The release of dicom-parser whose API this is. */
export const version: string = '1.8.21';
