import { dirname, relative } from 'node:path';
import type { Command } from 'commander';
import { DicomError } from '../../base/dicom-error.js';
import { phrase, quote } from '../../base/phrase.js';
import { printable, terminalSafeJson } from '../../base/printable.js';
import { inBatches } from '../../collection/batches.js';
import type { Dicomdir } from '../../collection/dicomdir/dicomdir.js';
import { foldPath, storedPath } from '../../collection/dicomdir/file-id.js';
import type { DirectoryRecord } from '../../collection/dicomdir/record.js';
import { CREATE_AFRESH } from '../../collection/dicomdir/write.js';
import { counted } from '../../collection/scan/outline.js';
import { UNPACK_FIRST } from '../../collection/zip/signature.js';
import {
  addFiles,
  type CreateDicomdirOptions,
  type CreatedDicomdir,
  createDicomdir,
  writeDicomdirFile,
} from '../../node/collection/create-dicomdir.js';
import { FileSetFolder } from '../../node/collection/file-set.js';
import { zipPathOf } from '../../node/collection/inputs.js';
import { type OpenedDicomdir, openDicomdir } from '../../node/collection/open-dicomdir.js';
import { type FoundFile, walkFolder } from '../../node/fs/walk-folder.js';
import type { Keyword } from '../../standard/dictionary.js';
import { addExamples, type ReadFlags } from '../shared/arguments.js';
import { FLAG_REMEDIES } from '../shared/failure.js';
import { note, noteWarnings, print, showProgress } from '../shared/terminal.js';

type ListFlags = ReadFlags & { json?: boolean };

const SHOWN: Partial<Record<string, Keyword[]>> = {
  PATIENT: ['PatientID', 'PatientName'],
  STUDY: ['StudyDate', 'StudyDescription', 'StudyInstanceUID'],
  SERIES: ['SeriesNumber', 'Modality', 'SeriesDescription', 'SeriesInstanceUID'],
};
const IDENTIFIERS: Keyword[] = ['PatientID', 'StudyInstanceUID', 'SeriesInstanceUID', 'ReferencedSOPInstanceUIDInFile'];
const DEEPEST_INDENT = 16;
const ON_A_TERMINAL = { onProgress: showProgress, remedies: FLAG_REMEDIES };
const DICOMDIR_HELP = 'a DICOMDIR, or the folder that holds it';

function* linesOf({ dicomdir, files }: OpenedDicomdir, json: boolean | undefined): Generator<string> {
  const found = new Map(files.map(({ record, file }) => [record, file]));
  const depths = new Map<DirectoryRecord | undefined, number>();
  for (const record of dicomdir.walk()) {
    const { type, dataset, parent } = record;
    const depth = (depths.get(parent) ?? -1) + 1;
    depths.set(record, depth);
    const path = storedPath(dataset) || undefined;
    const file = found.get(record);
    if (json) {
      const keys = [...dataset].filter(({ tag, keyword, items }) => keyword && !items && tag >= 0x00041500);
      const attributes = Object.fromEntries(keys.map(({ keyword, text }) => [keyword, text]));
      yield terminalSafeJson({ version: 1, depth, type, path, file, attributes });
    } else {
      const keys = (SHOWN[type] ?? ['InstanceNumber']).map((keyword) => dataset.element(keyword)?.text);
      const parts = [type, ...keys, path, path && file === undefined && '(missing)'].filter(Boolean);
      yield '  '.repeat(Math.min(depth, DEEPEST_INDENT)) + printable(parts.join('  '));
    }
  }
}

async function list(path: string, flags: ListFlags): Promise<void> {
  const opened = await openDicomdir(path, flags);
  for await (const lines of inBatches(linesOf(opened, flags.json), 256)) await print(`${lines.join('\n')}\n`);
  noteWarnings(opened.dicomdir.warnings);
}

function summarize(path: string, dicomdir: Dicomdir, skipped: CreatedDicomdir['skipped'] = []): void {
  noteWarnings(dicomdir.warnings);
  for (const { path: file, message, code } of skipped) note(`skipped: ${file}: ${message} [${code}]`);
  note(`${path} lists ${counted(dicomdir.files().length, 'file')}`);
  if (skipped.length > 0) process.exitCode = 1;
}

async function create(folder: string, flags: CreateDicomdirOptions): Promise<void> {
  const hint = (codes: readonly unknown[]): void => {
    if (codes.includes('file-id')) note(`hint: ${FLAG_REMEDIES.copyTo}`);
  };
  const created = await createDicomdir(folder, { ...flags, ...ON_A_TERMINAL }).catch((error) => {
    hint([error.code]);
    throw error;
  });
  summarize(created.path, created.dicomdir, created.skipped);
  hint(created.skipped.map(({ code }) => code));
}

/** Refuses a DICOMDIR with broken links, since writing it again would make it look sound. */
async function openToEdit(path: string): Promise<OpenedDicomdir> {
  if (zipPathOf(path)) throw new DicomError('unsupported', 'A DICOMDIR in a zip cannot be edited', UNPACK_FIRST);
  const opened = await openDicomdir(path);
  const fault = opened.dicomdir.warnings.find(({ code }) => code === 'record-link');
  if (fault) throw new DicomError(fault.code, fault.message, { ...CREATE_AFRESH, offset: fault.offset });
  new FileSetFolder(dirname(opened.path)).checkHolds(opened.path);
  return opened;
}

async function add(target: string, paths: string[]): Promise<void> {
  const { path, dicomdir, files } = await openToEdit(target);
  const folder = dirname(path);
  const listed = new Set(files.map((entry) => foldPath(entry.path)));
  function* unlisted(): Generator<FoundFile> {
    for (const root of paths)
      for (const found of walkFolder(root)) if (!listed.has(foldPath(relative(folder, found.path)))) yield found;
  }
  const skipped = await addFiles(dicomdir, folder, unlisted(), ON_A_TERMINAL);
  await writeDicomdirFile(path, dicomdir, { overwrite: true });
  summarize(path, dicomdir, skipped);
}

async function remove(target: string, names: string[], flags: { missing?: boolean }): Promise<void> {
  if (names.length === 0 && !flags.missing)
    throw new DicomError('invalid-argument', 'Name what to remove, or pass --missing');
  const { path, dicomdir, files } = await openToEdit(target);
  const present = new Set(files.filter(({ file }) => file !== undefined).map(({ record }) => record));
  const byPath = new Map(
    names.flatMap((name) => [name, relative(dirname(path), name)].map((one) => [foldPath(one), name])),
  );
  const wanted = new Set(names);
  const unmatched = new Set(names);
  const doomed = new Set<DirectoryRecord>();
  for (const record of dicomdir.walk()) {
    const fileId = storedPath(record.dataset);
    const ids = IDENTIFIERS.map((keyword) => record.dataset.element(keyword)?.text);
    const spellings = [...ids, fileId && byPath.get(foldPath(fileId))];
    const matches = spellings.filter((name) => name && wanted.has(name)) as string[];
    for (const name of matches) unmatched.delete(name);
    if (matches.length > 0 || (flags.missing && fileId !== '' && !present.has(record))) doomed.add(record);
  }
  for (const name of unmatched)
    throw new DicomError('invalid-argument', phrase`No record has the path or identifier ${quote(name)}`);
  const count = dicomdir.remove((record) => doomed.has(record));
  await writeDicomdirFile(path, dicomdir, { overwrite: true });
  noteWarnings(dicomdir.warnings.filter(({ code }) => code !== 'file-id'));
  note(`Removed ${counted(count, 'record')}; ${path} lists ${counted(dicomdir.files().length, 'file')}`);
}

export function addDicomdirCommand(program: Command): void {
  const command = program.command('dicomdir').description('list, create or edit the DICOMDIR of a file set');
  const addReadingFlags = (subcommand: Command): Command =>
    subcommand
      .option('--strict', 'fail where a repair or a stand-in key would be needed')
      .option('--character-set <term>', 'read text in this character set, such as GB18030');
  addReadingFlags(command.command('list', { isDefault: true }))
    .description('print the tree of records')
    .argument('<dicomdir>', 'a DICOMDIR, or the folder or zip that holds it')
    .option('--json', 'print a line of JSON for each record')
    .action(list);
  addReadingFlags(command.command('create'))
    .description('write the DICOMDIR of the DICOM files under a folder')
    .argument('<folder>', 'the root of the file set or, with --copy-to, a zip')
    .option('--copy-to <folder>', 'make the file set in this new folder, of copies with conforming names')
    .option('--file-set-id <id>', 'the name of the file set')
    .option('--overwrite', 'replace a DICOMDIR that is already there')
    .action(create);
  command
    .command('add')
    .description('list more files in a DICOMDIR, which is rewritten')
    .argument('<dicomdir>', DICOMDIR_HELP)
    .argument('<paths...>', 'files or folders inside the file set')
    .action(add);
  command
    .command('remove')
    .description('take records out of a DICOMDIR, which is rewritten; no file is deleted')
    .argument('<dicomdir>', DICOMDIR_HELP)
    .argument('[names...]', 'paths, Patient IDs, or the UIDs of studies, series or instances')
    .option('--missing', 'remove the records whose files are not there')
    .action(remove);
  addExamples(command, [
    'dicomdir /media/cdrom',
    'dicomdir create exported --copy-to disc --file-set-id STUDY1',
    'dicomdir add disc disc/EXTRA',
    'dicomdir remove disc --missing',
  ]);
}
