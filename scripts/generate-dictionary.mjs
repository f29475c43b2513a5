// Writes the *.generated.ts tables of PS3.6. Tags, VRs and multiplicities come from the dcmjs package, which has the
// newest list; names, the standard's own keyword spellings and UIDs come from Debian's python3-pydicom.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import dcmjsDictionary from 'dcmjs/dictionary';
import { transformSync } from 'esbuild';

const HEADER = '// Generated from the facts of DICOM PS3.6 by `npm run dictionary`. Do not edit.\n';
const PAGE_SIZE = 64;
const AMBIGUOUS_VRS = { xs: 'US or SS', ox: 'OB or OW', lt: 'US or OW', up: 'UL' };
const BINARY_SHAPES = {
  OB: 'bytes',
  UN: 'bytes',
  'OB or OW': 'bytes',
  OW: 'uint16',
  'US or OW': 'uint16',
  OL: 'uint32',
  OV: 'uint64',
  OF: 'float32',
  OD: 'float64',
  SQ: 'items',
};
// Transfer syntaxes that are younger than Debian's pydicom, by their suffix after 1.2.840.10008.1.2.
const NEWER_SYNTAXES = {
  '4.110': 'JPEG XL Lossless',
  4.111: 'JPEG XL JPEG Recompression',
  4.112: 'JPEG XL',
  4.201: 'High-Throughput JPEG 2000 Image Compression (Lossless Only)',
  4.202: 'High-Throughput JPEG 2000 with RPCL Options Image Compression (Lossless Only)',
  4.203: 'High-Throughput JPEG 2000 Image Compression',
  4.204: 'JPIP HTJ2K Referenced',
  4.205: 'JPIP HTJ2K Referenced Deflate',
  8.1: 'Deflated Image Frame Compression',
};

function readPydicom() {
  const source = `
import json
from pydicom._dicom_dict import DicomDictionary, RepeatersDictionary
from pydicom._uid_dict import UID_dictionary
elements = {**{int(k.replace('x', '0'), 16): v for k, v in RepeatersDictionary.items()}, **DicomDictionary}
print(json.dumps({'elements': elements, 'uids': UID_dictionary}))`;
  return JSON.parse(execFileSync('/usr/bin/python3', ['-c', source], { encoding: 'utf8' }));
}

async function importTypeScript(path) {
  const { code } = transformSync(readFileSync(path, 'utf8'), { loader: 'ts' });
  return import(`data:text/javascript,${encodeURIComponent(code)}`);
}

function collectAttributes(named) {
  const attributes = new Map();
  for (const entry of Object.values(dcmjsDictionary)) {
    if (!/^(DICOM|CP_|Supplement_)/.test(entry.version) || entry.vr === 'na' || /undefined/.test(entry.name)) continue;
    const tag = Number.parseInt(entry.tag.replace(/-\w{4}|\W/g, ''), 16);
    const [namedVr, namedVm, name, retired, keyword] = named[tag] ?? [];
    const vr = AMBIGUOUS_VRS[entry.vr] ?? entry.vr;
    // dcmjs keeps a few VRs from drafts of the standard.
    const isDraft = namedVr !== undefined && !namedVr.includes(vr.slice(0, 2));
    attributes.set(tag, {
      tag,
      keyword: keyword || entry.name.replace('RETIRED_', ''),
      name,
      vr: isDraft ? namedVr : vr,
      vm: isDraft ? namedVm : entry.vm,
      retired: Boolean(retired) || /retired/i.test(entry.version),
    });
  }
  const keywords = new Set([...attributes.values()].map(({ keyword }) => keyword));
  for (const [key, [vr, vm, name, retired, keyword]] of Object.entries(named)) {
    const tag = Number(key);
    if (attributes.has(tag) || keywords.has(keyword) || !keyword || vr === 'NONE') continue;
    attributes.set(tag, { tag, keyword, name, vr, vm, retired: Boolean(retired) });
  }
  return [...attributes.values()].sort((a, b) => a.tag - b.tag);
}

function shapeOf({ vr, vm }) {
  if (BINARY_SHAPES[vr]) return BINARY_SHAPES[vr];
  const single = /^(SV|UV)/.test(vr) ? 'bigint' : /^(AT|DS|IS|FD|FL|SL|SS|UL|US)/.test(vr) ? 'number' : 'text';
  return vm === '1' ? single : `${single}s`;
}

function writeTable(path, constants) {
  const lines = Object.entries(constants).map(
    ([name, value]) => `export const ${name}: ${typeof value} = ${JSON.stringify(value)};`,
  );
  writeFileSync(path, `${HEADER}${lines.join('\n')}\n`);
}

const pydicom = readPydicom();
const { nameFromKeyword } = await importTypeScript('src/standard/keyword-words.ts');
const attributes = collectAttributes(pydicom.elements);
const formOf = (attribute) => [attribute.vr, attribute.vm, shapeOf(attribute), attribute.retired ? 1 : ''].join(',');
const forms = [...new Set(attributes.map(formOf))];

/** Only the words that differ from the derived name, after counts of the words kept at each end. */
function nameChange({ keyword, name }) {
  const derived = nameFromKeyword(keyword).split(' ');
  const words = (name ?? derived.join(' ')).split(' ');
  if (words.join(' ') === derived.join(' ')) return '';
  const most = Math.min(9, words.length, derived.length);
  let head = 0;
  let tail = 0;
  while (head < most && words[head] === derived[head]) head++;
  while (head + tail < most && words.at(-1 - tail) === derived.at(-1 - tail)) tail++;
  return `${head}${tail}${words.slice(head, words.length - tail).join(' ')}`;
}

/** Words joined by spaces, in pages joined by commas. */
const paged = (words) => words.map((word, i) => (i === 0 ? '' : i % PAGE_SIZE === 0 ? ',' : ' ') + word).join('');

function stepTo({ tag }, index) {
  const step = index % PAGE_SIZE === 0 ? tag : tag - attributes[index - 1].tag;
  return step === 1 && index % PAGE_SIZE !== 0 ? '' : step.toString(36);
}

writeTable('src/standard/dictionary.generated.ts', {
  PAGE_SIZE,
  KEYWORDS: paged(attributes.map(({ keyword }) => keyword)),
  TAG_STEPS: paged(attributes.map(stepTo)),
  FORMS: forms.join(';'),
  FORM_INDICES: attributes.map((attribute) => String.fromCharCode(35 + forms.indexOf(formOf(attribute)))).join(''),
  NAME_CHANGES: attributes.map(nameChange).join('|'),
});

const uids = Object.entries(pydicom.uids).map(([uid, [name]]) => [uid, name]);
for (const [suffix, name] of Object.entries(NEWER_SYNTAXES)) uids.push([`1.2.840.10008.1.2.${suffix}`, name]);
writeTable('src/standard/uids.generated.ts', {
  UID_NAMES: uids
    .filter(([, name]) => name)
    .map(([uid, name]) => `|${uid.replace('1.2.840.10008.', '~')}=${name}`)
    .join(''),
});

const shapes = attributes.map((attribute) => `  ${attribute.keyword}: '${shapeOf(attribute)}';\n`).join('');
writeFileSync('src/standard/keywords.generated.ts', `${HEADER}export interface KeywordShapes {\n${shapes}}\n`);

const sequences = attributes.filter(({ vr }) => vr === 'SQ').map(({ tag }) => tag);
const steps = sequences.map((tag, i) => tag - (sequences[i - 1] ?? 0));
writeFileSync(
  'assembly/scan/sequence-tags.generated.ts',
  `${HEADER}export const SEQUENCE_COUNT = ${steps.length};\nexport const SEQUENCE_TAG_STEPS = memory.data<u32>([${steps}]);\n`,
);
