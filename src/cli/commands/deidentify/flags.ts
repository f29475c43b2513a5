// The flags of `dicomet deidentify`. The library is not imported here, so that other commands start without it.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { RETAIN_OPTIONS, type RetainOption } from '../../../deidentify/profile/row.js';
import type { SafePrivateElement } from '../../../deidentify/rules/rules.js';
import type { Rectangle } from '../../../pixels/frame.js';
import { addReadFlags, collect, type ReadFlags, tagArgument, wholeNumberArgument } from '../../shared/arguments.js';

export interface DeidentifyFlags extends ReadFlags {
  keyFile?: string;
  rules?: string;
  profile: boolean;
  retain?: RetainOption[][];
  safePrivate?: SafePrivateElement[];
  keep?: number[];
  remove?: number[];
  empty?: number[];
  replace?: [tag: number, value: string][];
  removePrivate?: boolean;
  removeRetired?: boolean;
  removeGroupLengths?: boolean;
  blank?: Rectangle[];
  certificate?: string;
  reidentify?: boolean;
  privateKey?: string;
  keepNames?: boolean;
  dicomdir?: boolean;
  report?: string;
  overwrite?: boolean;
  allowIncomplete?: boolean;
  workers?: number;
}

/** What has no meaning when the originals are being restored. */
const FORWARD_FLAGS = [
  ...['keyFile', 'rules', 'profile', 'retain', 'safePrivate', 'keep', 'remove', 'empty', 'replace', 'removePrivate'],
  ...['removeRetired', 'removeGroupLengths', 'blank', 'certificate', 'dicomdir', 'allowIncomplete'],
];

function safePrivateArgument(text: string): SafePrivateElement {
  const [, tag, creator] = /^(\(?\w{4},?\w{4}\)?),(.+)$/.exec(text) ?? [];
  if (creator === undefined) throw new InvalidArgumentError('Expected a tag and its creator: "0019,xx0C,ACME 1.0".');
  return { tag, creator };
}

function replacementArgument(text: string): [number, string] {
  const at = text.indexOf('=');
  if (at < 0) throw new InvalidArgumentError('Expected TAG=VALUE.');
  return [tagArgument(text.slice(0, at)), text.slice(at + 1)];
}

function blankArgument(text: string): Rectangle {
  if (!/^\d+(,\d+){3}$/.test(text)) throw new InvalidArgumentError('Expected X,Y,WIDTH,HEIGHT in pixels.');
  const [x, y, width, height] = text.split(',').map(Number);
  return { x, y, width, height };
}

export function addDeidentifyFlags(command: Command): Command {
  const options = RETAIN_OPTIONS.join(', ');
  const names = collect((text) => text.split(',').map((name) => name.trim()));
  const undo = new Option('--reidentify', 'restore the encrypted originals; needs --private-key');
  command
    .option('--key-file <file>', 'text file with the secret key; default: $DICOMET_KEY, or else a random key')
    .option('--retain <options>', `options of the profile, joined by commas: ${options}`, names)
    .option('--safe-private <tag,creator>', 'keep this private element (repeatable)', collect(safePrivateArgument))
    .option('--rules <file>', 'read rules from this JSON file; flags add to them')
    .option('--no-profile', 'apply only the rules, not the Basic Profile')
    .option('--keep <tag>', 'leave this attribute as it is (repeatable)', collect(tagArgument))
    .option('--remove <tag>', 'remove this attribute (repeatable)', collect(tagArgument))
    .option('--empty <tag>', 'empty this attribute (repeatable)', collect(tagArgument))
    .option('--replace <tag=value>', 'give this attribute a new value (repeatable)', collect(replacementArgument))
    .option('--remove-private', 'remove private elements, as the profile does')
    .option('--remove-group-lengths', 'remove group lengths, as the profile does')
    .option('--remove-retired', 'remove retired attributes')
    .option(
      '--blank <x,y,width,height>',
      'paint this rectangle black in every frame (repeatable)',
      collect(blankArgument),
    )
    .option('--certificate <file>', 'also store the originals, encrypted for this RSA certificate')
    .addOption(undo.conflicts(FORWARD_FLAGS))
    .option('--private-key <file>', "the certificate's key; its passphrase, if any, is $DICOMET_PASSPHRASE")
    .option('--keep-names', "keep file and folder names, which may hold a patient's")
    .option('--dicomdir', 'make a DICOMDIR of the output; default: if the input has one')
    .option('--no-dicomdir', 'make no DICOMDIR')
    .option('--report <file>', 'write what happened to each file as JSON Lines; it names the inputs')
    .option('--overwrite', 'replace output files that exist')
    .option('--allow-incomplete', 'write a file in which some bytes could not be read, without them')
    .option('--workers <count>', 'worker threads; 0 for none', wholeNumberArgument);
  return addReadFlags(command);
}
