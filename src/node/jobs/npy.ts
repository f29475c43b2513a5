// NumPy's .npy format, version 1.0.
import { bytesOf } from '../../base/bytes.js';
import type { PixelArray } from '../../pixels/frame.js';

const MAGIC_AND_VERSION = [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59, 1, 0];
const PREFIX_LENGTH = MAGIC_AND_VERSION.length + 2;
const ALIGNMENT = 64;

/** The chunks of a file that holds `data` with this shape. */
export function encodeNpy(data: PixelArray | Uint8ClampedArray, shape: readonly number[]): Uint8Array[] {
  const name = data[Symbol.toStringTag];
  const kind = name.startsWith('Float') ? 'f' : name.includes('Int') ? 'i' : 'u';
  const type = `${data.BYTES_PER_ELEMENT === 1 ? '|' : '<'}${kind}${data.BYTES_PER_ELEMENT}`;
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  const length = Math.ceil((PREFIX_LENGTH + fields.length + 1) / ALIGNMENT) * ALIGNMENT - PREFIX_LENGTH;
  const header = new TextEncoder().encode(`${fields.padEnd(length - 1)}\n`);
  return [Uint8Array.of(...MAGIC_AND_VERSION, length & 0xff, length >> 8), header, bytesOf(data)];
}
