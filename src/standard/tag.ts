// The tags that the code names, in order, and the tests on a tag.
import { wrongArgument } from '../base/arguments.js';

export const META_GROUP_LENGTH = 0x00020000;
export const META_VERSION = 0x00020001;
export const TRANSFER_SYNTAX_UID = 0x00020010;
export const IMPLEMENTATION_CLASS_UID = 0x00020012;
export const IMPLEMENTATION_VERSION_NAME = 0x00020013;
export const FIRST_ROOT_OFFSET = 0x00041200;
export const LAST_ROOT_OFFSET = 0x00041202;
export const FILE_SET_CONSISTENCY_FLAG = 0x00041212;
export const DIRECTORY_RECORD_SEQUENCE = 0x00041220;
export const NEXT_OFFSET = 0x00041400;
export const RECORD_IN_USE_FLAG = 0x00041410;
export const LOWER_OFFSET = 0x00041420;
export const LENGTH_TO_END = 0x00080001;
export const SPECIFIC_CHARACTER_SET = 0x00080005;
export const RECOGNITION_CODE = 0x00080010;
export const SOP_INSTANCE_UID = 0x00080018;
export const REFERENCED_STUDY_SEQUENCE = 0x00081110;
export const PATIENT_NAME = 0x00100010;
export const PATIENT_ID = 0x00100020;
export const IDENTITY_REMOVED = 0x00120062;
export const DEIDENTIFICATION_METHOD = 0x00120063;
export const DEIDENTIFICATION_METHOD_CODES = 0x00120064;
export const PHOTOMETRIC_INTERPRETATION = 0x00280004;
export const ROWS = 0x00280010;
export const COLUMNS = 0x00280011;
export const PIXEL_REPRESENTATION = 0x00280103;
export const DATES_MODIFIED = 0x00280303;
export const RED_PALETTE_DESCRIPTOR = 0x00281101;
export const RED_PALETTE_DATA = 0x00281201;
export const SEGMENTED_RED_PALETTE_DATA = 0x00281221;
export const LOSSY_IMAGE_COMPRESSION = 0x00282110;
export const ENCAPSULATED_DOCUMENT = 0x00420011;
export const ENCAPSULATED_DOCUMENT_LENGTH = 0x00420015;
export const ICON_IMAGE_SEQUENCE = 0x00880200;
export const ENCRYPTED_ATTRIBUTES = 0x04000500;
export const ENCRYPTED_CONTENT_SYNTAX = 0x04000510;
export const ENCRYPTED_CONTENT = 0x04000520;
export const MODIFIED_ATTRIBUTES = 0x04000550;
export const PER_FRAME_GROUPS = 0x52009230;
export const OVERLAY_DATA = 0x60003000;
export const PIXEL_GROUP_LENGTH = 0x7fe00000;
export const EXTENDED_OFFSET_TABLE = 0x7fe00001;
export const EXTENDED_OFFSET_TABLE_LENGTHS = 0x7fe00002;
export const TOTAL_LENGTH = 0x7fe00003;
export const FLOAT_PIXEL_DATA = 0x7fe00008;
export const DOUBLE_FLOAT_PIXEL_DATA = 0x7fe00009;
export const PIXEL_DATA = 0x7fe00010;
export const ITEM = 0xfffee000;
export const ITEM_DELIMITER = 0xfffee00d;
export const SEQUENCE_DELIMITER = 0xfffee0dd;

export const PIXEL_GROUP = 0x7fe0;
export const UNDEFINED_LENGTH = 0xffffffff;

export function makeTag(group: number, element: number): number {
  return ((group << 16) | element) >>> 0;
}

/** Whether the tag belongs to the file meta group, 0002. */
export function isMetaTag(tag: number): boolean {
  return tag >>> 16 === 2;
}

export function isGroupLength(tag: number): boolean {
  return (tag & 0xffff) === 0;
}

export function isPrivateTag(tag: number): boolean {
  return (tag & 0x10000) !== 0;
}

/** Whether the tag reserves a private block (PS3.5 section 7.8.1). */
export function isPrivateCreator(tag: number): boolean {
  return isPrivateTag(tag) && (tag & 0xffff) >= 0x10 && (tag & 0xffff) <= 0xff;
}

/** The tag of the creator that reserves a private element's block. */
export function creatorTagOf(tag: number): number {
  return makeTag(tag >>> 16, (tag >>> 8) & 0xff);
}

/** Eight upper-case hex digits, as in DICOM JSON. */
export function tagToHex(tag: number): string {
  return tag.toString(16).toUpperCase().padStart(8, '0');
}

/** A tag as the standard prints it: `(0010,0020)`. */
export function formatTag(tag: number): string {
  if (typeof tag !== 'number') throw wrongArgument('a tag as a number', tag);
  const hex = tagToHex(tag);
  return `(${hex.slice(0, 4)},${hex.slice(4)})`;
}
