// The reversible form: the originals of all that changed, in the Encrypted Attributes Sequence (PS3.15 E.1.1, E.1.2).

import { checkObject } from '../../base/arguments.js';
import { joinBytes } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { load } from '../../dataset/store/load.js';
import { elementFromBytes } from '../../dataset/values/assign.js';
import { parse } from '../../read/parse.js';
import {
  DEIDENTIFICATION_METHOD,
  DEIDENTIFICATION_METHOD_CODES,
  ENCRYPTED_ATTRIBUTES,
  ENCRYPTED_CONTENT,
  ENCRYPTED_CONTENT_SYNTAX,
  IDENTITY_REMOVED,
  isGroupLength,
  isMetaTag,
  MODIFIED_ATTRIBUTES,
  PIXEL_GROUP,
  SOP_INSTANCE_UID,
  SPECIFIC_CHARACTER_SET,
} from '../../standard/tag.js';
import { TransferSyntax } from '../../standard/transfer-syntax.js';
import { checkComplete } from '../../write/completeness.js';
import { assemble } from '../../write/encoding/emit.js';
import { encodeDataset } from '../../write/encoding/encode.js';
import { Layout } from '../../write/encoding/layout.js';
import { addFileHeader } from '../../write/encoding/meta.js';
import { RECORD_TAGS } from '../attributes/record.js';
import { textElement } from '../attributes/values.js';
import { addMeta, requireWhole, textAt } from '../file.js';
import { createOpener, type KeyMaterial, type Opener, type Sealer } from './envelope.js';

/** What opens the encrypted originals. */
export interface ReidentifyOptions {
  /** The RSA key of the certificate that the originals were encrypted for, as PEM or DER. */
  privateKey: KeyMaterial;
  /** The passphrase of an encrypted PEM key. */
  passphrase?: string;
  /** Stops the work with an `aborted` error. */
  signal?: AbortSignal;
}

/** GDCM restores no file without the instance's UID, and the text needs its character set. */
const ALWAYS_SAVED = [SPECIFIC_CHARACTER_SET, SOP_INSTANCE_UID, ...RECORD_TAGS, ENCRYPTED_ATTRIBUTES];

/** Pixels and the lengths of groups are not attributes to restore; nor is what belongs outside a data set. */
const isRestorable = (tag: number): boolean => tag >>> 16 !== PIXEL_GROUP && tag >>> 16 > 2 && !isGroupLength(tag);

function sequenceOf(owner: Dataset, tag: number, elements: Iterable<DataElement>): DataElement {
  const item = new Dataset();
  item.parent = owner;
  for (const element of elements) item.edit(element.tag, element);
  return elementFromBytes(owner, tag, 'SQ', undefined, { items: [item] });
}

/** A sequence in which anything changed is saved whole (note to step 5). */
export async function addOriginals(
  input: Dataset,
  output: Dataset,
  changed: readonly DataElement[],
  seal: Sealer,
  signal: AbortSignal | undefined,
): Promise<void> {
  const originals = changed.filter(({ tag }) => isRestorable(tag));
  for (const tag of ALWAYS_SAVED) {
    const element = input.element(tag);
    if (element) originals.push(element);
  }
  if (input.tape.backing) await load(input, { tags: originals.map(({ tag }) => tag), signal });
  const content = new Dataset();
  content.edit(MODIFIED_ATTRIBUTES, sequenceOf(content, MODIFIED_ATTRIBUTES, originals));
  const envelope = await seal(encodeDataset(content));
  const parts = [
    textElement(output, ENCRYPTED_CONTENT_SYNTAX, 'UI', TransferSyntax.explicit),
    elementFromBytes(output, ENCRYPTED_CONTENT, 'OB', envelope),
  ];
  output.edit(ENCRYPTED_ATTRIBUTES, sequenceOf(output, ENCRYPTED_ATTRIBUTES, parts));
}

function readOriginals(content: Uint8Array, syntax: string, dataset: Dataset): Dataset | undefined {
  // A meta group tells the reader the encoding, which it could not guess from one sequence.
  const header = new Layout();
  addFileHeader(header, new Dataset(), syntax);
  const decoded = parse(joinBytes([assemble(header.pieces), content]));
  checkComplete(decoded, {});
  // Other writers leave the character set to the file around the envelope.
  decoded.parent = dataset;
  return decoded.element(MODIFIED_ATTRIBUTES)?.items?.[0];
}

export async function restoreOriginals(dataset: Dataset, open: Opener, signal?: AbortSignal): Promise<Dataset> {
  await requireWhole(dataset, false, signal);
  const items = dataset.element(ENCRYPTED_ATTRIBUTES)?.items ?? [];
  if (items.length === 0)
    throw new DicomError('missing-attribute', 'The file has no EncryptedAttributesSequence, so it cannot be restored');
  await load(dataset, { tags: [ENCRYPTED_ATTRIBUTES], signal });
  const saved = items.flatMap((item) => {
    const envelope = item.element(ENCRYPTED_CONTENT)?.bytes;
    const content = envelope && open(envelope);
    return (content && readOriginals(content, textAt(item, ENCRYPTED_CONTENT_SYNTAX), dataset)) ?? [];
  });
  if (saved.length === 0)
    throw new DicomError('decryption-failed', 'The originals were encrypted for another key, or are damaged');
  const output = new Dataset();
  output.tape.transferSyntax = dataset.transferSyntax;
  for (const element of dataset)
    if (element.tag !== ENCRYPTED_ATTRIBUTES && !RECORD_TAGS.includes(element.tag)) output.setElement(element);
  for (const originals of saved)
    for (const element of originals) if (!isMetaTag(element.tag)) output.setElement(element);
  // Step 3 of E.1.2 holds even where the originals have a record of their own.
  for (const tag of [DEIDENTIFICATION_METHOD, DEIDENTIFICATION_METHOD_CODES]) output.delete(tag);
  output.set(IDENTITY_REMOVED, 'NO');
  addMeta(output, dataset);
  return output;
}

/**
 * A new dataset with the originals that `deidentify`, or another tool that follows PS3.15, encrypted into this one.
 *
 * @example
 * ```ts
 * const restored = await reidentify(parse(bytes), { privateKey: pem });
 * ```
 * @throws A `DicomError`: `missing-attribute` if it holds no originals, and `decryption-failed` for another key.
 */
export async function reidentify(dataset: Dataset, options: ReidentifyOptions): Promise<Dataset> {
  checkObject(options, 'options with a privateKey');
  return restoreOriginals(dataset, await createOpener(options.privateKey, options.passphrase), options.signal);
}
