// Lone surrogates stand for the bytes of a file name that is not UTF-8; printed as they are, all would look alike.
// Unicode properties would be plainer, but loading their tables adds a millisecond to the start of every program.
const CONTROL_CHARACTERS = /[^ -~\xa0-\ud7ff\ue000-\u{10ffff}]|[\u2028-\u202e\u2066-\u2069]/gu;
/** Those of them that `JSON.stringify` leaves as they are. */
const CONTROLS_IN_JSON = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Spells out control characters, so that text from a file cannot drive a terminal or reorder a line. */
export function printable(text: string): string {
  return text.replace(CONTROL_CHARACTERS, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : escaped(character);
  });
}

/** JSON in which no character can drive a terminal. */
export function terminalSafeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(CONTROLS_IN_JSON, escaped);
}
