// Retrieves whole instances, by WADO-RS (PS3.18 section 10.4).
import { checkObject } from '../base/arguments.js';
import { DicomError, inContext } from '../base/dicom-error.js';
import { printable } from '../base/printable.js';
import { type TaskOptions, throwIfAborted } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { report } from '../dataset/report.js';
import { explainNotDicom } from '../read/foreign.js';
import { collect, type Part } from '../read/http/multipart.js';
import { retrier } from '../read/http/retry.js';
import { parse } from '../read/parse.js';
import { ACCEPT_INSTANCES } from '../read/sources/http.js';
import type { TransferSyntaxKey } from '../write/options.js';
import { syntaxUid } from '../write/syntax.js';
import { type Connection, type DicomWebTarget, pathOf, type Uids, uidsOf } from './connection.js';

/** The options of `retrieve`. `onProgress` is told how many instances have come. */
export interface RetrieveOptions extends TaskOptions {
  /** Have the server convert to this syntax, a short name or a UID. By default instances come as they are stored. */
  transferSyntax?: TransferSyntaxKey;
}

const NOT_ACCEPTABLE = [400, 406];

/** The parts of one answer. Where a server cannot send instances as they are stored, it sends its default. */
export async function* instanceParts(
  connection: Connection,
  uids: Uids,
  { transferSyntax, signal }: RetrieveOptions,
): AsyncGenerator<Part> {
  const url = connection.urlOf(pathOf(uids));
  const accept = ACCEPT_INSTANCES.replace('*', transferSyntax === undefined ? '*' : syntaxUid(transferSyntax));
  const response = await connection.get(url, accept, signal).catch((error) => {
    if (transferSyntax !== undefined || !NOT_ACCEPTABLE.includes(error.status)) throw error;
    return connection.get(url, accept.slice(0, accept.lastIndexOf(';')), signal);
  });
  yield* connection.partsOf(response, url, signal);
}

/** The dataset in the bytes of a part, or in its first bytes. */
export function parsePart(bytes: Uint8Array, { contentType }: Part): Dataset {
  try {
    return parse(bytes);
  } catch (thrown) {
    const error = explainNotDicom(thrown, bytes, contentType);
    throw error instanceof DicomError ? inContext(error, 'Cannot read a retrieved instance') : error;
  }
}

/** A server that cannot convert an instance may send it in its default syntax (PS3.18 section 8.7.3.1). */
export function syntaxDoubt({ transferSyntax }: Dataset, asked: TransferSyntaxKey | undefined): string | undefined {
  if (asked === undefined || syntaxUid(asked) === transferSyntax) return undefined;
  return `The server sent the transfer syntax ${printable(transferSyntax)}, not ${syntaxUid(asked)}`;
}

/** An answer that breaks off is asked for again, and the instances that were given are then passed over. */
export async function* retrieve(
  connection: Connection,
  target: DicomWebTarget,
  options: RetrieveOptions = {},
): AsyncGenerator<Dataset> {
  checkObject(options);
  const uids = uidsOf(target);
  const retry = retrier(connection.options, options.signal);
  const given = new Set<string | undefined>();
  for (let done = 0, isRepeat = false; ; isRepeat = true) {
    try {
      for await (const part of instanceParts(connection, uids, options)) {
        const dataset = parsePart(await collect(part.body, connection.options), part);
        const uid = dataset.get('SOPInstanceUID');
        throwIfAborted(options.signal);
        if (isRepeat && uid && given.has(uid)) continue;
        given.add(uid);
        const message = syntaxDoubt(dataset, options.transferSyntax);
        if (message) report(dataset.tape, { code: 'server-warning', message, offset: 0 });
        options.onProgress?.({ done: ++done });
        yield dataset;
      }
      return;
    } catch (error) {
      await retry(error);
    }
  }
}
