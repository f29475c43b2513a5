const CONTROL_CHARACTERS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out control characters, so that text from a file cannot drive a terminal or reorder a line. */
export function printable(text: string): string {
  return text.replace(CONTROL_CHARACTERS, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** Quotes a short, printable excerpt of a file's text for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 64 ? `${text.slice(0, 64)}…` : text)}"`;
}
