import type { Command } from 'commander';
import { DicomError } from '../../base/dicom-error.js';
import { Dataset } from '../../dataset/dataset.js';
import { completeScan, isTruncated, load } from '../../dataset/store/load.js';
import { dump } from '../../formats/dump.js';
import { toDicomJson } from '../../formats/to-json.js';
import { describeTag } from '../../standard/dictionary.js';
import {
  addExamples,
  addReadFlags,
  collect,
  INPUT_HELP,
  openInput,
  type ReadFlags,
  tagArgument,
} from '../shared/arguments.js';
import { jsonText } from '../shared/json-text.js';
import { note, noteWarnings, print } from '../shared/terminal.js';

interface DumpFlags extends ReadFlags {
  json?: boolean;
  tag?: number[];
  full?: boolean;
}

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

function noteAbsent(dataset: Dataset, { tag: tags = [], json }: DumpFlags): void {
  const seen = json ? [...dataset] : [...dataset.walk()].map(({ element }) => element);
  const present = new Set([...dataset.meta, ...seen].map(({ tag }) => tag));
  for (const tag of tags) if (!present.has(tag)) note(`warning: ${describeTag(tag)} is not in the file`);
}

async function run(input: string, flags: DumpFlags): Promise<void> {
  const dataset = await openInput(input, flags);
  // Walking a remote file's fragments would cost a request for each.
  if (input === '-') await completeScan(dataset);
  if (flags.json && flags.full) await load(dataset, { tags: flags.tag });
  const bulkData = flags.full ? 'inline' : 'omit';
  const text = flags.json
    ? [...jsonText(toDicomJson(flags.tag ? topLevel(dataset, flags.tag) : dataset, { bulkData }))].join('').trimEnd()
    : asText(dataset, flags);
  noteWarnings(dataset.warnings);
  if (flags.tag) noteAbsent(dataset, flags);
  if (text !== '') await print(`${text}\n`);
  if (isTruncated(dataset)) throw new DicomError('truncated', 'The file is cut off; what could be read is shown');
}

export function addDumpCommand(program: Command): void {
  const command = program
    .command('dump')
    .description("print a file's attributes")
    .argument('<file>', INPUT_HELP)
    .option('--json', 'print DICOM JSON (PS3.18 Annex F)')
    .option('--tag <tag>', 'print only this keyword or tag (repeatable)', collect(tagArgument))
    .option('--full', 'do not shorten long text; with --json, include binary values')
    .action(run);
  addExamples(addReadFlags(command), [
    'dump image.dcm',
    'dump image.dcm --tag PatientName --tag 0020,000D',
    'dump https://example.org/image.dcm --json',
  ]);
}
