// The flags of `dicomet deidentify`. The library is not imported here, so that other commands start without it.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { CLEAN_OPTIONS, type CleanOption, RETAIN_OPTIONS, type RetainOption } from '../../../deidentify/profile/row.js';
import type { SafePrivateElement } from '../../../deidentify/rules/rules.js';
import type { Rectangle } from '../../../pixels/frame.js';
import { addReadFlags, collect, type ReadFlags } from '../../shared/arguments.js';
import { addRunFlags, type RunFlags } from '../../shared/run.js';

export interface DeidentifyFlags extends ReadFlags, RunFlags {
  keyFile?: string;
  rules?: string;
  profile: boolean;
  retain?: RetainOption[][];
  clean?: CleanOption[][];
  poolAges?: boolean;
  safePrivate?: SafePrivateElement[];
  keep?: string[];
  remove?: string[];
  empty?: string[];
  replace?: [key: string, value: string][];
  add?: [key: string, value: string][];
  removePrivate?: boolean;
  removeRetired?: boolean;
  removeGroupLengths?: boolean;
  blank?: Rectangle[];
  listActions?: boolean;
  subjects?: string;
  crosswalk?: string;
  quarantine?: string;
  certificate?: string;
  reidentify?: boolean;
  privateKey?: string;
  keepNames?: boolean;
  dicomdir?: boolean;
  allowIncomplete?: boolean;
}

/** What has no meaning when the originals are being restored. */
const FORWARD_FLAGS = `keyFile rules profile retain clean poolAges safePrivate keep remove empty replace add removePrivate
  removeRetired removeGroupLengths blank listActions subjects crosswalk quarantine certificate dicomdir allowIncomplete`;

function safePrivateArgument(text: string): SafePrivateElement {
  const [, tag, creator] = /^(\(?\w{4},?\w{4}\)?),(.+)$/.exec(text) ?? [];
  if (creator === undefined) throw new InvalidArgumentError('Expected a tag and its creator: "0019,xx0C,ACME 1.0".');
  return { tag, creator };
}

function valueArgument(text: string): [string, string] {
  const at = text.indexOf('=');
  if (at < 0) throw new InvalidArgumentError('Expected TAG=VALUE.');
  return [text.slice(0, at), text.slice(at + 1)];
}

function blankArgument(text: string): Rectangle {
  if (!/^\d+(,\d+){3}$/.test(text)) throw new InvalidArgumentError('Expected X,Y,WIDTH,HEIGHT in pixels.');
  const [x, y, width, height] = text.split(',').map(Number);
  return { x, y, width, height };
}

export function addDeidentifyFlags(command: Command): Command {
  const names = collect((text) => text.split(',').map((name) => name.trim()));
  const [keys, values] = [collect(String), collect(valueArgument)];
  const undo = new Option('--reidentify', 'restore the encrypted originals; needs --private-key');
  command
    .optionsGroup('The profile:')
    .option('--key-file <file>', 'text file with the secret key; default: $DICOMET_KEY, or else a random key')
    .option('--retain <options>', `keep these, joined by commas: ${RETAIN_OPTIONS.join(', ')}`, names)
    .option('--clean <options>', `keep these, less the identity found in them: ${CLEAN_OPTIONS.join(', ')}`, names)
    .option('--pool-ages', 'write every kept age of 90 or more as 90')
    .option('--no-profile', 'apply only the rules, not the Basic Profile')
    .option('--list-actions', 'print what these flags do to each attribute, and change nothing')
    .optionsGroup('Rules (a tag is a keyword, 0010,0020, or 0019,xx0C,CREATOR; each flag can be repeated):')
    .option('--rules <file>', 'read rules from this JSON file; flags add to them')
    .option('--safe-private <tag,creator>', 'keep this private element', collect(safePrivateArgument))
    .option('--keep <tag>', 'leave this attribute as it is, unsearched', keys)
    .option('--remove <tag>', 'remove this attribute', keys)
    .option('--empty <tag>', 'empty this attribute', keys)
    .option('--replace <tag=value>', 'give this attribute a new value, where it is present', values)
    .option('--add <tag=value>', 'set this attribute in every file', values)
    .option('--remove-private', 'remove private elements, as the profile does')
    .option('--remove-group-lengths', 'remove group lengths, as the profile does')
    .option('--remove-retired', 'remove retired attributes')
    .option('--blank <x,y,width,height>', 'paint this rectangle black in every frame', collect(blankArgument))
    .optionsGroup("A site's workflow:")
    .option('--subjects <file>', 'CSV or xlsx with the columns Patient ID and Subject ID; other patients fail')
    .option('--crosswalk <file>', 'write each Patient ID with the ID that replaced it, as CSV')
    .option('--quarantine <folder>', 'write the files in which identity may remain here, not to the output')
    .option('--certificate <file>', 'also store the originals, encrypted for this RSA certificate')
    .addOption(undo.conflicts(FORWARD_FLAGS.split(/\s+/)))
    .option('--private-key <file>', "the certificate's key; its passphrase, if any, is $DICOMET_PASSPHRASE")
    .optionsGroup('Options:')
    .option('--keep-names', "keep file and folder names, which may hold a patient's")
    .option('--dicomdir', 'make a DICOMDIR of the output; default: if the input has one')
    .option('--no-dicomdir', 'make no DICOMDIR')
    .option('--overwrite', 'replace output files that exist')
    .option('--allow-incomplete', 'write a file in which some bytes could not be read, without them');
  return addRunFlags(addReadFlags(command));
}
