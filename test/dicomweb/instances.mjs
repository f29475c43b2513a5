// Small instances of one study, built from the standard alone.
import { EXPLICIT, element, encapsulated, imageHeader, metaElements, part10, pixelData } from '../builders/file.mjs';
import { rleFrame } from '../builders/rle.mjs';

export const STUDY = '1.2.999.1';
export const RLE = { uid: '1.2.840.10008.1.2.5' };
const CT = '1.2.840.10008.5.1.4.1.1.2';

export const samplesOf = (number) => Uint16Array.from({ length: 16 }, (_, i) => number * 300 + i);

/** Slice `number` of a series. `more` lies between the image header and the pixels. */
export function instance(number, { series = '1.2.999.2', encoding = EXPLICIT, image, pixels, more = [] } = {}) {
  const uid = `${series}.${number}`;
  const stored = encoding === RLE ? encapsulated([rleFrame(samplesOf(number))]) : pixelData(samplesOf(number));
  const parts = [
    element(0x00080005, 'CS', 'ISO_IR 192'),
    element(0x00080016, 'UI', CT),
    element(0x00080018, 'UI', uid),
    element(0x00080060, 'CS', 'CT'),
    element(0x00100010, 'PN', 'Müller^Anna'),
    element(0x00100020, 'LO', '2024/7:1'),
    element(0x0020000d, 'UI', STUDY),
    element(0x0020000e, 'UI', series),
    element(0x00200013, 'IS', number),
    element(0x00200032, 'DS', ['0', '0', String(number)]),
    element(0x00200037, 'DS', ['1', '0', '0', '0', '1', '0']),
    ...imageHeader({ rows: 4, columns: 4, ...image }),
    ...more,
    pixels ?? stored,
  ];
  return part10(parts, encoding, metaElements(encoding.uid, CT, uid));
}
