// PackBits segments (PS3.5 Annex G), decoded a strip at a time so that the planes stay in the cache.
import { SEGMENT_SIZE } from '../../src/wasm/pixel-protocol';

/** Where a segment's decoding stands. */
@unmanaged
class Segment {
  input: usize;
  end: usize;
  /** Bytes that the last run put beyond the previous strip. */
  carried: usize;
}

/**
 * Decodes runs until the plane reaches `full` or the input ends. Returns where the plane ends.
 * A run is stored as 32 or 128 bytes, whatever its length: a loop's exit would be mispredicted each time.
 */
function decodeRuns(segment: Segment, output: usize, full: usize): usize {
  let input = segment.input;
  const end = segment.end;
  while (output < full && input + 1 < end) {
    const code = <i32>load<i8>(input);
    if (code >= 0) {
      const count = <usize>code + 1;
      v128.store(output, v128.load(input, 1));
      v128.store(output, v128.load(input, 17), 16);
      if (count > 32) {
        v128.store(output, v128.load(input, 33), 32);
        v128.store(output, v128.load(input, 49), 48);
        v128.store(output, v128.load(input, 65), 64);
        v128.store(output, v128.load(input, 81), 80);
        v128.store(output, v128.load(input, 97), 96);
        v128.store(output, v128.load(input, 113), 112);
      }
      input += count + 1;
      output += count;
    } else if (code !== -128) {
      const count = <usize>(1 - code);
      const run = v128.load8_splat(input, 1);
      v128.store(output, run);
      v128.store(output, run, 16);
      if (count > 32) {
        v128.store(output, run, 32);
        v128.store(output, run, 48);
        v128.store(output, run, 64);
        v128.store(output, run, 80);
        v128.store(output, run, 96);
        v128.store(output, run, 112);
      }
      input += 2;
      output += count;
    } else input++;
  }
  // A literal run that the segment cuts short gives only the bytes that are there.
  if (input > end) output -= input - end;
  segment.input = min(input, end);
  return output;
}

/**
 * Fills `count` bytes of each plane; `previousCount` is that of the strip before. A plane needs 192 bytes of slack.
 * Returns the index of a segment that ran short, or -1.
 */
export function decodeRleStrip(
  segments: usize,
  segmentCount: i32,
  planes: usize,
  stride: usize,
  count: usize,
  previousCount: usize,
): i32 {
  for (let index = 0; index < segmentCount; index++) {
    const segment = changetype<Segment>(segments + index * SEGMENT_SIZE);
    const plane = planes + stride * index;
    for (let i: usize = 0; i < segment.carried; i += 16) v128.store(plane + i, v128.load(plane + previousCount + i));
    const filled = decodeRuns(segment, plane + segment.carried, plane + count) - plane;
    if (filled < count) return index;
    segment.carried = filled - count;
  }
  return -1;
}

/** How many bytes the runs from `input` to `end` decode to. */
export function rleDecodedLength(input: usize, end: usize): f64 {
  let length: u64 = 0;
  while (input + 1 < end) {
    const code = <i32>load<i8>(input++);
    if (code === -128) continue;
    const stored = code < 0 ? 1 : min<usize>(code + 1, end - input);
    length += code < 0 ? <usize>(1 - code) : stored;
    input += stored;
  }
  return <f64>length;
}
