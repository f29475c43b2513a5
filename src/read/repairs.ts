// Words for the repairs that the scanner reports as numbers.

import type { StructureWarningCode } from '../base/codes.js';
import type { DicomWarning } from '../dataset/warning.js';
import { describeTag } from '../standard/dictionary.js';
import * as protocol from '../wasm/scan-protocol.js';
import type { Repair } from './scanner.js';

const REPAIRS: Readonly<Record<number, readonly [StructureWarningCode, string]>> = {
  [protocol.WARN_NO_PREAMBLE]: ['no-preamble', 'the file has no 128-byte preamble'],
  [protocol.WARN_NO_META_GROUP]: ['no-meta-group', 'there is no meta group; the first elements gave the encoding'],
  [protocol.WARN_META_GROUP_LENGTH]: ['meta-group-length', 'absent or wrong; the meta group was read to its end'],
  [protocol.WARN_META_ENCODING]: ['meta-encoding', 'the meta group is not encoded as PS3.10 requires'],
  [protocol.WARN_META_IN_DATASET]: ['meta-in-dataset', 'a meta element inside the data set was left out'],
  [protocol.WARN_NO_TRANSFER_SYNTAX]: [
    'no-transfer-syntax',
    'no transfer syntax is declared; the first elements gave it',
  ],
  [protocol.WARN_UNKNOWN_TRANSFER_SYNTAX]: ['unknown-transfer-syntax', 'not a standard transfer syntax'],
  [protocol.WARN_WRONG_TRANSFER_SYNTAX]: [
    'wrong-transfer-syntax',
    'the elements are not encoded as the transfer syntax says',
  ],
  [protocol.WARN_NOT_DEFLATED]: ['not-deflated', 'the transfer syntax says deflated, but the data set is not'],
  [protocol.WARN_EXCHANGED_HALVES]: ['exchanged-halves', 'the halves of 32-bit numbers are exchanged'],
  [protocol.WARN_BYTE_ORDER_SWITCH]: ['byte-order-switch', 'an item or delimiter is in the other byte order'],
  [protocol.WARN_MISSING_VR]: ['missing-vr', 'an implicit header among explicit ones'],
  [protocol.WARN_UNEXPECTED_VR]: ['unexpected-vr', 'an explicit header among implicit ones'],
  [protocol.WARN_UNKNOWN_VR]: ['unknown-vr', 'the VR is not one of the standard'],
  [protocol.WARN_WRONG_LENGTH]: ['wrong-length', 'a stated length does not fit what surrounds it, and was corrected'],
  [protocol.WARN_ODD_LENGTH]: ['odd-length', 'the length is odd'],
  [protocol.WARN_UNDEFINED_LENGTH]: [
    'undefined-length',
    'a plain value of undefined length was read up to its delimiter',
  ],
  [protocol.WARN_STRAY_DELIMITER]: ['stray-delimiter', 'a delimiter that closes nothing was skipped'],
  [protocol.WARN_MISSING_DELIMITER]: ['missing-delimiter', 'a closing delimiter is missing'],
  [protocol.WARN_DELIMITER_LENGTH]: ['delimiter-length', "a delimiter's length is not zero, and was ignored"],
  [protocol.WARN_OPAQUE_SEQUENCE]: [
    'opaque-sequence',
    'what looks like a sequence holds no readable items; kept as bytes',
  ],
  [protocol.WARN_BROKEN_FRAGMENTS]: ['broken-fragments', "the fragments' lengths do not add up"],
  [protocol.WARN_DEFINED_LENGTH_FRAGMENTS]: ['defined-length-fragments', 'encapsulated data has a defined length'],
  [protocol.WARN_DUPLICATE_TAG]: ['duplicate-tag', 'the tag occurs again; the first stands'],
  [protocol.WARN_UNORDERED_TAGS]: ['unordered-tags', 'the tag is out of order'],
  [protocol.WARN_SKIPPED_JUNK]: ['skipped-junk', 'bytes that are no element were skipped'],
  [protocol.WARN_TRAILING_PADDING]: ['trailing-padding', 'zeros follow the last element'],
  [protocol.WARN_TRAILING_JUNK]: ['trailing-junk', 'the rest of the file is no element, and was not read'],
  [protocol.WARN_TRUNCATED]: ['truncated', 'the file is cut off'],
};

export const codeOfRepair = (repair: number): StructureWarningCode => REPAIRS[repair][0];

export function describeRepair({ code: repair, tag, offset }: Repair): DicomWarning {
  const [code, text] = REPAIRS[repair];
  if (tag !== 0) return { code, message: `${describeTag(tag)}: ${text}`, offset, tag };
  return { code, message: text[0].toUpperCase() + text.slice(1), offset };
}
