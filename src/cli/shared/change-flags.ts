// The flags that set and delete attributes.
import type { Command } from 'commander';
import { type AttributeChange, parseChanges } from '../../node/jobs/changes.js';
import { asArgument, refuse } from './arguments.js';

/** `PATH=VALUE` or `PATH:VR=VALUE`. */
function assignmentOf(text: string): AttributeChange {
  const [, path, vr, value] = /^([^=:]+)(?::([^=]*))?=(.*)$/s.exec(text) ?? refuse('Expected Keyword=Value.');
  return { set: path, value, vr };
}

/** Both flags add to one list, the flag `changes`, so that they take effect in the order typed. */
export function addChangeFlags(command: Command): Command {
  const listed = (changeOf: (text: string) => AttributeChange) =>
    asArgument((text) => {
      const change = changeOf(text);
      parseChanges([change]);
      command.setOptionValue('changes', [...(command.getOptionValue('changes') ?? []), change]);
    });
  const deletionOf = (path: string): AttributeChange => ({ delete: path });
  return command
    .option('--set <path=value>', 'set an attribute; \\ separates values (repeatable)', listed(assignmentOf))
    .option('--delete <path>', 'delete an attribute or an item (repeatable)', listed(deletionOf));
}
