import { checkObject, checkString, wrongArgument } from '../../base/arguments.js';
import type { BytesInput } from '../../base/bytes.js';
import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote, type Wording } from '../../base/phrase.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DataElement } from '../../dataset/element.js';
import { report } from '../../dataset/report.js';
import { isTruncated } from '../../dataset/store/load.js';
import type { DicomWarning } from '../../dataset/warning.js';
import type { ParseOptions } from '../../read/options.js';
import { parse } from '../../read/parse.js';
import type { Keyword } from '../../standard/dictionary.js';
import { DIRECTORY_RECORD_SEQUENCE, FIRST_ROOT_OFFSET } from '../../standard/tag.js';
import { generateUid } from '../../write/uid.js';
import { isBlob, pathOfFile } from '../scan/scan.js';
import { comparableName } from '../scan/tree.js';
import { fileIdOf, foldPath, leadsOutside, pathFinder, staysInside, storedPath, topDicomdir } from './file-id.js';
import { linkRecords } from './link.js';
import { NewRecord } from './make-record.js';
import { DICOMDIR_SOP_CLASS, type DirectoryRecord, descend, nodeOf, type RecordNode } from './record.js';
import { RECORD_TYPES, recordTypeOf } from './record-types.js';
import { ValuePool } from './value-pool.js';

/** Options for making a DICOMDIR. */
export interface DicomdirOptions {
  /** The name of the file set: up to 16 capitals, digits, spaces and underscores. */
  fileSetId?: string;
  /** Refuse a file that lacks a value which its record needs, in place of giving the record a stand-in. */
  strict?: boolean;
}

/** A file that a DICOMDIR lists. */
export interface DicomdirFile {
  /** The path from the DICOMDIR's folder, with slashes. It never leads out of it, but its letter case may be wrong. */
  readonly path: string;
  /** The record that names the file. */
  readonly record: DirectoryRecord;
}

const UNIQUE_KEYS: Partial<Record<string, Keyword>> = {
  PATIENT: 'PatientID',
  STUDY: 'StudyInstanceUID',
  SERIES: 'SeriesInstanceUID',
};
const INVENTED_ID = /^UNKNOWN\d+$/;

const textIn = (dataset: Dataset, keyword: Keyword): string => dataset.element(keyword)?.text ?? '';

/** The key of a patient who has no ID, and can be told apart only by name. */
const nameKey = (dataset: Dataset): string => `NAME ${comparableName(textIn(dataset, 'PatientName'))}`;

/** The key under which the record of a patient, study or series is looked up. */
function groupKey(type: string, dataset: Dataset): string | undefined {
  const keyword = UNIQUE_KEYS[type];
  const id = keyword && textIn(dataset, keyword);
  return keyword && (type === 'PATIENT' && id === '' ? nameKey(dataset) : `${type} ${id}`);
}

function keysOf({ type, dataset }: DirectoryRecord): string[] {
  const path = storedPath(dataset);
  const uid = textIn(dataset, 'ReferencedSOPInstanceUIDInFile');
  const name = type === 'PATIENT' && INVENTED_ID.test(textIn(dataset, 'PatientID')) && nameKey(dataset);
  const keys = [groupKey(type, dataset), name, path && `FILE ${foldPath(path)}`, uid && `INSTANCE ${uid}`];
  return keys.filter(Boolean) as string[];
}

function required(dataset: Dataset, keyword: Keyword, inMeta: Keyword): string {
  const uid = textIn(dataset, keyword) || textIn(dataset.meta, inMeta);
  if (uid === '') throw new DicomError('missing-attribute', `The file has no ${keyword}, which its record needs`);
  return uid;
}

/**
 * The directory of a file set, as a tree of records (PS3.3 Annex F).
 *
 * @example
 * ```ts
 * const dicomdir = new Dicomdir({ fileSetId: 'STUDY1' });
 * dicomdir.add('DICOM/IM0001', parse(bytes));
 * const file = writeDicomdir(dicomdir);
 * ```
 */
export class Dicomdir {
  /** The attributes of the file set, such as FileSetID. */
  readonly dataset: Dataset;
  private readonly values = new ValuePool();
  private roots: RecordNode[] = [];
  /** The records by `keysOf`. Made when a file is first added. */
  private known: Map<string, RecordNode> | undefined;

  /** Makes an empty directory. */
  constructor(options?: DicomdirOptions);
  /** @internal */
  constructor(options: DicomdirOptions, stored: Dataset);
  constructor(
    private readonly options: DicomdirOptions = {},
    stored?: Dataset,
  ) {
    checkObject(options);
    this.dataset = stored ?? new Dataset({ FileSetID: options.fileSetId ?? null });
    const { meta } = this.dataset;
    if (!meta.get('MediaStorageSOPClassUID')) meta.set('MediaStorageSOPClassUID', DICOMDIR_SOP_CLASS);
    if (!meta.get('MediaStorageSOPInstanceUID')) meta.set('MediaStorageSOPInstanceUID', generateUid());
    const items = stored?.get('DirectoryRecordSequence');
    if (stored && items?.length) this.roots = linkRecords(stored, items);
  }

  /** The top-level records, which are usually patients. */
  get records(): readonly DirectoryRecord[] {
    return this.roots;
  }

  /** What reading repaired, and which keys `add` had to invent. */
  get warnings(): readonly DicomWarning[] {
    return this.dataset.warnings;
  }

  /** Every record, each ahead of its children. */
  walk(): IterableIterator<DirectoryRecord> {
    return descend(this.roots);
  }

  /** The files that the records name. One whose path would leave the file set is left out, with a warning. */
  files(): DicomdirFile[] {
    const files: DicomdirFile[] = [];
    for (const record of this.walk()) {
      const path = storedPath(record.dataset);
      if (path === '') continue;
      if (staysInside(path)) files.push({ path, record });
      else {
        const { tag, offset = 0 } = record.dataset.element('ReferencedFileID') as DataElement;
        report(this.dataset.tape, { code: 'file-id', message: leadsOutside(path), offset, tag });
      }
    }
    return files;
  }

  /**
   * Lists the Part 10 file at `path`, such as `DICOM/IM0001`, under its patient, study and series, which are added if
   * they are new. Only its header is needed. If it fails, nothing has changed.
   *
   * @throws DicomError `file-id` if the path does not conform, or `invalid-argument` if the file is listed already.
   */
  add(path: string, file: Dataset): DirectoryRecord {
    checkString(path, 'a path in the file set');
    if (!(file instanceof Dataset)) throw wrongArgument('a Dataset', file, 'parse the file first');
    const fileId = fileIdOf(path);
    if (file.preamble === undefined && file.tape.bytes.length > 0)
      throw new DicomError('unsupported', 'A file set holds only Part 10 files', { remedy: 'convert this one first' });
    const sopClass = required(file, 'SOPClassUID', 'MediaStorageSOPClassUID');
    const uid = required(file, 'SOPInstanceUID', 'MediaStorageSOPInstanceUID');
    if (sopClass === DICOMDIR_SOP_CLASS) throw new DicomError('invalid-argument', 'A DICOMDIR cannot list a DICOMDIR');
    const twin = this.find(`FILE ${fileId}`) ?? this.find(`INSTANCE ${uid}`);
    const twinPath = twin && quote(storedPath(twin.dataset));
    if (twinPath) throw new DicomError('invalid-argument', phrase`The file is listed already, as ${twinPath}`);
    const type = recordTypeOf(sopClass);
    const levels = RECORD_TYPES[type].isRoot ? [] : Object.keys(UNIQUE_KEYS);
    const present = this.presentLevels(levels, file);
    const made = [...levels.slice(present.length), type].map((level) => new NewRecord(level, file, this.values));
    const invented = made.flatMap((one) => one.invented);
    if (invented.length > 0) this.warn(`${fileId} has no ${invented.join(', ')}; its records were given stand-ins`);
    if (present.length > 0) this.checkName(present[0], file, fileId);
    if (invented.includes('PatientID')) this.values.put(made[0].record, 'PatientID', this.unusedPatientId());
    const references = {
      ReferencedFileID: fileId.replaceAll('/', '\\'),
      ReferencedSOPClassUIDInFile: sopClass,
      ReferencedSOPInstanceUIDInFile: uid,
      ReferencedTransferSyntaxUIDInFile: textIn(file.meta, 'TransferSyntaxUID') || file.transferSyntax,
      ReferencedRelatedGeneralSOPClassUIDInFile: textIn(file, 'RelatedGeneralSOPClassUID'),
    };
    for (const [keyword, text] of Object.entries(references))
      if (text) this.values.put(made[made.length - 1].record, keyword as Keyword, text);
    return made.reduce((parent, one) => this.attach(one.record, parent), present.at(-1)) as RecordNode;
  }

  /**
   * Removes the records that match, with all that is under them, and the patients, studies and series that this leaves
   * empty. Returns how many records went. No file is deleted.
   */
  remove(matches: (record: DirectoryRecord) => boolean): number {
    if (typeof matches !== 'function') throw wrongArgument('a function that tests a record', matches);
    const all = [...descend(this.roots)];
    const gone = new Set<RecordNode | undefined>();
    for (const node of all) if ((node.parent && gone.has(node.parent)) || matches(node)) gone.add(node);
    for (const node of all.reverse()) {
      if (gone.has(node) || node.children.length === 0) continue;
      node.children = node.children.filter((child) => !gone.has(child));
      if (node.children.length === 0 && storedPath(node.dataset) === '') gone.add(node);
    }
    this.roots = this.roots.filter((node) => !gone.has(node));
    this.known = undefined;
    return gone.size;
  }

  private find(key: string): RecordNode | undefined {
    this.known ??= new Map([...descend(this.roots)].flatMap((node) => keysOf(node).map((one) => [one, node] as const)));
    return this.known.get(key);
  }

  /** The records of the file's patient, study and series, as far as there are any. */
  private presentLevels(levels: readonly string[], file: Dataset): RecordNode[] {
    const found = levels.map((level) => this.find(groupKey(level, file) as string));
    found.forEach((node, i) => {
      if (node === undefined || i === 0 || (node.parent && node.parent === found[i - 1])) return;
      const [inner, outer] = [levels[i].toLowerCase(), levels[i - 1].toLowerCase()];
      throw new DicomError('invalid-value', `The file's ${inner} is listed under another ${outer}`);
    });
    return found.filter((node) => node !== undefined);
  }

  private checkName(patient: RecordNode, file: Dataset, fileId: string): void {
    const [listed, own] = [patient.dataset, file].map((dataset) => comparableName(textIn(dataset, 'PatientName')));
    if (listed !== own)
      this.warn(phrase`${fileId} is of ${quote(own)}, but its Patient ID is listed for ${quote(listed)}`);
  }

  private unusedPatientId(): string {
    let number = this.roots.length + 1;
    while (this.find(`PATIENT UNKNOWN${number}`)) number++;
    return `UNKNOWN${number}`;
  }

  private warn(message: Wording): void {
    if (this.options.strict) throw new DicomError('assumed-attribute', message);
    report(this.dataset.tape, { code: 'assumed-attribute', message, offset: 0 });
  }

  private attach(dataset: Dataset, parent: RecordNode | undefined): RecordNode {
    const node = nodeOf(dataset, parent);
    (parent?.children ?? this.roots).push(node);
    for (const key of keysOf(node)) this.known?.set(key, node);
    return node;
  }
}

export function checkDicomdir(value: unknown): asserts value is Dicomdir {
  if (!(value instanceof Dicomdir)) throw wrongArgument('a Dicomdir, as parseDicomdir gives', value);
}

/**
 * Reads a DICOMDIR from its bytes. Offsets that miss their records are repaired, with a warning.
 *
 * @example
 * ```ts
 * for (const { path, record } of parseDicomdir(bytes).files()) console.log(path, record.type);
 * ```
 * @throws DicomError `missing-attribute` if the file is DICOM but no DICOMDIR, and whatever `parse` throws.
 */
export function parseDicomdir(
  input: BytesInput,
  options: Pick<ParseOptions, 'strict' | 'characterSet'> = {},
): Dicomdir {
  checkObject(options);
  const { strict, characterSet } = options;
  const dataset = parse(input, { strict, characterSet });
  const sequence = dataset.element(DIRECTORY_RECORD_SEQUENCE);
  if (sequence ? !sequence.items : !dataset.has(FIRST_ROOT_OFFSET) || dataset.get(FIRST_ROOT_OFFSET)) {
    const code = isTruncated(dataset) ? 'truncated' : sequence ? 'malformed' : 'missing-attribute';
    throw new DicomError(code, 'Not a DICOMDIR: it has no Directory Record Sequence that can be read');
  }
  const dicomdir = new Dicomdir({ strict }, dataset);
  // Listing the files raises the warnings about their paths.
  dicomdir.files();
  return dicomdir;
}

/**
 * Pairs a DICOMDIR's entries with the Files of the folder that holds it, in any letter case. The Files need their
 * `webkitRelativePath`, or that path as their name. `file` is undefined where one is missing.
 */
export function matchDicomdirFiles<Picked extends Blob>(
  dicomdir: Dicomdir,
  files: Iterable<Picked>,
): (DicomdirFile & { readonly file: Picked | undefined })[] {
  checkDicomdir(dicomdir);
  const list = typeof files?.[Symbol.iterator] === 'function' ? [...files] : undefined;
  if (!list?.every(isBlob)) throw wrongArgument('a list of Files', files);
  const byPath = new Map(list.map((file) => [pathOfFile(file), file]));
  const find = pathFinder(topDicomdir(byPath.keys()) ?? '', [...byPath.keys()]);
  return dicomdir.files().map((entry) => ({ ...entry, file: byPath.get(find(entry.path) as string) }));
}
