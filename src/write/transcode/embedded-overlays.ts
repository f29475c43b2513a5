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
} from '../../display/overlay-tags.js';
import { readOverlays } from '../../display/overlays.js';
import { makeTag } from '../../standard/tag.js';

const evenBytes = (bits: number): number => 2 * Math.ceil(bits / 16);

/** The groups of the overlays that have no data of their own. */
export function embeddedOverlayGroups(dataset: Dataset): number[] {
  return overlayGroups().filter(
    (group) =>
      Number(dataset.get(makeTag(group, BITS_ALLOCATED))) > 1 && !dataset.element(makeTag(group, DATA))?.length,
  );
}

interface Plane {
  readonly firstFrame: number;
  readonly bits: Uint8Array;
  frames: number;
  size: number;
}

async function readPlanes(source: Dataset, count: number, signal?: AbortSignal): Promise<Map<number, Plane>> {
  const groups = embeddedOverlayGroups(source);
  const planes = new Map<number, Plane>();
  for (let frame = 0; groups.length > 0 && frame < count; frame++) {
    for (const { group, data } of await readOverlays(source, frame, { signal })) {
      if (!groups.includes(group)) continue;
      const size = data.length;
      const plane = planes.get(group) ?? {
        firstFrame: frame,
        bits: allocateBytes(evenBytes(size * count)),
        frames: 0,
        size,
      };
      planes.set(group, plane);
      for (let i = 0, at = plane.frames++ * size; i < size; i++, at++)
        plane.bits[Math.floor(at / 8)] |= data[i] << (at & 7);
    }
  }
  return planes;
}

/** Gives `target` the overlays that are embedded in the `count` frames of `source`, as Overlay Data. */
export async function extractOverlays(
  source: Dataset,
  target: Dataset,
  count: number,
  signal?: AbortSignal,
): Promise<void> {
  for (const [group, { firstFrame, bits, frames, size }] of await readPlanes(source, count, signal)) {
    target.set(makeTag(group, BITS_ALLOCATED), 1).set(makeTag(group, BIT_POSITION), 0);
    target.set(makeTag(group, DATA), bits.subarray(0, evenBytes(size * frames)), 'OW').delete(makeTag(group, LOCATION));
    if (count > 1) target.set(makeTag(group, FRAMES), frames).set(makeTag(group, FIRST_FRAME), firstFrame + 1);
  }
}
