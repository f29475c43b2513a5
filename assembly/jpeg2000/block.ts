// Decodes one code-block (T.800 annex D): its codeword segments, pass by pass.
import {
  BYPASS,
  PASSES_BEFORE_BYPASS,
  RESET_CONTEXTS,
  SEGMENTATION_SYMBOLS,
  SEGMENTS,
  VERTICALLY_CAUSAL,
} from '../../src/wasm/jpeg-2000-layout';
import { buildTransitions, startArithmetic, startRaw } from './arithmetic';
import { regionShift, step, stride, style } from './band';
import { openSegment } from './bits';
import { addMidpoints, buildSampleTables, descaleRegion, writeCoefficients } from './coefficients';
import { buildContextTables, resetContexts } from './contexts';
import { clearGroups, PLANES } from './groups';
import { MASK_SIZE } from './memory';
import {
  cleanUp,
  hasSegmentationSymbol,
  propagateRawSignificance,
  propagateSignificance,
  refineMagnitudes,
  refineRawMagnitudes,
} from './passes';

/** A pass's number modulo 3. */
const CLEANUP = 0;
const PROPAGATION = 1;

buildTransitions();
buildContextTables();
buildSampleTables();

function isRaw(pass: i32): bool {
  return (style & BYPASS) != 0 && pass >= PASSES_BEFORE_BYPASS && pass % 3 != CLEANUP;
}

function planeOf(pass: i32): usize {
  return PLANES + usize((pass + 2) / 3) * MASK_SIZE;
}

/** Returns false if the pass shows damage. */
function decodePass(pass: i32): bool {
  const plane = planeOf(pass);
  let isSound = true;
  if (pass % 3 == CLEANUP) {
    cleanUp(plane);
    if (style & SEGMENTATION_SYMBOLS) isSound = hasSegmentationSymbol();
  } else if (pass % 3 == PROPAGATION) {
    if (isRaw(pass)) propagateRawSignificance(plane);
    else propagateSignificance(plane);
  } else if (isRaw(pass)) refineRawMagnitudes(plane);
  else refineMagnitudes(plane);
  if (style & RESET_CONTEXTS) resetContexts();
  return isSound;
}

function writeBlock(lastPass: i32, planes: i32, target: usize, width: i32, height: i32): void {
  const plane = planeOf(lastPass);
  const undecoded = planes - 1 - (lastPass + 2) / 3;
  const isRefined = lastPass % 3 != PROPAGATION;
  // An integer has no room for a half.
  const isExact = step == 0 && undecoded == 0 && regionShift == 0;
  if (!isExact || !isRefined) addMidpoints(plane, isRefined);
  const end = plane + (isExact ? MASK_SIZE : 2 * MASK_SIZE);
  if (regionShift > 0) {
    writeCoefficients(end, target, stride, 0, undecoded);
    descaleRegion(target, stride, width, height, step, regionShift);
  } else writeCoefficients(end, target, stride, step * 0.5, step == 0 ? max(0, undecoded - 1) : undecoded);
}

/**
 * Decodes the segments that SEGMENTS lists, whose bytes follow each other from `data`, and writes the coefficients.
 * `spare` has room for a copy of the bytes. The passes, at least one, must fit in `planes`. Returns false if a
 * segmentation symbol was wrong.
 */
export function decodeBlock(
  data: usize,
  spare: usize,
  segments: i32,
  planes: i32,
  target: usize,
  width: i32,
  height: i32,
): bool {
  clearGroups(width, height, (style & VERTICALLY_CAUSAL) != 0);
  resetContexts();
  let isSound = true;
  let pass = 0;
  for (let segment = 0; segment < segments; segment++) {
    const end = data + load<u32>(segment * 8, SEGMENTS + 4);
    const word = openSegment(data, end, spare);
    data = end;
    if (isRaw(pass)) startRaw(word);
    else startArithmetic(word);
    for (let left = load<i32>(segment * 8, SEGMENTS); left > 0; left--) isSound = decodePass(pass++) && isSound;
  }
  writeBlock(pass - 1, planes, target, width, height);
  return isSound;
}
