// Which transfer syntax a dataset is written in, and how that syntax encodes elements.

import { checkString } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { imageOf } from '../pixels/image.js';
import { isTooShortForNative } from '../pixels/native.js';
import { PIXEL_DATA, TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import {
  isEncapsulatedSyntax,
  isNativeSyntax,
  syntaxOf,
  TransferSyntax,
  type TransferSyntaxName,
} from '../standard/transfer-syntax.js';
import { hasUidForm } from '../standard/uid-name.js';
import { INFO_BIG_ENDIAN, INFO_IMPLICIT } from '../wasm/tape-layout.js';
import type { FileFormat, FileLayoutOptions, TransferSyntaxKey } from './options.js';

const FORMATS: readonly FileFormat[] = ['part10', 'raw', 'acr-nema', 'libido'];

export function syntaxUid(key: TransferSyntaxKey): string {
  checkString(key, "a transfer syntax, such as 'rle'");
  if (Object.hasOwn(TransferSyntax, key)) return TransferSyntax[key as TransferSyntaxName];
  if (key.length <= 64 && key.includes('.') && hasUidForm(key)) return key;
  const remedy = `give a UID or one of ${Object.keys(TransferSyntax).join(', ')}`;
  throw new DicomError('invalid-argument', phrase`${quote(key)} is no transfer syntax`, { remedy });
}

/** INFO_IMPLICIT and INFO_BIG_ENDIAN, as a tape has them. */
export function encodingOf(syntax: string): number {
  const { implicit, bigEndian } = syntaxOf(syntax);
  return (implicit ? INFO_IMPLICIT : 0) | (bigEndian ? INFO_BIG_ENDIAN : 0);
}

export function isAcrNema(format: FileFormat | undefined): boolean {
  return format === 'acr-nema' || format === 'libido';
}

/** Some writers store a compressed frame as a plain value, with no items around it. */
export function isBareStream(dataset: Dataset, element: DataElement): boolean {
  const { owner } = element;
  if (element.fragments || element.offset === undefined || element.length === 0 || owner.parent) return false;
  if (!isEncapsulatedSyntax(owner.transferSyntax) || !dataset.has('Rows')) return false;
  return isTooShortForNative({ ...imageOf(dataset), element });
}

/** The syntax that the dataset's pixels are really in. They may have been set, or have come from another file. */
export function presentSyntax(dataset: Dataset): string {
  const element = dataset.element(PIXEL_DATA);
  const stated = dataset.transferSyntax;
  if (element === undefined || (element.length === 0 && !element.fragments)) return stated;
  if (element.fragments || isBareStream(dataset, element)) return element.owner.transferSyntax;
  const isForeign = element.offset === undefined && !isNativeSyntax(stated);
  return isForeign || isEncapsulatedSyntax(stated) ? TransferSyntax.explicit : stated;
}

function syntaxSetByCaller(dataset: Dataset): string | undefined {
  const uid = (dataset.edits?.get(TRANSFER_SYNTAX_UID) ?? dataset.meta.edits?.get(TRANSFER_SYNTAX_UID))?.text;
  return uid && uid !== dataset.transferSyntax ? syntaxUid(uid) : undefined;
}

/** The syntax to write: the option, else one that was set in the meta group, else the present one. */
export function targetSyntax(dataset: Dataset, { transferSyntax, format = 'part10' }: FileLayoutOptions): string {
  if (!FORMATS.includes(format)) {
    const remedy = `there are ${FORMATS.join(', ')}`;
    throw new DicomError('invalid-argument', phrase`${quote(String(format))} is no format`, { remedy });
  }
  const asked = transferSyntax === undefined ? undefined : syntaxUid(transferSyntax);
  const syntax = asked ?? syntaxSetByCaller(dataset) ?? presentSyntax(dataset);
  if (format === 'part10') return syntax;
  // With no meta group to name the syntax, it must be one that a reader can tell from the elements.
  const fallback = isAcrNema(format) ? TransferSyntax.implicit : TransferSyntax.explicit;
  if ([TransferSyntax.implicit, TransferSyntax['big-endian'], fallback].includes(syntax as never)) return syntax;
  if (asked === undefined) return fallback;
  const allowed = isAcrNema(format) ? 'implicit or big-endian' : 'implicit, explicit or big-endian';
  throw new DicomError('invalid-argument', `The format ${format} has no meta group, so its syntax must be ${allowed}`);
}
