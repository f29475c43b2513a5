// Finding a frame is written once, as a generator that yields the spans it needs and is handed their bytes.
// One driver serves it from memory, the other from the source.
import type { Span } from '../dataset/store/byte-store.js';

export type ReadSteps<Result> = Generator<readonly Span[], Result, Uint8Array[]>;

const CONCURRENT_READS = 8;
/** Over a network, a gap this small costs less than another request. */
const BRIDGED_GAP = 16384;

export function readNow<Result>(steps: ReadSteps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value.map(({ store, start, length }) => store.require(start, length)));
  return step.value;
}

/** Runs of spans that are worth one read together. */
function batchesOf(spans: readonly Span[]): Span[][] {
  const batches: Span[][] = [];
  let end = -1;
  for (const [i, span] of spans.entries()) {
    const gap = span.start - end;
    const bridged = span.store.backing?.access === 'remote' ? BRIDGED_GAP : 8;
    if (i > 0 && span.store === spans[i - 1].store && gap >= 0 && gap <= bridged)
      batches[batches.length - 1].push(span);
    else batches.push([span]);
    end = span.start + span.length;
  }
  return batches;
}

async function readBatch(batch: Span[], signal: AbortSignal | undefined): Promise<Uint8Array[]> {
  const [{ store, start }] = batch;
  const last = batch[batch.length - 1];
  const bytes = await store.read(start, last.start + last.length - start, signal);
  return batch.map((span) => bytes.subarray(span.start - start, span.start - start + span.length));
}

export async function readSpans(spans: readonly Span[], signal: AbortSignal | undefined): Promise<Uint8Array[]> {
  const batches = batchesOf(spans);
  const parts: Uint8Array[][] = [];
  for (let i = 0; i < batches.length; i += CONCURRENT_READS) {
    parts.push(...(await Promise.all(batches.slice(i, i + CONCURRENT_READS).map((batch) => readBatch(batch, signal)))));
  }
  return parts.flat();
}

export async function readLater<Result>(steps: ReadSteps<Result>, signal?: AbortSignal): Promise<Result> {
  let step = steps.next();
  while (!step.done) {
    const views = step.value.map(({ store, start, length }) => store.view(start, length));
    step = steps.next(views.includes(undefined) ? await readSpans(step.value, signal) : (views as Uint8Array[]));
  }
  return step.value;
}
