// Workloads on a file's elements.
import { parse, toDicomJson, write } from 'dicomet';
import * as dropIn from 'dicomet/dicom-parser';
import { PARSERS } from './parsers.mjs';
import { arrayBufferOf, daikon, dcmjs, dicomParser } from './peers.mjs';

const COMMON = [
  ['SOPClassUID', 'x00080016', 'text'],
  ['SOPInstanceUID', 'x00080018', 'text'],
  ['StudyDate', 'x00080020', 'text'],
  ['Modality', 'x00080060', 'text'],
  ['Manufacturer', 'x00080070', 'text'],
  ['PatientName', 'x00100010', 'text'],
  ['PatientID', 'x00100020', 'text'],
  ['SliceThickness', 'x00180050', 'decimal'],
  ['StudyInstanceUID', 'x0020000d', 'text'],
  ['SeriesInstanceUID', 'x0020000e', 'text'],
  ['SeriesNumber', 'x00200011', 'integer'],
  ['InstanceNumber', 'x00200013', 'integer'],
  ['ImagePositionPatient', 'x00200032', 'decimals'],
  ['ImageOrientationPatient', 'x00200037', 'decimals'],
  ['PhotometricInterpretation', 'x00280004', 'text'],
  ['Rows', 'x00280010', 'uint16'],
  ['Columns', 'x00280011', 'uint16'],
  ['PixelSpacing', 'x00280030', 'decimals'],
  ['BitsAllocated', 'x00280100', 'uint16'],
  ['PixelRepresentation', 'x00280103', 'uint16'],
];
const KEYWORDS = COMMON.map(([keyword]) => keyword);

const sameJson = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const isPublic = (key) => Number.parseInt(key.slice(-8, -4), 16) % 2 === 0;

function readCommon(dataset) {
  const values = [];
  for (let i = 0; i < KEYWORDS.length; i++) values.push(dataset.get(KEYWORDS[i]));
  return values;
}

/** The same through dicom-parser's interface, in the quickest way that it offers. */
function readCommonByTag(dataSet) {
  const values = [];
  for (let i = 0; i < COMMON.length; i++) {
    const tag = COMMON[i][1];
    const kind = COMMON[i][2];
    if (kind === 'text') values.push(dataSet.string(tag) || undefined);
    else if (kind === 'uint16') values.push(dataSet.uint16(tag));
    else if (kind === 'integer') values.push(dataSet.intString(tag));
    else if (kind === 'decimal') values.push(dataSet.floatString(tag));
    else values.push(dataSet.string(tag)?.split('\\').map(Number));
  }
  return values;
}

/** The offsets of the public values that a dicom-parser data set lists, at every depth. */
function offsetsIn({ elements }) {
  const listed = Object.values(elements).filter(({ tag }) => isPublic(tag) && !/^x(0002|fffe)/.test(tag));
  return listed.flatMap(({ dataOffset, items = [] }) => [
    dataOffset,
    ...items.flatMap((item) => offsetsIn(item.dataSet)),
  ]);
}

function sameIndex(theirs, ours, peer) {
  if (peer === 'daikon')
    return [...ours].every(
      ({ keyword, tag }) => !KEYWORDS.includes(keyword) || theirs.getTag(tag >>> 16, tag & 0xffff),
    );
  const offsets = new Set([...ours.walk()].map(({ element }) => element.offset));
  return offsetsIn(theirs).every((offset) => offsets.has(offset));
}

function sameValue(theirs, ours) {
  if (typeof ours === 'number') return Math.abs(Number(theirs) - ours) <= Math.abs(ours) * 1e-6;
  const textOf = (value) => String(value?.Alphabetic ?? value ?? '').trim();
  return textOf(theirs) === textOf(ours);
}

const isCompared = (key) => isPublic(key) && key !== '00080005' && !key.endsWith('0000');
const isText = (value) => typeof value === 'string' && value !== '';

function sameValues(dict, json) {
  const isLost = ([key, { Value }]) => isCompared(key) && isText(Value?.[0]) && !json[key];
  if (Object.entries(dict).some(isLost)) return false;
  return Object.entries(json).every(([key, { vr, Value = [] }]) => {
    if (!isCompared(key) || vr === 'AT') return true;
    const theirs = dict[key]?.Value;
    return Value.every(
      (value, i) => theirs && (vr === 'SQ' ? sameValues(theirs[i] ?? {}, value) : sameValue(theirs[i], value)),
    );
  });
}

function parseWithDaikon(bytes) {
  const image = daikon.Series.parseImage(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  if (!image) throw daikon.Series.parserError;
  return image;
}

const index = ({ bytes }) => ({
  ours: () => parse(bytes),
  peers: { 'dicom-parser': () => dicomParser.parseDicom(bytes), daikon: () => parseWithDaikon(bytes) },
  agree: sameIndex,
});

const attributesBy =
  (read) =>
  ({ bytes }) => ({
    ours: () => read(bytes),
    peers: { 'dicom-parser': () => readCommonByTag(dicomParser.parseDicom(bytes)) },
    agree: sameJson,
  });

function convert({ bytes }) {
  const buffer = arrayBufferOf(bytes);
  return {
    ours: () => toDicomJson(parse(bytes), { bulkData: 'omit' }),
    peers: { dcmjs: () => PARSERS.dcmjs.parse(dcmjs, { buffer }).dict },
    agree: sameValues,
  };
}

/** Fragments are left out, since dcmjs cuts them anew. */
function summaryOf(file) {
  const dataset = parse(file);
  const pixels = dataset.element('PixelData');
  return [readCommon(dataset), pixels && (pixels.fragments ? 'fragments' : pixels.length)];
}

function editAndWrite({ bytes }) {
  const buffer = arrayBufferOf(bytes);
  function withDcmjs() {
    const file = dcmjs.data.DicomMessage.readFile(buffer);
    file.upsertTag('00100020', 'LO', ['EDITED']);
    return file.write({ allowInvalidVRLength: true });
  }
  return {
    ours: () => write(parse(bytes).set('PatientID', 'EDITED')),
    peers: { dcmjs: withDcmjs },
    agree: (theirs, ours) => sameJson(summaryOf(theirs), summaryOf(ours)),
  };
}

export const headerWorkloads = [
  {
    name: 'Index a whole file',
    timed: 'Parsing bytes in memory, nested items included. daikon also copies the values.',
    prepare: index,
  },
  {
    name: 'Parse and read 20 attributes',
    timed: 'Parsing, then 20 common attributes as strings and numbers.',
    prepare: attributesBy((bytes) => readCommon(parse(bytes))),
  },
  {
    name: 'The same through the drop-in',
    timed: "Parsing and 20 attributes, both sides through dicom-parser's interface.",
    prepare: attributesBy((bytes) => readCommonByTag(dropIn.parseDicom(bytes))),
  },
  { name: 'Convert every value', timed: 'Parsing and converting every value but the binary ones.', prepare: convert },
  { name: 'Edit and write', timed: 'Parsing, setting Patient ID, and writing to a new array.', prepare: editAndWrite },
].map((workload) => ({ sampleTime: 1, ...workload }));
