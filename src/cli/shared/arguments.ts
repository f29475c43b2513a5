// Arguments and flags that several commands share.
import { type Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { open } from '../../node/open.js';
import type { OpenOptions } from '../../read/open.js';
import { parseTag } from '../../standard/dictionary.js';

/** The flags that `addReadFlags` adds. */
export interface ReadFlags {
  strict?: boolean;
  characterSet?: string;
  header?: string[];
}

export const INPUT_HELP = 'a path, an http(s) URL, or - for standard input';

/** For a flag that can be given more than once. */
export function collect<Value>(convert: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, convert(text)];
}

/** A keyword, or a tag such as 00100020 or (0010,0020). */
export function tagArgument(text: string): number {
  try {
    return parseTag(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function wholeNumberArgument(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number.');
}

function headerArgument(text: string): string {
  if (/^[\w-]+:/.test(text)) return text;
  throw new InvalidArgumentError('Expected "Name: value".');
}

export function addReadFlags(command: Command): Command {
  return command
    .option('--strict', 'fail where the file would need a repair')
    .option('--character-set <term>', 'read text in this character set, such as GB18030')
    .option('--header <line>', 'send this HTTP header, as "Name: value" (repeatable)', collect(headerArgument));
}

export function addExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  dicomet ${line}`).join('\n')}`);
}

/** Opens a path, a URL, or standard input for `-`. */
export function openInput(input: string, flags: ReadFlags, options: OpenOptions = {}): Promise<Dataset> {
  const { strict, characterSet, header = [] } = flags;
  const headers = header.map((line): [string, string] => [
    line.slice(0, line.indexOf(':')),
    line.slice(line.indexOf(':') + 1).trim(),
  ]);
  return open(input === '-' ? process.stdin : input, { strict, characterSet, headers, ...options });
}
