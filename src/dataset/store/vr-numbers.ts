import { type VR, VR_RULES } from '../../standard/vr.js';
import { VR_LETTERS } from '../../wasm/tape-layout.js';

/** The VR of each VR number on a tape; UN for none. They are the table's own keys, which engines compare quickly. */
export const VR_BY_NUMBER = /* @__PURE__ */ (VR_LETTERS.match(/../g) ?? []).map(
  (letters) => (Object.keys(VR_RULES).find((vr) => vr === letters) ?? 'UN') as VR,
);
