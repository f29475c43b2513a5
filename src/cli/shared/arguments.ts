// Arguments and flags that several commands share.

import { type Command, InvalidArgumentError } from 'commander';
import { DicomError, messageOf } from '../../base/dicom-error.js';
import type { Dataset } from '../../dataset/dataset.js';
import { blockingSource } from '../../node/fs/blocking-source.js';
import { isSameFile } from '../../node/fs/paths.js';
import { open } from '../../node/open.js';
import type { OpenOptions } from '../../read/open.js';
import { parseTag } from '../../standard/dictionary.js';

/** The flags that `addHttpFlags` adds. */
export interface HttpFlags {
  header?: [name: string, value: string][];
  /** In seconds. */
  timeout?: number;
}

/** The flags that `addReadFlags` adds. */
export interface ReadFlags extends HttpFlags {
  strict?: boolean;
  characterSet?: string;
}

export const INPUTS_HELP = 'files, folders or zips; or one http(s) URL, or - for standard input';

export const isUrl = (name: string): boolean => /^https?:/i.test(name);

/** Throws for flags that cannot be obeyed. */
export function refuse(message: string): never {
  throw new DicomError('invalid-argument', message);
}

/** For a flag that can be given more than once. */
export function collect<Value>(convert: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, convert(text)];
}

/** Makes a parser's failure one that commander prints with the flag's name. */
export function asArgument<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

/** A keyword, or a tag such as 00100020 or (0010,0020). */
export const tagArgument = asArgument(parseTag);

export function wholeNumberArgument(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number.');
}

function headerArgument(text: string): [string, string] {
  const [, name, value] = /^([\w-]+):(.*)$/s.exec(text) ?? [];
  if (name) return [name, value.trim()];
  throw new InvalidArgumentError('Expected "Name: value".');
}

function secondsArgument(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a number of seconds.');
}

export function addHttpFlags(command: Command): Command {
  return command
    .option('--header <line>', 'send this HTTP header, as "Name: value" (repeatable)', collect(headerArgument))
    .option(
      '--timeout <seconds>',
      'give up on an HTTP answer that stalls this long; 0 for never (default: 300)',
      secondsArgument,
    );
}

export function httpOptionsOf({ header: headers, timeout }: HttpFlags): {
  headers?: [string, string][];
  timeout?: number;
} {
  return { headers, timeout: timeout && Math.ceil(timeout * 1000) };
}

export function addReadFlags(command: Command): Command {
  command
    .option('--strict', 'fail where the file would need a repair')
    .option('--character-set <term>', 'read text in this character set, such as GB18030');
  return addHttpFlags(command);
}

export function addExamples(command: Command, examples: readonly string[]): Command {
  return command.addHelpText('after', `\nExamples:\n${examples.map((line) => `  dicomet ${line}`).join('\n')}`);
}

/** Opens a path, a URL, or standard input for `-`. */
export function openInput(input: string, flags: ReadFlags, options: OpenOptions = {}): Promise<Dataset> {
  const { strict, characterSet } = flags;
  return open(input === '-' ? process.stdin : blockingSource(input), {
    strict,
    characterSet,
    ...httpOptionsOf(flags),
    ...options,
  });
}

/** `--overwrite` is for earlier output, never for the input. */
export function checkNotInput(path: string, input: string): void {
  if (isSameFile(path, input)) refuse(`${path} is the input, and is never replaced`);
}
