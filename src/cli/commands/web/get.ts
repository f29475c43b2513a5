// `dicomet web get`. Each instance goes to its file as it arrives, so that none is held whole.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { joinBytes } from '../../../base/bytes.js';
import { DicomError } from '../../../base/dicom-error.js';
import { printable } from '../../../base/printable.js';
import type { Dataset } from '../../../dataset/dataset.js';
import { Connection, type Uids, uidsOf } from '../../../dicomweb/connection.js';
import { instanceParts, parsePart, syntaxDoubt } from '../../../dicomweb/retrieve.js';
import { makeFolder, writeWholeFileBlocking } from '../../../node/fs/whole-file.js';
import type { Part } from '../../../read/http/multipart.js';
import { withRetries } from '../../../read/http/retry.js';
import { type HttpFlags, httpOptionsOf } from '../../shared/arguments.js';
import { noteFailure } from '../../shared/failure.js';
import { counted, note, print, showProgress } from '../../shared/terminal.js';

interface GetFlags extends HttpFlags {
  out: string;
  syntax?: string;
  overwrite?: boolean;
}

/** The UIDs are looked for in this much of a file, and then in twice as much, until they are found. */
const FIRST_LOOK = 65536;
const SERIES_INSTANCE_UID = 0x0020000e;

/** A server's UID names a file only if it is one. Anything else is named by its hash. */
function fileNameOf(uid = ''): string {
  return /^\d([\d.]{0,126}\d)?$/.test(uid) ? uid : `x${createHash('sha256').update(uid).digest('hex').slice(0, 32)}`;
}

/** The start of the instance in a part, as far as its UIDs, and then all of its bytes. */
async function identify(part: Part): Promise<{ start: Dataset; chunks: AsyncIterable<Uint8Array> }> {
  const body = part.body[Symbol.asyncIterator]();
  const held: Uint8Array[] = [new Uint8Array(0)];
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield* held.splice(0);
    for (let next = await body.next(); !next.done; next = await body.next()) yield next.value;
  }
  for (let size = 0, enough = FIRST_LOOK; ; ) {
    const { done, value } = await body.next();
    if (!done) held.push(value);
    size += value?.length ?? 0;
    if (!done && size < enough) continue;
    const dataset = parsePart(joinBytes(held), part);
    // An element behind the UIDs shows that they are whole.
    if (done || [...dataset].some(({ tag }) => tag > SERIES_INSTANCE_UID)) return { start: dataset, chunks: chunks() };
    enough = 2 * size;
  }
}

export async function runGet(url: string, target: Uids, flags: GetFlags): Promise<void> {
  const connection = new Connection(url, httpOptionsOf(flags));
  const handled = new Set<string>();
  let saved = 0;
  await withRetries(connection.options, undefined, async () => {
    // After a broken connection, the instances that were saved come again.
    const earlier = new Set(handled);
    for await (const part of instanceParts(connection, target, { transferSyntax: flags.syntax })) {
      const { start, chunks } = await identify(part);
      const uids = uidsOf(start);
      const folder = join(flags.out, fileNameOf(uids.study), fileNameOf(uids.series));
      const path = join(folder, `${fileNameOf(uids.instance)}.dcm`);
      if (earlier.has(path)) continue;
      try {
        makeFolder(folder);
        // Of two instances with one UID, the second must not replace the first.
        await writeWholeFileBlocking(path, chunks, { overwrite: flags.overwrite && !handled.has(path) });
        await print(`${printable(path)}\n`);
        const doubt = syntaxDoubt(start, flags.syntax);
        if (doubt) note(`warning: ${printable(path)}: ${doubt}`);
        showProgress({ done: ++saved });
      } catch (error) {
        if (!(error instanceof DicomError) || error.code !== 'file-exists') throw error;
        noteFailure(error);
      }
      handled.add(path);
    }
  });
  note(`${counted(saved, 'instance')} saved`);
}
