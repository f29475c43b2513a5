import type { Dataset } from '../dataset/dataset.js';
import { completeScan, isPaused } from '../dataset/load.js';
import { DicomError } from '../errors/dicom-error.js';
import { throwIfAborted } from '../errors/task.js';
import { PIXEL_DATA } from '../standard/tag.js';
import { checkComplete } from './completeness.js';
import { allocate, assemble, lengthOf, readFile } from './emit.js';
import { type FileLayout, layOutFile } from './file-layout.js';
import type { WriteOptions } from './options.js';
import { isNativeSyntax, presentSyntax, targetSyntax } from './syntax.js';

/** Brings in what the layout depends on: every element, and the offset tables, which are checked. */
export async function readStructure(dataset: Dataset, signal: AbortSignal | undefined): Promise<void> {
  await completeScan(dataset, { signal });
  for (const { element } of dataset.walk()) {
    const table = element.tag === PIXEL_DATA ? element.fragments?.[0] : undefined;
    if (table) table.store.backing?.keep(table.start, await table.store.read(table.start, table.length, signal));
  }
}

async function layOut(dataset: Dataset, options: WriteOptions): Promise<FileLayout> {
  throwIfAborted(options.signal);
  if (isPaused(dataset) || dataset.tape.backing) await readStructure(dataset, options.signal);
  checkComplete(dataset, options);
  const syntax = targetSyntax(dataset, options);
  if (!isNativeSyntax(syntax) && syntax !== presentSyntax(dataset) && dataset.has('PixelData')) {
    throw new DicomError('unsupported', 'The pixels are not in this transfer syntax; transcode them first');
  }
  return layOutFile(dataset, syntax, options);
}

/** The file in new arrays of bounded size. */
export async function* fileChunks(dataset: Dataset, options: WriteOptions): AsyncGenerator<Uint8Array> {
  yield* readFile(await layOut(dataset, options), options);
}

/** The dataset as a file. What was not edited comes out as it was read. Progress counts bytes. */
export async function write(dataset: Dataset, options: WriteOptions = {}): Promise<Uint8Array> {
  const file = await layOut(dataset, options);
  const pieces = [...file.header.pieces, ...file.body.pieces];
  if (!file.isDeflated && !options.onProgress && pieces.every(({ store }) => !store.backing)) return assemble(pieces);
  const chunks: Uint8Array[] = [];
  for await (const chunk of readFile(file, options)) chunks.push(chunk);
  const bytes = allocate(lengthOf(chunks));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}

/** The bytes of `write` as a stream. Values that are still in their source pass through a part at a time. */
export function writeStream(dataset: Dataset, options: WriteOptions = {}): ReadableStream<Uint8Array> {
  const chunks = fileChunks(dataset.clone(), options);
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel() {
      await chunks.return(undefined);
    },
  });
}
