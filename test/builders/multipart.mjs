// Multipart bodies, by RFC 2046 section 5.1.1.
import { concat, latin1 } from './file.mjs';

export function multipart(parts, options = {}) {
  const { boundary = 'b0undary', type = 'application/dicom', headers = [], lineBreak = '\r\n' } = options;
  const opening = latin1([`--${boundary}`, `Content-Type: ${type}`, ...headers, '', ''].join(lineBreak));
  return concat([
    ...parts.flatMap((part) => [opening, part, latin1(lineBreak)]),
    latin1(`--${boundary}--${lineBreak}`),
  ]);
}
