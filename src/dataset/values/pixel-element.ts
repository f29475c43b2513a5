// Which element holds uncompressed pixels, and their byte order, which the depth decides and not the VR.
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, PIXEL_DATA } from '../../standard/tag.js';
import { GE_BIG_ENDIAN_PIXELS } from '../../standard/transfer-syntax.js';
import type { StoredValue } from './stored-value.js';

/** A dataset, as far as it describes its pixels. */
interface Described {
  readonly transferSyntax: string;
  get(keyword: 'ImageLocation' | 'BitsAllocated'): number | undefined;
}

interface Pixels extends Pick<StoredValue, 'offset' | 'flip'> {
  readonly owner: Described;
  flipOfWords(size: number): number;
}

/** Whether the element holds the dataset's pixels. ACR-NEMA may name another group for them. */
export function isPixelElement(dataset: Described, { tag }: { tag: number }): boolean {
  if (tag === PIXEL_DATA || tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA) return true;
  return (tag & 0xffff) === 0x10 && tag >>> 16 > 0x28 && tag >>> 16 === dataset.get('ImageLocation');
}

/** Bits Allocated as the reader takes it, or undefined where it could read no image. */
export function sampleBitsIn(dataset: Described, { tag }: { tag: number }): number | undefined {
  if (tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA) return tag === FLOAT_PIXEL_DATA ? 32 : 64;
  const bits = dataset.get('BitsAllocated') ?? 0;
  return bits === 24 ? 8 : [1, 8, 12, 16, 32, 64].includes(bits) ? bits : undefined;
}

/**
 * What `flipBytes` needs to make the element's samples little endian. Writers swap samples of 16 bits or more as a
 * whole, whatever the VR. Smaller samples follow the words of the VR.
 */
export function storedPixelFlip(element: Pixels, bitsAllocated: number): number {
  const size = Math.ceil(bitsAllocated / 8);
  const isGe = element.offset !== undefined && element.owner.transferSyntax === GE_BIG_ENDIAN_PIXELS;
  if (isGe && bitsAllocated >= 12) return size - 1;
  return bitsAllocated < 16 ? element.flip : element.flipOfWords(size);
}
