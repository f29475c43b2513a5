// The two passes that may add a bit-plane after the HT cleanup pass (T.814 7.4 and 7.5). Few encoders write them, so
// they are plain loops. They work on signed integers that count halves, and `half` is half a unit of the new plane.
import { SHORT_STRING } from '../memory';
import { unstuffBackward, unstuffForward } from './streams';

/** Two bits for each sample of a block, and the stuffed bytes that can hold them. */
const STRING_SIZE: usize = 1024;
const MOST_BYTES: usize = 2048;

let position: u32 = 0;

function readBit(): i32 {
  const bit = (load<u8>(position >> 3, SHORT_STRING) >> u8(position & 7)) & 1;
  position++;
  return bit;
}

function hasSignificantNeighbor(block: usize, stride: usize, x: i32, y: i32, width: i32, rowEnd: i32): bool {
  for (let row = max(y - 1, 0); row < min(y + 2, rowEnd); row++) {
    for (let column = max(x - 1, 0); column < min(x + 2, width); column++) {
      if (load<i32>(block + row * stride + column * 4) != 0) return true;
    }
  }
  return false;
}

/** SigProp. The signs of four columns of a stripe follow their significance bits. */
export function propagate(
  data: usize,
  end: usize,
  block: usize,
  stride: usize,
  width: i32,
  height: i32,
  half: i32,
  isCausal: bool,
): void {
  unstuffForward(data, min(end, data + MOST_BYTES), SHORT_STRING, 0, STRING_SIZE);
  position = 0;
  for (let top = 0; top < height; top += 4) {
    const bottom = min(top + 4, height);
    for (let left = 0; left < width; left += 4) {
      let found = 0;
      for (let x = left; x < min(left + 4, width); x++) {
        for (let y = top; y < bottom; y++) {
          const at = block + y * stride + x * 4;
          const isCoded =
            load<i32>(at) == 0 && hasSignificantNeighbor(block, stride, x, y, width, isCausal ? bottom : height);
          if (!isCoded || !readBit()) continue;
          store<i32>(at, 3 * half);
          found |= 1 << (4 * (x - left) + y - top);
        }
      }
      for (; found != 0; found &= found - 1) {
        if (readBit())
          store<i32>(block + (top + (ctz(found) & 3)) * stride + (left + (ctz(found) >> 2)) * 4, -3 * half);
      }
    }
  }
}

/** MagRef. It must come before SigProp, while only the samples of the cleanup pass are significant. */
export function refine(data: usize, end: usize, block: usize, stride: usize, width: i32, height: i32, half: i32): void {
  unstuffBackward(max(data, end - MOST_BYTES), end, SHORT_STRING, STRING_SIZE, 0, 0, 0xff);
  position = 0;
  for (let top = 0; top < height; top += 4) {
    for (let x = 0; x < width; x++) {
      for (let y = top; y < min(top + 4, height); y++) {
        const at = block + y * stride + x * 4;
        const value = load<i32>(at);
        if (value != 0) store<i32>(at, value + (value > 0 == (readBit() == 1) ? half : -half));
      }
    }
  }
}
