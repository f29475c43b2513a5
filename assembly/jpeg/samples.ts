// Moves 16-bit samples into the layout of a decoded frame. Whole vectors are written, so buffers need a margin.

/** Undoes a point transform. */
export function shiftUp(samples: usize, count: u32, shift: i32): void {
  for (let at = samples; at < samples + count * 2; at += 16) v128.store(at, i16x8.shl(v128.load(at), shift));
}

/** Keeps the low byte of each sample. `to` may be `from`. */
export function narrow(from: usize, to: usize, count: u32): void {
  const lowByte = i16x8.splat(0xff);
  for (const end = to + count; to < end; to += 16) {
    const first = v128.and(v128.load(from), lowByte);
    v128.store(to, i8x16.narrow_i16x8_u(first, v128.and(v128.load(from, 16), lowByte)));
    from += 32;
  }
}

/** Copies one component between interleaved layouts, whose pixels are `fromStep` and `toStep` bytes. */
export function copyComponent(from: usize, fromStep: usize, to: usize, toStep: usize, count: usize): void {
  for (const end = to + count * toStep; to < end; to += toStep) {
    store<u16>(to, load<u16>(from));
    from += fromStep;
  }
}
