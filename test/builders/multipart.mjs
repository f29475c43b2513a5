// Multipart bodies, by RFC 2046 section 5.1.1.
import { concat, latin1 } from './file.mjs';

export function multipart(parts, { boundary = 'b0undary', type = 'application/dicom', lineBreak = '\r\n' } = {}) {
  const opening = latin1([`--${boundary}`, `Content-Type: ${type}`, '', ''].join(lineBreak));
  return concat([
    ...parts.flatMap((part) => [opening, part, latin1(lineBreak)]),
    latin1(`--${boundary}--${lineBreak}`),
  ]);
}
