// Old files keep overlays in the unused bits of their pixels. Decoding masks those, so they move to Overlay Data.

import type { Dataset } from '../../dataset/dataset.js';
import { allocateBytes } from '../../dataset/store/computed-store.js';
import {
  BIT_POSITION,
  BITS_ALLOCATED,
  DATA,
  FIRST_FRAME,
  FRAMES,
  LOCATION,
  overlayGroups,
  readOverlays,
} from '../../pixels/overlays.js';
import { makeTag } from '../../standard/tag.js';

const evenBytes = (bits: number): number => 2 * Math.ceil(bits / 16);

/** The groups of the overlays that have no data of their own. */
export function embeddedOverlayGroups(dataset: Dataset): number[] {
  return overlayGroups().filter(
    (group) =>
      Number(dataset.get(makeTag(group, BITS_ALLOCATED))) > 1 && !dataset.element(makeTag(group, DATA))?.length,
  );
}

/** Gives `target` the overlays that are embedded in the `count` frames of `source`, as Overlay Data. */
export async function extractOverlays(
  source: Dataset,
  target: Dataset,
  count: number,
  signal?: AbortSignal,
): Promise<void> {
  const groups = embeddedOverlayGroups(source);
  const planes = new Map<number, { firstFrame: number; bits: Uint8Array; frames: number; length: number }>();
  for (let frame = 0; groups.length > 0 && frame < count; frame++) {
    for (const { group, data } of await readOverlays(source, frame, { signal })) {
      if (!groups.includes(group)) continue;
      const size = evenBytes(data.length * count);
      const plane = planes.get(group) ?? { firstFrame: frame, bits: allocateBytes(size), frames: 0, length: 0 };
      planes.set(group, plane);
      plane.frames++;
      for (let i = 0, at = plane.length; i < data.length; i++, at++)
        plane.bits[Math.floor(at / 8)] |= data[i] << (at & 7);
      plane.length += data.length;
    }
  }
  for (const [group, { firstFrame, bits, frames, length }] of planes) {
    target.set(makeTag(group, BITS_ALLOCATED), 1).set(makeTag(group, BIT_POSITION), 0);
    target.set(makeTag(group, DATA), bits.subarray(0, evenBytes(length)), 'OW').delete(makeTag(group, LOCATION));
    if (count > 1) target.set(makeTag(group, FRAMES), frames).set(makeTag(group, FIRST_FRAME), firstFrame + 1);
  }
}
