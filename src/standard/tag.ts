export const SPECIFIC_CHARACTER_SET = 0x00080005;
export const PIXEL_REPRESENTATION = 0x00280103;
export const FLOAT_PIXEL_DATA = 0x7fe00008;
export const DOUBLE_FLOAT_PIXEL_DATA = 0x7fe00009;
export const PIXEL_DATA = 0x7fe00010;
export const ITEM = 0xfffee000;
export const ITEM_DELIMITER = 0xfffee00d;
export const SEQUENCE_DELIMITER = 0xfffee0dd;
export const UNDEFINED_LENGTH = 0xffffffff;

export function makeTag(group: number, element: number): number {
  return ((group << 16) | element) >>> 0;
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
  const hex = tagToHex(tag);
  return `(${hex.slice(0, 4)},${hex.slice(4)})`;
}
