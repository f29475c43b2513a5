import { element, encapsulated, hex, imageFile, item, latin1, part10, sequence } from '../builders/file.mjs';

/** One element of each kind of VR, all of them valid. */
export const VALID = [
  element(0x00080005, 'CS', 'ISO_IR 192'),
  element(0x00080008, 'CS', ['DERIVED', '', 'AXIAL']),
  element(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.7'),
  element(0x00080018, 'UI', '1.2.3.4'),
  element(0x00080050, 'SH'),
  sequence(0x00081032, [item([element(0x00080104, 'LO', 'a<b> & "c"')]), item([])]),
  sequence(0x00081110, []),
  element(0x00090011, 'LO', 'ACME'),
  element(0x00091105, 'SL', [-7, 8]),
  element(0x00100010, 'PN', 'Yamada^Tarou=山田^太郎=やまだ^たろう'),
  element(0x00101001, 'PN', ['Doe^Jane^^Dr', 'Roe']),
  element(0x00104000, 'LT', '  two\\lines\nof text'),
  element(0x00189087, 'FD', -0.125),
  element(0x00200013, 'IS', -12),
  element(0x00200032, 'DS', ['-1.5', '2000', '0.1']),
  element(0x00280009, 'AT', [0x00181063, 0x300a00b0]),
  element(0x00280010, 'US', 65535),
  element(0x00420011, 'OB', [1, 2, 3, 255]),
  element(0x00700022, 'FL', [1.5, -2]),
  element(0x30060002, 'SH', 'Label'),
];

/** Values that their VR does not allow, or that a number or XML cannot hold as they are. */
export const AWKWARD = [
  element(0x00080020, 'DA', '2024-02-30'),
  element(0x00080060, 'CS', latin1('lower case, and far too lông')),
  element(0x00081030, 'LO', 'nul\0and\x07bell'),
  element(0x00081160, 'IS', ['1.5', 'x', '', '99999999999999999999']),
  element(0x00100010, 'PN', 'a^ b^c^d^e^f^^=^=x=y'),
  element(0x00101001, 'PN', ['', 'Doe^^^^', '']),
  element(0x00104000, 'LT', 'a\r\nb\rc\td ]]> &amp;'),
  element(0x00200032, 'DS', ['0.30000000000000004', '.123456789012345', '1e400']),
  element(0x00280009, 'AT', 0xffffffff),
  element(0x00283002, 'SS', [-1, -5, 16]),
  element(0x0040a160, 'UT', 'page\fbreak \u{20bb7} \uffff'),
  element(0x00409212, 'FD', [Number.NaN, -Infinity, Number.MIN_VALUE]),
  element(0x00420011, 'OB', Uint8Array.of(1, 2, 3, 4)),
  element(0x00720082, 'SV', [-(2n ** 63n), 1n]),
  element(0x00720083, 'UV', 2n ** 64n - 1n),
];

export const RLE = { uid: '1.2.840.10008.1.2.5' };
/** Two by two bytes, as one literal run (PS3.5 Annex G). */
export const rleFrame = (...samples) =>
  Uint8Array.of(...hex('01000000 40000000'), ...new Uint8Array(56), 3, ...samples, 0);
export const RLE_IMAGE = { rows: 2, columns: 2, bitsAllocated: 8, frames: 2 };
export const RLE_FILE = imageFile(RLE_IMAGE, encapsulated([rleFrame(1, 2, 3, 4), rleFrame(5, 6, 7, 8)]), RLE);
export const VALID_FILE = part10(VALID);

/** Big-endian pixels wider than their VR's words are compared by decoding them, not as values. */
export function withoutWidePixels(dataset) {
  const copy = dataset.clone();
  if (dataset.get('BitsAllocated') > 16 && !dataset.element('PixelData')?.fragments) copy.delete('PixelData');
  return copy;
}
