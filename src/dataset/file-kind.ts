// What kind of file a dataset came from, and the transfer syntax that it really has.
import { TRANSFER_SYNTAX_UID } from '../standard/tag.js';
import { syntaxOf, TransferSyntax } from '../standard/transfer-syntax.js';
import { FILE_HAS_META, INFO_BIG_ENDIAN, INFO_IMPLICIT } from '../wasm/tape-layout.js';
import type { Dataset } from './dataset.js';

/** The format of a file. `part10` is an ordinary DICOM file, `raw` has no meta group, and the others are older. */
export type FileKind = 'part10' | 'raw' | 'acr-nema' | 'libido' | 'papyrus';

const PAPYRUS_GROUP = 0x00410000;
const PAPYRUS_IMAGES = 0x00411050;

/** LibIDO wrote its name in the byte order of the machine, so it may be swapped in pairs. */
export function isLibido(dataset: Dataset): boolean {
  return /^(ACRNEMA_LIBIDO|CANRME_AILIBOD)/.test(dataset.element('RecognitionCode')?.text ?? '');
}

/** The images of a Papyrus file. */
export function papyrusImages(dataset: Dataset): Dataset[] | undefined {
  const images = dataset.element(PAPYRUS_IMAGES)?.items;
  const creator = images && dataset.element(PAPYRUS_GROUP + 0x10)?.text;
  return creator === undefined || creator.startsWith('PAPYRUS') ? images : undefined;
}

export function fileKindOf(dataset: Dataset): FileKind {
  if (papyrusImages(dataset)) return 'papyrus';
  if (dataset.tape.flags & FILE_HAS_META || dataset.tape.bytes.length === 0) return 'part10';
  if (isLibido(dataset)) return 'libido';
  const isAcrNema = dataset.has('RecognitionCode') || (dataset.has('ImageDimensions') && !dataset.has('SOPClassUID'));
  return isAcrNema ? 'acr-nema' : 'raw';
}

/** The declared syntax, unless it is a plain one that the bytes contradict. */
export function transferSyntaxOf(dataset: Dataset): string {
  const { flags } = dataset.tape;
  // Too long a length leaves other bytes behind the UID's padding.
  const [declared] = (dataset.meta.storedElement(TRANSFER_SYNTAX_UID)?.withVr('UI').text ?? '').split(/[\0 ]/, 1);
  const syntax = syntaxOf(declared);
  // A private syntax says more than the bytes can, unless they are in the other byte order.
  const followsBytes =
    syntax.family === 'native' && !syntax.deflated && (!syntax.proprietary || flags & INFO_BIG_ENDIAN);
  if (declared !== '' && !followsBytes) return declared;
  if (flags & INFO_BIG_ENDIAN) return TransferSyntax['big-endian'];
  return flags & INFO_IMPLICIT ? TransferSyntax.implicit : TransferSyntax.explicit;
}
