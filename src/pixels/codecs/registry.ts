import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { throwIfAborted } from '../../base/task.js';
import { isEncapsulatedSyntax, TransferSyntax } from '../../standard/transfer-syntax.js';
import { hasUidForm, listUids, uidName } from '../../standard/uid-name.js';
import type { DecodeOptions } from '../frame.js';
import type { Codec, DecodeContext, DecodedSamples } from './codec.js';
import { extendedJpegCodec } from './jpeg/extended.js';
import { losslessJpegCodec } from './jpeg/lossless.js';
import { jpeg2000Codec } from './jpeg-2000/codec.js';
import { charls } from './packaged/charls.js';
import { libjpegTurbo } from './packaged/libjpeg-turbo.js';
import { libjxl } from './packaged/libjxl.js';
import { openjpeg } from './packaged/openjpeg.js';
import { openjph } from './packaged/openjph.js';
import { deflatedFramesCodec, uncompressedCodec } from './plain.js';
import { rleCodec } from './rle.js';

/** What can be done with one compressed transfer syntax. An empty list means that a codec is missing. */
export interface SyntaxSupport {
  /** The UID of the syntax. */
  readonly transferSyntax: string;
  /** Its name in the standard, if it has one. */
  readonly name: string | undefined;
  /** The names of the codecs that decode it, the preferred one first. */
  readonly decoders: string[];
  /** The names of the codecs that encode it, the preferred one first. */
  readonly encoders: string[];
}

type Decoder = Codec & Required<Pick<Codec, 'decode'>>;
type Encoder = Codec & Required<Pick<Codec, 'encode'>>;

const USE_DECODE_FRAME = { remedy: 'use decodeFrame' };
const ADD_A_CODEC = { remedy: 'add one with registerCodec' };

/** The codecs that come from the `@cornerstonejs/codec-*` packages. Each imports its binary on first use. */
export const packagedCodecs: readonly Codec[] = [libjpegTurbo, charls, openjpeg, openjph, libjxl];

let added: readonly Codec[] = [];

function allCodecs(): Codec[] {
  const ours = [rleCodec, losslessJpegCodec, extendedJpegCodec, jpeg2000Codec, deflatedFramesCodec, uncompressedCodec];
  return [...added, ...ours, ...packagedCodecs];
}

/**
 * Adds a codec, which is preferred to those before it. Returns a function that removes it.
 *
 * @example
 * ```ts
 * const remove = registerCodec({ name: 'mine', decodes: [TransferSyntax.rle], decode });
 * ```
 * @throws {DicomError} `invalid-argument` for a codec without a name or a function.
 */
export function registerCodec(codec: Codec): () => void {
  if (!codec?.name || (!codec.decode && !codec.encode)) {
    throw new DicomError('invalid-argument', 'A codec needs a name, and a decode or an encode function');
  }
  added = [codec, ...added];
  return () => {
    added = added.filter((other) => other !== codec);
  };
}

/** Every compressed transfer syntax of the standard or of an added codec, with the codecs that serve it. */
export function codecSupport(): SyntaxSupport[] {
  const codecs = allCodecs();
  const served = codecs.flatMap(({ decodes = [], encodes = [] }) => [...decodes, ...encodes]);
  return [...new Set([...listUids().filter(isEncapsulatedSyntax), ...served])].map((uid) => ({
    transferSyntax: uid,
    name: uidName(uid),
    decoders: codecs.filter((codec) => codec.decode && codec.decodes?.includes(uid)).map(({ name }) => name),
    encoders: codecs.filter((codec) => codec.encode && codec.encodes?.includes(uid)).map(({ name }) => name),
  }));
}

/** A transfer syntax for a message. */
export function describeSyntax(uid: string): string {
  return uidName(uid) ?? (hasUidForm(uid) ? `"${uid.slice(0, 64)}"` : 'a transfer syntax whose UID is malformed');
}

function byName<Kind extends Codec>(codecs: Kind[], name: string, role: string): Kind {
  const codec = codecs.find((candidate) => candidate.name === name);
  if (codec) return codec;
  const names = codecs.map((candidate) => candidate.name).join(', ');
  throw new DicomError('codec-unavailable', phrase`no ${role} is named ${quote(name)}; there are ${names}`);
}

function findDecoder(stream: Uint8Array, context: DecodeContext, decoders: Decoder[]): Decoder {
  const { transferSyntax } = context;
  const declared = decoders.filter(({ decodes }) => decodes?.includes(transferSyntax));
  const fitting = declared.find((codec) => codec.recognizes?.(stream) ?? true);
  if (fitting) return fitting;
  const other = decoders.find((codec) => codec.recognizes?.(stream));
  if (other) {
    const loss = other.decodes?.includes(TransferSyntax['jpeg-baseline']) ? ', which is lossy' : '';
    const label = describeSyntax(transferSyntax);
    context.warn('stream-format', `labeled ${label}, but the stream is one for ${other.name}${loss}`);
    return other;
  }
  // A built-in codec of the syntax can best say what is wrong with the stream.
  if (declared.length > 0) return declared.find((codec) => !added.includes(codec)) ?? declared[declared.length - 1];
  throw new DicomError('codec-unavailable', `no codec decodes ${describeSyntax(transferSyntax)}`, ADD_A_CODEC);
}

/** The decoder for a stream, by its own markers first and by the transfer syntax second. */
export function chooseDecoder(
  stream: Uint8Array,
  context: DecodeContext,
  options: DecodeOptions,
  now: boolean,
): Decoder {
  const all = allCodecs().filter((codec): codec is Decoder => codec.decode !== undefined);
  const codec = options.codec === undefined ? findDecoder(stream, context, all) : byName(all, options.codec, 'decoder');
  if (!now || codec.load === undefined) return codec;
  throw new DicomError('codec-unavailable', `the codec ${codec.name} has to be loaded`, USE_DECODE_FRAME);
}

async function decodeWith(
  codec: Decoder,
  stream: Uint8Array,
  context: DecodeContext,
  signal?: AbortSignal,
): Promise<DecodedSamples> {
  if (codec.load) await codec.load('decode');
  throwIfAborted(signal);
  return codec.decode(stream, context);
}

export async function decodeStream(
  stream: Uint8Array,
  context: DecodeContext,
  options: DecodeOptions,
): Promise<DecodedSamples> {
  const codec = chooseDecoder(stream, context, options, false);
  try {
    return await decodeWith(codec, stream, context, options.signal);
  } catch (error) {
    // libjpeg-turbo overlooks some damage that our decoder refuses, and a doubtful picture is of more use than none.
    const isDamaged = error instanceof DicomError && error.code === 'corrupt-frame';
    if (!isDamaged || codec !== extendedJpegCodec || options.codec || !libjpegTurbo.recognizes?.(stream)) throw error;
    const samples = await decodeWith(libjpegTurbo as Decoder, stream, context).catch(() => Promise.reject(error));
    context.warn('stream-markers', phrase`${error.problem}; libjpeg-turbo decoded it, and its pixels may be wrong`);
    return samples;
  }
}

export function decodeStreamSync(stream: Uint8Array, context: DecodeContext, options: DecodeOptions): DecodedSamples {
  const codec = chooseDecoder(stream, context, options, true);
  const decoded = codec.decode(stream, context);
  if (!('then' in decoded)) return decoded;
  decoded.catch(() => undefined);
  throw new DicomError('codec-unavailable', `the codec ${codec.name} is asynchronous`, USE_DECODE_FRAME);
}

export function chooseEncoder(transferSyntax: string, name?: string): Encoder {
  const encoders = allCodecs().filter(
    (codec): codec is Encoder => !!codec.encode && !!codec.encodes?.includes(transferSyntax),
  );
  if (encoders.length > 0) return name === undefined ? encoders[0] : byName(encoders, name, 'encoder for this syntax');
  throw new DicomError('codec-unavailable', `No codec encodes ${describeSyntax(transferSyntax)}`, ADD_A_CODEC);
}
