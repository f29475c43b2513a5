// PackBits encoding (PS3.5 section G.3.1): no run crosses a row, and three equal bytes always become a run.

const LONGEST_RUN: usize = 128;

/** The first place from `at` where three equal bytes start, or `end`. */
function findRun(at: usize, end: usize): usize {
  for (; at + 2 < end; at += 16) {
    const middle = v128.load(at, 1);
    const starts = i8x16.bitmask(v128.and(i8x16.eq(v128.load(at), middle), i8x16.eq(middle, v128.load(at, 2))));
    if (starts === 0) continue;
    const found = at + ctz(starts);
    return found + 2 < end ? found : end;
  }
  return end;
}

function findRunEnd(at: usize, end: usize): usize {
  const value = v128.load8_splat(at);
  for (; at < end; at += 16) {
    const others = i8x16.bitmask(i8x16.ne(v128.load(at), value));
    if (others !== 0) return min(at + ctz(others), end);
  }
  return end;
}

function encodeRow(at: usize, end: usize, output: usize): usize {
  while (at < end) {
    const runStart = findRun(at, end);
    while (at < runStart) {
      const count = min(runStart - at, LONGEST_RUN);
      store<u8>(output, count - 1);
      v128.store(output, v128.load(at), 1);
      for (let i: usize = 16; i < count; i += 16) v128.store(output + i, v128.load(at + i), 1);
      at += count;
      output += count + 1;
    }
    // A single byte left over from a long run joins the next literal.
    for (const runEnd = findRunEnd(at, end); at + 1 < runEnd; output += 2) {
      const count = min(runEnd - at, LONGEST_RUN);
      store<u8>(output, 257 - count);
      store<u8>(output, load<u8>(at), 1);
      at += count;
    }
  }
  return output;
}

/** Encodes `length` bytes of a plane in rows of `rowLength`. Returns where the output ends. */
export function encodeRleRows(plane: usize, length: usize, rowLength: usize, output: usize): usize {
  for (const end = plane + length; plane < end; plane += rowLength) {
    output = encodeRow(plane, min(plane + rowLength, end), output);
  }
  return output;
}
