import type { Command } from 'commander';
import { DicomError } from '../../base/dicom-error.js';
import { printable } from '../../base/printable.js';
import { Dataset } from '../../dataset/dataset.js';
import type { DicomJson } from '../../dataset/json/json.js';
import { completeScan, isTruncated, load } from '../../dataset/store/load.js';
import { dump } from '../../formats/dump.js';
import { toDicomJson } from '../../formats/to-json.js';
import { isRegularFile } from '../../node/fs/paths.js';
import { jsonText } from '../../node/jobs/json-text.js';
import { describeTag } from '../../standard/dictionary.js';
import { isPrivateTag } from '../../standard/tag.js';
import {
  addExamples,
  addReadFlags,
  collect,
  INPUTS_HELP,
  openInput,
  type ReadFlags,
  tagArgument,
} from '../shared/arguments.js';
import { forEachFile } from '../shared/each-file.js';
import { FILES_FROM_HELP, isManyFiles, withListed } from '../shared/run.js';
import { note, noteWarnings, print } from '../shared/terminal.js';

interface DumpFlags extends ReadFlags {
  json?: boolean;
  tag?: number[];
  full?: boolean;
  filesFrom?: string;
}

type Show = (text: string) => Promise<void>;

function asText(dataset: Dataset, { tag: tags, full }: DumpFlags): string {
  const options = { maxValueLength: full || tags ? Infinity : undefined };
  if (!tags) return dump([...dataset.meta, ...dataset], options);
  const everything = [...dataset.meta.walk(), ...dataset.walk()].map(({ element }) => element);
  const chosen = everything.filter(({ tag }) => tags.includes(tag));
  return dump(chosen, options);
}

function topLevel(dataset: Dataset, tags: number[]): Dataset {
  const chosen = new Dataset();
  for (const element of [...dataset.meta, ...dataset])
    if (tags.includes(element.tag)) chosen.edit(element.tag, element);
  return chosen;
}

function noteAbsent(dataset: Dataset, { tag: tags = [], json }: DumpFlags, label?: string): void {
  const seen = json ? [...dataset] : [...dataset.walk()].map(({ element }) => element);
  const present = new Set([...dataset.meta, ...seen].map(({ tag }) => tag));
  for (const tag of tags)
    if (!present.has(tag)) note(`warning: ${label ? `${label}: ` : ''}${describeTag(tag)} is not in the file`);
}

function asJson(dataset: Dataset, { tag, full, json }: DumpFlags): DicomJson {
  return toDicomJson(tag ? topLevel(dataset, tag) : dataset, { bulkData: json && full ? 'inline' : 'omit' });
}

/**
 * For text, private elements get the vendors' names and VRs. That dictionary is loaded only for a file that has some,
 * or that cannot be opened twice. `--strict` judges a file by the standard alone.
 */
async function openNamed(input: string, flags: DumpFlags): Promise<Dataset> {
  if (flags.json || flags.strict) return openInput(input, flags);
  if (input !== '-' && isRegularFile(input)) {
    const plain = await openInput(input, flags);
    if (![...plain.walk()].some(({ element }) => isPrivateTag(element.tag))) return plain;
  }
  const { vendorDictionary } = await import('../../vendors/dictionary.js');
  const dataset = await openInput(input, flags, { privateDictionary: vendorDictionary });
  // A long value of unknown VR stays in the file, although the dictionary may now call it text.
  const tags = [...dataset.walk()]
    .map(({ element }) => element)
    .filter(({ items, rule, store, start, length }) => !items && rule.kind !== 'binary' && !store.view(start, length))
    .map(({ tag }) => tag);
  if (tags.length > 0) await load(dataset, { tags });
  return dataset;
}

/** Gives the text to `show`, and then throws if the file is cut off. With `label`, warnings name the file. */
async function dumpFile(input: string, flags: DumpFlags, show: Show, label?: string): Promise<void> {
  const dataset = await openNamed(input, flags);
  // Walking a remote file's fragments would cost a request for each.
  if (input === '-') await completeScan(dataset);
  if (flags.json && flags.full) await load(dataset, { tags: flags.tag });
  // The text shows numbers as they are stored, so only a conversion finds the bad ones.
  if (flags.strict && !flags.json) asJson(dataset, flags);
  const text = flags.json ? [...jsonText(asJson(dataset, flags))].join('').trimEnd() : asText(dataset, flags);
  noteWarnings(dataset.warnings, label);
  if (flags.tag) noteAbsent(dataset, flags, label);
  await show(text);
  if (isTruncated(dataset)) throw new DicomError('truncated', 'The file is cut off; what could be read is shown');
}

/** Each text under its path, or an array of JSON objects (PS3.18 section F.2.1). */
async function dumpMany(inputs: readonly string[], flags: DumpFlags): Promise<void> {
  let shown = 0;
  const showAs = (path: string) => (text: string) => {
    const isFirst = shown++ === 0;
    if (flags.json) return print(`${isFirst ? '' : ',\n'}${text}`);
    return print(`${isFirst ? '' : '\n'}# ${printable(path)}\n${text && `${text}\n`}`);
  };
  if (flags.json) await print('[');
  for (const input of inputs) await forEachFile(input, (path) => dumpFile(path, flags, showAs(path), path));
  if (flags.json) await print(']\n');
  if (shown === 0 && !process.exitCode) throw new DicomError('not-dicom', 'No DICOM file was found');
}

async function run(named: string[], flags: DumpFlags): Promise<void> {
  if (isManyFiles(named, undefined, flags)) return dumpMany(await withListed(named, flags), flags);
  await dumpFile(named[0], flags, (text) => print(text && `${text}\n`));
}

export function addDumpCommand(program: Command): void {
  const command = program
    .command('dump')
    .description('print the attributes of files')
    .argument('[inputs...]', INPUTS_HELP)
    .option('--json', 'print DICOM JSON (PS3.18 Annex F)')
    .option('--tag <tag>', 'print only this keyword or tag (repeatable)', collect(tagArgument))
    .option('--full', 'do not shorten long text; with --json, include binary values')
    .option('--files-from <list>', FILES_FROM_HELP)
    .action(run);
  addExamples(addReadFlags(command), [
    'dump image.dcm',
    'dump image.dcm --tag PatientName --tag 0020,000D',
    'dump https://example.org/image.dcm --json',
    'dump study --tag SeriesDescription',
  ]);
}
