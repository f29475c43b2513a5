// Java Advanced Imaging codes JPEG-LS of more than 12 bits with other thresholds than the defaults, and does not say
// so. T.87 C.2.4.1.1 derives them from a greatest value of at most 4095, and it leaves that limit out.
import { type JpegHeader, Marker, segments } from '../jpeg/markers.js';

const PRESET_PARAMETERS = 0xf8;
const DEFAULT_RESET = 64;

/** The stream in pieces, with the thresholds of JAI stated. Undefined if it cannot have been coded with those. */
export function withJaiThresholds(stream: Uint8Array, { precision }: JpegHeader): Uint8Array[] | undefined {
  if (precision <= 12) return undefined;
  for (const { marker, start, body } of segments(stream)) {
    if (marker === PRESET_PARAMETERS) return undefined;
    if (marker !== Marker.SOS) continue;
    const maxError = body[body.length - 3];
    const factor = 2 ** (precision - 8);
    const thresholds = [factor + 2 + 3 * maxError, 4 * factor + 3 + 5 * maxError, 17 * factor + 4 + 7 * maxError];
    const words = [2 ** precision - 1, ...thresholds, DEFAULT_RESET].flatMap((word) => [word >> 8, word & 0xff]);
    const presets = Uint8Array.of(0xff, PRESET_PARAMETERS, 0, 3 + words.length, 1, ...words);
    return [stream.subarray(0, start), presets, stream.subarray(start)];
  }
  return undefined;
}

/** How far the samples lie from the planes through their three neighbors. Wrong thresholds add noise and streaks. */
export function roughnessOf(bytes: Uint8Array, { columns, components }: JpegHeader): number {
  const samples = new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2);
  const [left, up] = [components.length, columns * components.length];
  let sum = 0;
  for (let at = up + left; at < samples.length; at++) {
    if (at % up < left) continue;
    const bend = samples[at] - samples[at - left] - samples[at - up] + samples[at - up - left];
    // Signed samples wrap around.
    sum += Math.abs((bend << 16) >> 16);
  }
  return sum;
}
