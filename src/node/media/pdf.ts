// Encapsulated PDF (PS3.3 section A.45.1).

import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { Dataset } from '../../dataset/dataset.js';
import { isCutOff, load } from '../../dataset/store/load.js';
import { commonAttributes } from '../../write/images/create.js';

const MIME_TYPE = 'application/pdf';
/** PDF readers look this far for the header. */
const HEADER_REACH = 1024;

export function isPdf(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(0, HEADER_REACH)).includes('%PDF-');
}

export function fromPdf(bytes: Uint8Array): Dataset {
  return new Dataset({
    ...commonAttributes(),
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.104.1',
    Modality: 'DOC',
    Laterality: undefined,
    ConversionType: 'WSD',
    AcquisitionDateTime: null,
    // A report usually names its patient, and nothing here can tell that it does not.
    BurnedInAnnotation: 'YES',
    DocumentTitle: null,
    ConceptNameCodeSequence: [],
    MIMETypeOfEncapsulatedDocument: MIME_TYPE,
    EncapsulatedDocument: bytes,
    EncapsulatedDocumentLength: bytes.length,
  });
}

export async function toPdf(dataset: Dataset): Promise<Uint8Array> {
  await load(dataset, { tags: ['EncapsulatedDocument'] });
  const document = dataset.element('EncapsulatedDocument');
  if (document && isCutOff(document)) throw new DicomError('truncated', 'The file is cut off inside its document');
  const bytes = document?.bytes;
  if (!bytes?.length) throw new DicomError('unsupported', 'The file holds no PDF: it has no Encapsulated Document');
  if (!isPdf(bytes)) {
    const type = dataset.get('MIMETypeOfEncapsulatedDocument') ?? '';
    throw new DicomError('unsupported', phrase`The file holds a document of the type ${quote(type)}, which is no PDF`);
  }
  // A document of odd length is padded with a zero. Older files do not say whether it was.
  const stated = dataset.get('EncapsulatedDocumentLength');
  const isPadded = stated === bytes.length - 1 || (stated !== bytes.length && bytes.at(-1) === 0);
  return isPadded ? bytes.subarray(0, -1) : bytes;
}
