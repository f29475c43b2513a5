import { joinBytes, type OwnBytes } from '../base/bytes.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { allocateBytes } from '../dataset/store/computed-store.js';
import { isNativeSyntax } from '../standard/transfer-syntax.js';
import { assemble, emitFile } from './encoding/emit.js';
import { type FileLayout, layOutFile } from './encoding/file-layout.js';
import { checkWriteOptions, type WriteOptions } from './options.js';
import { checkPixelsAgree, hasTouchedPixels } from './pixel-agreement.js';
import { checkedSyntax, hasSource, readStructure } from './prepare.js';
import { snapshotOf } from './transcode/frame-source.js';
import { decompressIcons, needsRecoding, recode } from './transcode/recode.js';

interface PlannedFile {
  readonly layout: FileLayout;
  /** The options for reading the layout out. */
  readonly task: WriteOptions;
}

async function planFile(given: Dataset, options: WriteOptions, isStreamed: boolean): Promise<PlannedFile> {
  if (hasSource(given)) await readStructure(given, options.signal);
  const syntax = checkedSyntax(given, options);
  // The caller may go on editing while the pixels are checked.
  const dataset = hasTouchedPixels(given) ? snapshotOf(given) : given;
  if (dataset !== given) await checkPixelsAgree(dataset, options.signal);
  if (needsRecoding(dataset, syntax, options)) {
    const recoded = await recode(dataset, syntax, options, isStreamed || isNativeSyntax(syntax));
    return { layout: layOutFile(recoded, syntax, options), task: { signal: options.signal } };
  }
  const mayHoldCompressed = syntax !== dataset.transferSyntax && !isNativeSyntax(dataset.transferSyntax);
  const source = mayHoldCompressed ? snapshotOf(dataset) : dataset;
  if (mayHoldCompressed) await decompressIcons(source, syntax, options);
  return { layout: layOutFile(source, syntax, options), task: options };
}

/** The file in new arrays of bounded size. */
export async function* fileChunks(dataset: Dataset, options: WriteOptions): AsyncGenerator<Uint8Array> {
  const { layout, task } = await planFile(dataset, options, true);
  yield* emitFile(layout, task);
}

/**
 * The dataset as a file. What was not edited comes out as it was read. Another `transferSyntax` transcodes the
 * frames where it has to.
 *
 * @example
 * ```ts
 * dataset.set('PatientName', 'Doe^Jane');
 * const file = await write(dataset, { transferSyntax: 'jpeg-ls-lossless' });
 * ```
 * @throws A `DicomError`: `truncated`, `malformed` or `not-loaded` if part of the file that was read would be lost,
 * and `unsupported` if the transfer syntax cannot hold the pixels.
 */
export async function write(dataset: Dataset, options: WriteOptions = {}): Promise<OwnBytes> {
  checkDataset(dataset);
  checkWriteOptions(options);
  const { layout, task } = await planFile(dataset, options, false);
  const { header, body, isDeflated } = layout;
  if (isDeflated) {
    const chunks: Uint8Array[] = [];
    for await (const chunk of emitFile(layout, task)) chunks.push(chunk);
    return joinBytes(chunks) as OwnBytes;
  }
  const isInMemory = body.pieces.every(({ store }) => !store.backing);
  if (isInMemory && !task.onProgress) return assemble(header.pieces.concat(body.pieces));
  const bytes = allocateBytes(header.length + body.length);
  let offset = 0;
  for await (const chunk of emitFile(layout, task)) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/**
 * The bytes of `write` as a stream. Values that are still in their source pass through a part at a time.
 *
 * @example
 * ```ts
 * const response = new Response(writeStream(dataset), { headers: { 'Content-Type': 'application/dicom' } });
 * ```
 * @throws The stream fails with the errors of `write`.
 */
export function writeStream(dataset: Dataset, options: WriteOptions = {}): ReadableStream<OwnBytes> {
  checkDataset(dataset);
  checkWriteOptions(options);
  const canceled = new AbortController();
  const chunks = fileChunks(snapshotOf(dataset), { ...options, signal: options.signal ?? canceled.signal });
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value as OwnBytes);
    },
    async cancel(reason) {
      canceled.abort(reason);
      await chunks.return(undefined);
    },
  });
}
