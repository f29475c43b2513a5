export const byId = (id) => document.getElementById(id);

/** A new element. Children that are strings become text, never markup. */
export function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Text from a file, with marks in place of characters that are invisible or reorder what follows. */
export const shown = (text) =>
  text.replace(/[\t\r\n]+/g, ' ').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

/** The parts that are there, on one line. */
export const line = (...parts) => shown(parts.filter(Boolean).join(' · '));

export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
