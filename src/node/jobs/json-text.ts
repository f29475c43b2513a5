// Writes DICOM JSON as text. `JSON.stringify` would put keys that look like integers first, against PS3.18 section
// F.2.2, and would drop the sign of a zero.

import { terminalSafeJson } from '../../base/printable.js';
import type { DicomJson, DicomJsonElement } from '../../dataset/json/json.js';

function* attributeText({ vr, Value, ...binary }: DicomJsonElement, indent: string): Generator<string> {
  yield `{ "vr": "${vr}"`;
  for (const [key, text] of Object.entries(binary)) yield `, "${key}": ${terminalSafeJson(text)}`;
  if (Value && vr === 'SQ') {
    for (const [index, item] of Value.entries()) {
      yield index === 0 ? ', "Value": [' : ', ';
      yield* jsonText(item as DicomJson, indent);
    }
    yield ']';
  } else if (Value) {
    yield `, "Value": [${Value.map((value) => (Object.is(value, -0) ? '-0.0' : terminalSafeJson(value))).join(', ')}]`;
  }
  yield ' }';
}

/** The text in pieces, with one attribute on each line. */
export function* jsonText(json: DicomJson, indent = ''): Generator<string> {
  yield '{';
  for (const [index, key] of Object.keys(json).sort().entries()) {
    yield `${index === 0 ? '' : ','}\n${indent}  "${key}": `;
    yield* attributeText(json[key], `${indent}  `);
  }
  yield indent === '' ? '\n}\n' : `\n${indent}}`;
}
