// The bytes of a NIfTI file, made a slice at a time, so that the command never holds a whole series.
import { bytesOf } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import type { TaskOptions } from '../base/task.js';
import { decodeWith } from '../collection/series/decode-slices.js';
import type { Host } from '../collection/series/host.js';
import type { Slice } from '../collection/series/plane.js';
import type { Stack } from '../collection/series/stack.js';
import { checkShape, type Rescale, rescaleInto, rescalesOf } from '../collection/series/voxels.js';
import { type Modality, NO_MODALITY } from '../display/modality.js';
import type { Frame, PixelArray } from '../pixels/frame.js';
import { frameAttribute } from '../pixels/functional-groups.js';
import { niftiHeader } from './header.js';

/** The slope and intercept of all slices, if they have the same, and a header's single precision can hold them. */
function sharedRescale(rescales: readonly Rescale[]): Modality | undefined {
  const { slope, intercept } = rescales[0] ?? NO_MODALITY;
  const isShared = (one = NO_MODALITY): boolean =>
    !one.modalityLut && one.slope === slope && one.intercept === intercept;
  const fits = Math.fround(slope) !== 0 && [slope, intercept].map(Math.fround).every(Number.isFinite);
  return fits && rescales.every((one) => isShared(one)) ? { slope, intercept } : undefined;
}

/** What the headers say of the slices' samples. */
function compareSamples(slices: readonly Slice[]): { areAlike: boolean; areWide: boolean } {
  const frames = slices.filter(({ dataset }, i) => dataset !== slices[i - 1]?.dataset);
  const valuesOf = (keyword: 'BitsAllocated' | 'PixelRepresentation'): number[] => [
    ...new Set(frames.map(({ dataset }) => frameAttribute(dataset, 0, keyword) ?? 0)),
  ];
  const [depths, signs] = [valuesOf('BitsAllocated'), valuesOf('PixelRepresentation')];
  return { areAlike: depths.length === 1 && signs.length === 1, areWide: Math.max(...depths) > 16 };
}

/** The slices, each good until the next is asked for. A few arrays serve them all. */
async function* framesInTurn(host: Host, slices: readonly Slice[], task: TaskOptions): AsyncGenerator<Frame> {
  const [lent, free] = [new Map<number, PixelArray>(), [] as PixelArray[]];
  let model: Frame | undefined;
  const intoFor = (place: number): PixelArray | undefined =>
    model && lent.set(place, free.pop() ?? model.data.slice()).get(place);
  let place = 0;
  for await (const frame of decodeWith(host, slices, task, intoFor)) {
    model ??= { ...frame, data: frame.data.slice() };
    checkShape(frame, model, place);
    yield frame;
    const used = lent.get(place);
    if (used) free.push(used);
    lent.delete(place++);
  }
}

/** The header, and then each slice. A chunk is good until the next is asked for. */
export async function* chunksOfFile(
  host: Host,
  stacks: readonly Stack[],
  task: TaskOptions,
): AsyncGenerator<Uint8Array> {
  const slices = stacks.flatMap((stack) => stack.slices);
  const rescales = await rescalesOf(slices, task.signal);
  const { areAlike, areWide } = compareSamples(slices);
  const shared = areAlike ? sharedRescale(rescales) : undefined;
  let voxels: PixelArray | undefined;
  let place = 0;
  for await (const frame of framesInTurn(host, slices, task)) {
    if (voxels === undefined) {
      voxels = shared ? frame.data : new (areWide ? Float64Array : Float32Array)(frame.data.length);
      yield niftiHeader(stacks, { ...frame, data: voxels }, shared ?? NO_MODALITY);
    }
    if (!shared) rescaleInto(voxels, frame, rescales[place] ?? NO_MODALITY);
    else if (frame.data.constructor !== voxels.constructor)
      throw new DicomError('malformed', `The samples of slice ${place} are not of the type that those before it have`);
    yield bytesOf(shared ? frame.data : voxels);
    place++;
  }
}

/** Compresses with the runtime's own zlib, while the next chunks are being made. */
export async function* gzipped(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const stream = new CompressionStream('gzip');
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
  async function feed(): Promise<void> {
    try {
      for await (const chunk of chunks) await writer.write(chunk.slice());
    } finally {
      await writer.close();
    }
  }
  const feeding = feed();
  // Its failure is thrown below, once the output has ended.
  feeding.catch(() => undefined);
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value;
    await feeding;
  } finally {
    await reader.cancel();
  }
}
