import { describe, expect, test } from 'vitest';
import { textProblem } from '../../src/dataset/values/check-value.js';
import { PROFILE_ROWS } from '../../src/deidentify/profile/attributes.generated.js';
import { identifierKindOf } from '../../src/deidentify/search/identifiers.js';
import { decodeFrame, lookUpAttribute } from '../../src/index.js';
import { entryOfTag } from '../../src/standard/dictionary.js';
import {
  BIG_ENDIAN,
  EXPLICIT,
  element,
  IMPLICIT,
  imageHeader,
  item,
  latin1,
  part10,
  pixelData,
  sequence,
  UNDEFINED,
} from '../builders/file.mjs';
import { CT_IMAGE, clean, ENHANCED_CT, fileOf, holds, sorted, standardTable } from './support.js';

const table = standardTable();
const generatedTags = PROFILE_ROWS.flatMap(([, , tags]) => tags.split(' ').map((hex) => Number.parseInt(hex, 16)));
/** A marker that is a valid value, for each kind of VR. */
const MARKERS = {
  DA: '19870623',
  DT: '19870623213456',
  TM: '213456',
  UI: '1.2.3.987654321',
  AS: '087Y',
  DS: '987654',
  US: '~}',
};
const WORD = 'QZXMARKR';
const ALL_MARKERS = [WORD, ...Object.values(MARKERS)];
const PIXELS = Uint16Array.from({ length: 16 }, (_, i) => i * 251);
const ANATOMIC_REGION = 0x00082218;
const SHARED_GROUPS = 0x52009229;

/** Identifiers get `identifier`, which the search would otherwise find in the attributes that an option keeps. */
function marked(tag, identifier = WORD) {
  const vr = lookUpAttribute(tag)?.vr.slice(0, 2) ?? 'LO';
  if (vr === 'SQ')
    return sequence(tag, [item([element(0x00081155, 'UI', MARKERS.UI), element(0x00100010, 'PN', 'QZXOTHER')])]);
  const entry = entryOfTag(tag);
  if (entry && identifierKindOf(entry) && !MARKERS[vr] && identifier !== WORD) return element(tag, vr, identifier);
  if (vr === 'US') return element(tag, vr, latin1(MARKERS.US));
  if (vr === 'IS') return element(tag, vr, MARKERS.DS);
  return element(tag, vr, MARKERS[vr] ?? latin1(WORD));
}

function plantedFile(tags, encoding, sopClass) {
  const wholeGroups = [0x50003000, 0x501e0022, 0x60003000, 0x601e4000].map((tag) => [tag, 'OW', latin1(WORD)]);
  const hidden = [[0x00090010, 'LO', WORD], [0x00091001, 'LO', WORD], ...wholeGroups];
  const all = [...tags.map((tag) => [tag, marked(tag)]), ...hidden];
  const nested = sorted(all);
  const twice = [sequence(ANATOMIC_REGION, [item(nested, { length: UNDEFINED })], { length: UNDEFINED })];
  const top = [
    ...all.filter(([tag]) => tag >>> 16 > 2),
    [0x00080016, 'UI', sopClass],
    [ANATOMIC_REGION, sequence(ANATOMIC_REGION, [item(nested), item(twice)])],
    [0x00082228, sequence(0x00082228, [item(nested)], { vr: encoding.implicit ? 'SQ' : 'UN' })],
    [SHARED_GROUPS, sequence(SHARED_GROUPS, [item(twice)])],
    [0x00280002, (encoding) => Buffer.concat(imageHeader({ rows: 4, columns: 4 }).map((part) => part(encoding)))],
    [0x7fe00010, pixelData(PIXELS)],
  ];
  const meta = [
    element(0x00020003, 'UI', MARKERS.UI),
    element(0x00020010, 'UI', encoding.uid),
    element(0x00020012, 'UI', MARKERS.UI),
    element(0x00020013, 'SH', WORD),
    element(0x00020016, 'AE', WORD),
    element(0x00020102, 'OB', latin1(WORD)),
  ];
  const file = part10(sorted(top), encoding, meta);
  file.set(latin1(WORD), 40);
  return file;
}

describe.each([
  ['the generated table', generatedTags],
  ['the standard’s table', table?.map(({ tag }) => tag)],
])('a marker in every attribute of %s', (_, tags) => {
  test.skipIf(!tags).each([
    ['explicit', EXPLICIT, CT_IMAGE],
    ['explicit, with dummies', EXPLICIT, ENHANCED_CT],
    ['implicit', IMPLICIT, CT_IMAGE],
    ['big endian', BIG_ENDIAN, ENHANCED_CT],
  ])('is gone at every depth: %s', async (_, encoding, sopClass) => {
    expect(tags.length).toBeGreaterThan(600);
    const file = plantedFile(tags, encoding, sopClass);
    const { bytes, output } = await clean(file);
    expect(ALL_MARKERS.filter((marker) => holds(file, marker))).toEqual(ALL_MARKERS);
    expect([...ALL_MARKERS, 'QZXOTHER'].filter((marker) => holds(bytes, marker))).toEqual([]);
    expect((await decodeFrame(output)).data).toEqual(PIXELS);
    expect(output.get(ANATOMIC_REGION)[1].get(ANATOMIC_REGION)[0].has('StudyDate')).toBe(true);
    for (const { element } of output.walk()) {
      if (element.rule.kind !== 'text') continue;
      for (const value of element.values) expect(textProblem(element.vr, value)).toBeUndefined();
    }
    expect(output.warnings).toEqual([]);
  });
});

describe.skipIf(!table)('against the standard’s table', () => {
  const rows = table?.filter(({ tag }) => tag >>> 16 >= 8) ?? [];
  const fileOfRows = (sopClass, column?) =>
    fileOf(
      rows.map((row) => [row.tag, marked(row.tag, row[column] === 'K' ? WORD : 'QZXOTHER')]),
      EXPLICIT,
      sopClass,
    );
  const isKept = (found) => !found?.items && ALL_MARKERS.some((marker) => found && holds(found.bytes, marker));

  test('the edition of the generated table has every row, and only adds rows', () => {
    const earlier = new Set(table.map(({ tag }) => tag));
    expect([...earlier].filter((tag) => !generatedTags.includes(tag))).toEqual([]);
    expect(generatedTags.filter((tag) => !earlier.has(tag))).toHaveLength(36);
  });

  test('descriptors keeps its column and no more', async () => {
    const { output } = await clean(fileOf(rows.map(({ tag }) => [tag, marked(tag, 'QZXOTHER')])), {
      clean: ['descriptors'],
    });
    const kept = rows.filter(({ tag }) => isKept(output.element(tag)));
    const listed = rows.filter((row) => row.cleanDescriptors && !/SQ|OB/.test(lookUpAttribute(row.tag).vr));
    const added = rows.filter(({ name }) => name === 'Requesting Service');
    expect(new Set(kept)).toEqual(new Set([...listed, ...added]));
  });

  test.each([CT_IMAGE, ENHANCED_CT])('each attribute meets one of its actions in %s', async (sopClass) => {
    const { output } = await clean(fileOfRows(sopClass));
    for (const { tag, basic, name } of rows) {
      const found = output.element(tag);
      const allowed = found === undefined ? /X/ : found.length === 0 ? /Z/ : name === "Patient's Name" ? /Z/ : /[DU]/;
      // IODs demand these, which the table removes.
      expect(/^Presentation Creation|Approval Number$/.test(name) ? 'D' : basic, name).toMatch(allowed);
    }
  });

  test.each([
    ['uids', 'retainUids', '113110'],
    ['device', 'retainDevice', '113109'],
    ['institution', 'retainInstitution', '113112'],
    ['patient-characteristics', 'retainPatientCharacteristics', '113108'],
    ['full-dates', 'retainFullDates', '113106'],
  ])('%s keeps its column and no more', async (option, column, code) => {
    const { output } = await clean(fileOfRows(CT_IMAGE, column), { retain: [option] });
    for (const row of rows) {
      const found = output.element(row.tag);
      if (found?.items) expect(row[column] !== 'K' || found.items.length === 1, row.name).toBe(true);
      else expect(isKept(found), row.name).toBe(row[column] === 'K');
    }
    expect(output.get('DeidentificationMethodCodeSequence').map((code) => code.get('CodeValue'))).toEqual([
      '113100',
      code,
    ]);
  });

  test('shifted dates move every date of their column by one amount, even beside the device option', async () => {
    const { bytes, output } = await clean(fileOfRows(CT_IMAGE), { retain: ['shifted-dates', 'device'] });
    const dates = rows.filter((row) => row.retainModifiedDates && /DA|DT/.test(lookUpAttribute(row.tag).vr));
    const events = dates.filter(({ tag }) => !lookUpAttribute(tag).keyword.endsWith('Version'));
    expect(new Set(events.map(({ tag }) => output.element(tag).text.slice(0, 8))).size).toBe(1);
    expect(holds(bytes, MARKERS.DA)).toBe(false);
    expect(output.element('PatientBirthDate').length).toBe(0);
  });
});
