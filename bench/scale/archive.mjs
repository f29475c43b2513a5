// Generates an archive of CT and MR files with headers like a scanner's: about 200 elements, private groups and
// sequences, in patient/study/series folders, without extensions.  node bench/scale/archive.mjs FOLDER COUNT
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  concat,
  EXPLICIT,
  element,
  encode,
  IMPLICIT,
  item,
  metaElements,
  part10,
  seededRandom,
  sequence,
  UNDEFINED,
} from '../../test/builders/file.mjs';

const SLICES = 50;
const SERIES_PER_STUDY = 4;
const STUDIES_PER_PATIENT = 2;
const SIDE = 32;
const ROOT = '1.2.826.0.1.3680043.8.498.77';
const SOP_CLASSES = { CT: '1.2.840.10008.5.1.4.1.1.2', MR: '1.2.840.10008.5.1.4.1.1.4' };

const padded = (number, digits) => String(number).padStart(digits, '0');

/** Rows of `tag VR value`, separated by `|` or line breaks. */
function attributes(text) {
  return text
    .split(/[|\n]/)
    .filter((row) => row.trim())
    .map((row) => {
      const [, tag, vr, value] = /^(\w{8}) (\w\w) ?(.*)$/.exec(row.trim());
      return [Number.parseInt(tag, 16), vr, vr === 'US' ? value.split('\\').map(Number) : value];
    });
}

const itemOf = (text, options) =>
  item(
    attributes(text).map((attribute) => element(...attribute)),
    options,
  );

function privateBlock(group, creator, count, random) {
  const kinds = [
    () => ['DS', (random() * 500).toFixed(4)],
    () => ['SL', Math.floor(random() * 1e6)],
    () => ['LO', `SETTING ${Math.floor(random() * 1e4)}`],
    () => ['SS', Math.floor(random() * 100)],
    () => ['FL', random()],
  ];
  const values = Array.from({ length: count }, (_, i) => [group * 0x10000 + 0x1001 + i, ...kinds[i % kinds.length]()]);
  return [[group * 0x10000 + 0x10, 'LO', creator], ...values];
}

const CT = `00080008 CS ORIGINAL\\PRIMARY\\AXIAL | 00180022 CS HELICAL MODE | 00180060 DS 120 | 00180090 DS 500
  00181100 DS 360 | 00181110 DS 949.075 | 00181111 DS 541 | 00181120 DS 0 | 00181130 DS 154.5 | 00181140 CS CW
  00181150 IS 570 | 00181151 IS 340 | 00181152 IS 12 | 00181160 SH BODY FILTER | 00181170 IS 48000 | 00181190 DS 1.2
  00181210 SH STANDARD | 00281052 DS -1024 | 00281053 DS 1 | 00281054 LO HU`;

const MR = `00080008 CS ORIGINAL\\PRIMARY\\M\\ND | 00180020 CS SE | 00180021 CS SK\\SP | 00180022 CS PFP | 00180023 CS 2D
  00180024 SH tse2d1_15 | 00180025 CS N | 00180080 DS 4000 | 00180081 DS 96 | 00180083 DS 2 | 00180084 DS 123.2551
  00180085 SH 1H | 00180086 IS 1 | 00180087 DS 3 | 00180089 IS 255 | 00180091 IS 15 | 00180093 DS 100 | 00180094 DS 100
  00180095 DS 220 | 00181251 SH Body | 00181310 US 0\\256\\256\\0 | 00181312 CS ROW | 00181314 DS 150 | 00181316 DS 0.31`;

/** What the files of one series share, as [tag, part] pairs. */
function seriesParts({ patient, study, series, modality, date, uids }, random) {
  const reference = `00081150 UI ${SOP_CLASSES[modality]} | 00081155 UI ${uids.series}.1`;
  const code = '00080100 SH EXAM01 | 00080102 SH 99LOCAL | 00080104 LO Routine examination';
  const open = { length: UNDEFINED };
  const plain = [
    ...attributes(`00080005 CS ISO_IR 100 | 00080012 DA ${date} | 00080013 TM 101530 | 00080016 UI ${SOP_CLASSES[modality]}
      00080020 DA ${date} | 00080021 DA ${date} | 00080022 DA ${date} | 00080023 DA ${date} | 00080030 TM 101010
      00080031 TM 101200 | 00080050 SH A${padded(study, 7)} | 00080060 CS ${modality} | 00080070 LO Example Medical
      00080080 LO Example Hospital | 00080081 ST 1 Example Street | 00080090 PN Referrer^Test | 00081010 SH ${modality}01
      00081030 LO ${modality} routine | 0008103E LO Axial ${series} | 00081040 LO Radiology | 00081050 PN Performer^Test
      00081070 PN Operator^Test | 00081090 LO Model 64 | 00100010 PN Doe^Patient${patient} | 00100020 LO ${padded(patient, 8)}
      00100030 DA ${1940 + (patient % 60)}0214 | 00100040 CS ${'FM'[patient % 2]} | 00101010 AS 055Y | 00101020 DS 1.72
      00101030 DS 74 | 001021B0 LT No known history | 00180015 CS HEAD | 00180050 DS 2.5 | 00180088 DS 2.5
      00181000 LO 123456 | 00181020 LO 4.2.1 | 00181030 LO Routine protocol | 00185100 CS HFS | 0020000D UI ${uids.study}
      0020000E UI ${uids.series} | 00200010 SH ${study} | 00200011 IS ${(series % SERIES_PER_STUDY) + 1} | 00200012 IS 1
      00200037 DS 1.000000\\0.000000\\0.000000\\0.000000\\1.000000\\0.000000 | 00200052 UI ${uids.study}.0 | 00201040 LO OM
      00280002 US 1 | 00280004 CS MONOCHROME2 | 00280010 US ${SIDE} | 00280011 US ${SIDE} | 00280030 DS 0.703125\\0.703125
      00280100 US 16 | 00280101 US 12 | 00280102 US 11 | 00280103 US 0 | 00281050 DS 40 | 00281051 DS 400
      00321032 PN Requester^Test | 00321060 LO Routine examination | 00400244 DA ${date} | 00400245 TM 101010
      00400253 SH P${study} | 00400254 LO Routine examination`),
    ...attributes(modality === 'CT' ? CT : MR),
    ...privateBlock(0x0009, 'EXAMPLE_IDEN_01', 10, random),
    ...privateBlock(0x0019, 'EXAMPLE_ACQU_01', 40, random),
    ...privateBlock(0x0021, 'EXAMPLE_RELA_01', 12, random),
    ...privateBlock(0x0043, 'EXAMPLE_PARM_01', 24, random),
    [0x00290010, 'LO', 'EXAMPLE HEADER'],
    // MR scanners keep their whole protocol in one private value.
    [0x00291010, 'OB', Uint8Array.from({ length: modality === 'MR' ? 6000 : 400 }, () => 32 + random() * 90)],
  ];
  const sequences = [
    [0x00081032, [itemOf(code)]],
    [0x00081111, [itemOf(`00081150 UI 1.2.840.10008.3.1.2.3.3 | 00081155 UI ${uids.study}.9`, open)], open],
    [0x00081140, [itemOf(reference), itemOf(reference), itemOf(reference)]],
    [0x00400275, [itemOf(`00400007 LO Routine examination | 00400009 SH S${study} | 00401001 SH R${study}`)]],
  ];
  return [
    ...plain.map((attribute) => [attribute[0], element(...attribute)]),
    ...sequences.map((parts) => [parts[0], sequence(...parts)]),
  ];
}

function sliceParts(slice, uid, pixels) {
  const z = (slice * 2.5 - 60).toFixed(3);
  const time = `1013${padded(slice, 2)}.250`;
  const plain = attributes(`00080018 UI ${uid} | 00080032 TM ${time} | 00080033 TM ${time} | 00200013 IS ${slice + 1}
    00200032 DS -180.000\\-175.500\\${z} | 00201041 DS ${z}`);
  return [...plain, [0x7fe00010, 'OW', pixels]].map((attribute) => [attribute[0], element(...attribute)]);
}

function writeSeries(folder, series, count) {
  const random = seededRandom(series + 1);
  const study = Math.floor(series / SERIES_PER_STUDY);
  const patient = Math.floor(study / STUDIES_PER_PATIENT);
  const modality = study % 2 ? 'MR' : 'CT';
  const encoding = study % 5 === 4 ? IMPLICIT : EXPLICIT;
  const uids = { study: `${ROOT}.${study + 1}`, series: `${ROOT}.${study + 1}.${series + 1}` };
  const date = `20${10 + (study % 15)}${padded(1 + (study % 12), 2)}15`;
  const encoded = (parts) => parts.map(([tag, part]) => [tag, encode([part], encoding)]);
  const shared = encoded(seriesParts({ patient, study, series, modality, date, uids }, random));
  const place = join(folder, `PA${padded(patient, 6)}`, `ST${padded(study, 6)}`, `SE${padded(series, 6)}`);
  mkdirSync(place, { recursive: true });
  const pixels = Uint16Array.from({ length: SIDE * SIDE }, () => random() * 4096);
  for (let slice = 0; slice < count; slice++) {
    const uid = `${uids.series}.${slice + 1}`;
    pixels[0] = slice;
    const parts = [...shared, ...encoded(sliceParts(slice, uid, pixels))].sort(([a], [b]) => a - b);
    const meta = metaElements(encoding.uid, SOP_CLASSES[modality], uid);
    writeFileSync(
      join(place, `IM${padded(slice, 6)}`),
      part10([concat(parts.map(([, bytes]) => bytes))], encoding, meta),
    );
  }
}

/** Writes `count` files under `folder`: 50 to a series, 4 series to a study, 2 studies to a patient. */
export function generateArchive(folder, count) {
  for (let series = 0; series * SLICES < count; series++)
    writeSeries(folder, series, Math.min(SLICES, count - series * SLICES));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder, count = 20000] = process.argv.slice(2);
  if (folder === undefined) throw new Error('Usage: node bench/scale/archive.mjs FOLDER [COUNT]');
  generateArchive(folder, Number(count));
}
