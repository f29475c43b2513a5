// Fetches one frame in its stored transfer syntax (PS3.18 sections 8.7.3.3 and 10.4.1.1.4), as a dataset of its own.
import { Dataset } from '../dataset/dataset.js';
import { spanOf } from '../dataset/store/byte-store.js';
import { isOnServer } from '../dataset/store/load.js';
import { blankTape } from '../dataset/store/tape.js';
import { elementFromBytes, elementFromFragments } from '../dataset/values/assign.js';
import { leastNativeLength } from '../pixels/native.js';
import { collect, parameterOf } from '../read/http/multipart.js';
import { PIXEL_DATA, PIXEL_GROUP } from '../standard/tag.js';
import { isEncapsulatedSyntax, syntaxOf, TransferSyntax } from '../standard/transfer-syntax.js';
import type { Connection } from './connection.js';

const ACCEPT_FRAMES = 'multipart/related; type="application/octet-stream"; transfer-syntax=*';
const IMAGE_PIXEL_GROUP = 0x0028;

/** What each media type means without a transfer-syntax parameter (PS3.18 Table 8.7.3-5). */
const DEFAULT_SYNTAXES: Readonly<Record<string, string>> = {
  jpeg: TransferSyntax['jpeg-lossless'],
  'dicom-rle': TransferSyntax.rle,
  jls: TransferSyntax['jpeg-ls-lossless'],
  jp2: TransferSyntax['jpeg-2000-lossless'],
  jpx: TransferSyntax['jpeg-2000-multicomponent-lossless'],
  jphc: TransferSyntax['htj2k-lossless'],
  jxl: TransferSyntax['jpeg-xl-lossless'],
};

/** A frame as a server sent it. */
export interface SentFrame {
  readonly bytes: Uint8Array;
  /** That of the part, then that of the whole answer. */
  readonly contentTypes: readonly string[];
}

/** Undefined unless the answer has exactly one part. */
export async function requestFrame(
  connection: Connection,
  url: string,
  signal?: AbortSignal,
): Promise<SentFrame | undefined> {
  const response = await connection.get(url, ACCEPT_FRAMES, signal);
  let frame: SentFrame | undefined;
  for await (const { contentType, body } of connection.partsOf(response, url, signal)) {
    if (frame) return undefined;
    const contentTypes = [contentType, response.headers.get('Content-Type') ?? ''];
    frame = { bytes: await collect(body, connection.options), contentTypes };
  }
  return frame;
}

function syntaxOfFrame({ contentTypes }: SentFrame, dataset: Dataset): string {
  const stated = contentTypes.map((type) => parameterOf(type, 'transfer-syntax')).find((uid) => uid && uid !== '*');
  if (stated) return stated;
  const name = /image\/(?:x-)?([\w-]+)/i.exec(contentTypes.join())?.[1].toLowerCase();
  if (name === undefined) return TransferSyntax.explicit;
  // The server may have meant the syntax that its metadata names.
  if (isEncapsulatedSyntax(dataset.transferSyntax)) return dataset.transferSyntax;
  return Object.hasOwn(DEFAULT_SYNTAXES, name) ? DEFAULT_SYNTAXES[name] : '';
}

/**
 * Whether uncompressed bytes are sure to be as the metadata says. A server that decodes a color frame makes it
 * interleaved RGB and does not tell, and it may send compressed bytes without naming their syntax.
 */
function isAsDescribed(frame: Dataset, length: number, instance: Dataset): boolean {
  const expected = leastNativeLength((tag) => frame.element(tag));
  if (length !== expected && length !== expected + (expected % 2)) return false;
  const photometric = frame.get('PhotometricInterpretation') ?? '';
  if ((frame.get('SamplesPerPixel') ?? 1) === 1 || photometric.endsWith('_422')) return true;
  const isStoredSo = instance.meta.has('TransferSyntaxUID') && !isEncapsulatedSyntax(instance.transferSyntax);
  return isStoredSo || (photometric === 'RGB' && frame.get('PlanarConfiguration') !== 1);
}

/** A dataset of this one frame, which shares the instance's warnings; undefined if the frame's form is in doubt. */
export function datasetOfFrame(instance: Dataset, sent: SentFrame): Dataset | undefined {
  const frame = new Dataset(undefined, blankTape(instance.tape.options), 0);
  frame.tape.log = instance.tape.warningLog;
  for (const element of instance.group(IMAGE_PIXEL_GROUP)) {
    if (!element.items && element.keyword !== 'NumberOfFrames') frame.edit(element.tag, element);
  }
  const uid = syntaxOfFrame(sent, instance);
  const syntax = syntaxOf(uid);
  if (syntax.encapsulated && !syntax.video) {
    frame.tape.transferSyntax = uid;
    return frame.edit(PIXEL_DATA, elementFromFragments(frame, PIXEL_DATA, [new Uint8Array(0), sent.bytes].map(spanOf)));
  }
  const isLittleEndian = syntax.family === 'native' && !syntax.bigEndian && !syntax.proprietary;
  if (!isLittleEndian || !isAsDescribed(frame, sent.bytes.length, instance)) return undefined;
  const { tag, vr } = instance.group(PIXEL_GROUP).find(isOnServer) ?? { tag: PIXEL_DATA, vr: 'OW' };
  return frame.edit(tag, elementFromBytes(frame, tag, vr, sent.bytes));
}
