const FLAG_NAMES: readonly (readonly [RegExp, string])[] = [
  [/set lossy/, 'pass --lossy'],
  [/use the syntax (\S+), or the oversize option of writeFile/, 'pass --syntax $1'],
  [/set allowIncomplete/, 'pass --allow-incomplete'],
  [/the transferSyntax option/, '--input-syntax'],
  [/fetch its bulkDataUri and set it/, 'it is behind a bulk data URI, so pass --bulk-data with its folder'],
  [/use (a )?bulk data URIs?/, 'pass --omit-binary'],
  [/; raise max\w+ to [^;]*/, ''],
  [/it is replaced only when that is asked for/, 'pass --overwrite to replace it'],
];

/** The library's advice names its options; a person at a terminal needs the flags. */
export function withFlagNames(message: string): string {
  return FLAG_NAMES.reduce((text, [option, flag]) => text.replace(option, flag), message);
}
