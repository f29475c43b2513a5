import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Dataset, deidentify, lookUpAttribute, open, parse, write } from '../../src/index.js';
import { KEYWORDS } from '../../src/standard/dictionary.generated.js';
import { BIG_ENDIAN, concat, EXPLICIT, element, IMPLICIT, item, latin1, part10, sequence } from '../builders/file.mjs';
import { clean, fileOf, holds, KEY, nested, sorted } from './support.js';

const PATIENT = {
  PatientName: 'Quillfeather^Odalys',
  PatientID: 'MRN7731905',
  PatientBirthDate: '19290314',
  StudyDate: '20230623',
  AccessionNumber: 'ACC5512',
  ReferringPhysicianName: 'Brambleton^Ivo',
  InstitutionName: 'Saint Orrin Infirmary',
  InstitutionAddress: '4 Larch Row, Thornby 48213',
  DeviceSerialNumber: '67060',
  PatientTelephoneNumbers: '+1 202 555 0142',
};

/** What becomes of text in an attribute that the profile keeps, or that the descriptors option does. */
async function searched(text, attributes = {}, options = {}, keyword = 'SetupDeviceDescription') {
  const input = parse(
    await write(
      new Dataset({
        SOPClassUID: '1.2.840.10008.5.1.4.1.1.2',
        SOPInstanceUID: '1.2.3',
        ...PATIENT,
        ...attributes,
        [keyword]: text,
      }),
    ),
  );
  const { dataset, report } = await deidentify(input, { key: KEY, ...options });
  return {
    text: parse(await write(dataset)).element(keyword)?.text,
    flags: report.flags.map(({ code }) => code),
    report,
  };
}
const described = async (text, retain = []) =>
  (await searched(text, {}, { clean: ['descriptors'], retain }, 'ImageComments')).text;

describe("a file's own identifiers", () => {
  test.each([
    ['Mask for QUILLFEATHER', 'Mask for XXX'],
    ['odalys quillfeather, left', 'XXX, left'],
    ['GTV_Quillfeather_2', 'GTV_XXX_2'],
    ['CTQuillfeatherHead', 'CTXXXHead'],
    ['oquillfeather plan', 'XXX plan'],
    ['Quill-feather', 'XXX'],
    ['by O. Quillfeather', 'by XXX'],
    ['Ivo did it', 'XXX did it'],
    ['mrn 773-1905', 'XXX'],
    ['no. 007731905', 'no. XXX'],
    ['acc5512', 'XXX'],
    ['Saint Orrin west wing', 'XXX west wing'],
    ['from Thornby', 'from XXX'],
    ['MRC67060', 'MRCXXX'],
    ['call 555-0142', 'call XXX'],
    ['of 1.2.826.0.1.3680043.8.498.77', 'of XXX'],
  ])('%s', async (text, expected) => {
    const result = await searched(text);
    expect(result.text).toBe(expected);
    expect(result.flags).toEqual(['identifier-found']);
    expect(result.report.changes).toContainEqual({ path: [0x300a01ba], action: 'redacted' });
  });

  test.each([
    ...['20230623', '20230623101500', '2023-06-23', '2023/6/23', '2023.06.23', '23.06.2023', '6/23/2023', '23/06/23'],
    ...['23062023', '06232023', '230623', '23 June 2023', 'June 23rd, 2023', '23-JUN-23', '23JUN2023', '2023-Jun-23'],
    ...['23 de junio de 2023', '14. März 1929', '2023年6月23日', '23 juin'],
  ])('the date %s', async (date) => {
    expect((await searched(`made ${date} here`)).text).toBe('made XXX here');
  });

  test.each([
    ['Müller^Jürgen', 'MUELLER jurgen'],
    ['Mueller^Hans', 'Müller'],
    ['Müller^Jürgen', 'Müller'.normalize('NFD')],
    ['Strauß^Łukasz', 'STRAUSS Lukasz'],
    ["O'Neil-van der Berg^Ann", 'ONeil'],
    ['Люксембург^Роза', 'ЛЮКСЕМБУРГ'],
    ['Διονυσιος', 'ΔΙΟΝΎΣΙΟΣ'],
    ['Yamada^Tarou=山田^太郎=やまだ^たろう', '山田太郎'],
    ['Yamada^Tarou=山田^太郎=やまだ^たろう', 'ﾔﾏﾀﾞ'],
    ['Hong^Gildong=洪^吉洞=홍^길동', '홍길동'],
    ['Wu^Li', 'Li Wu'],
    ['Hand^Mark', 'Mark Hand'],
    ['Smith^John', 'jsmith'],
    ['Smith^John', 'SMITHCT'],
    ['Smith^John', 'brainsmith'],
    ['Smith^John', 'SMITHFU'],
    ['Smith^John', 'SMITHXRT'],
    ['Smith^John', 'ctsmithheadneck'],
    ['Wang^Xiu', 'WANGCT'],
    ['Lee^Ann', 'LEEVMAT'],
  ])('%s is found as %s', async (PatientName, text) => {
    expect((await searched(text, { PatientName })).text).toMatch(/^X{2,3}$/);
  });

  test.each([
    ['ISO_IR 100', 'Müller^Jürgen', 'latin1'],
    ['ISO_IR 144', 'Люксембург'],
    ['\\ISO 2022 IR 87', '=山田^太郎'],
    ['\\ISO 2022 IR 149', '=홍^길동'],
    ['GB18030', '=王^小东'],
  ])('in %s the rest of the text stays readable', async (terms, PatientName) => {
    const name = PatientName.replace('=', '').replace('^', ' ');
    const rest = terms === 'ISO_IR 100' ? 'größe' : terms === 'ISO_IR 144' ? 'голова' : '頭';
    const { text } = await searched(`${rest}: ${name}`, { SpecificCharacterSet: terms.split('\\'), PatientName });
    expect(text).toBe(`${rest}: XXX`);
  });

  test('in UTF-8 although the file declares Latin-1', async () => {
    const file = fileOf([
      [0x00080005, 'CS', 'ISO_IR 100'],
      [0x00100010, 'PN', latin1('Müller^Jürgen')],
      [0x300a01ba, 'ST', Buffer.from('for Müller ')],
    ]);
    expect(holds((await clean(file)).bytes, 'ller')).toBe(false);
  });

  test('are gathered from sequences that are removed', async () => {
    const file = fileOf([
      nested(0x00101002, element(0x00100020, 'LO', 'NHS9434765919')),
      nested(0x04000561, sequence(0x04000550, [item([element(0x00100010, 'PN', 'Thistlewood')])])),
      [0x300a01ba, 'ST', 'Thistlewood 943 476 5919 only'],
    ]);
    expect((await clean(file)).output.get('SetupDeviceDescription')).toBe('XXX only');
  });

  test('any name goes in any case and order, and the words around it stay', async () => {
    const word = fc.stringMatching(/^[A-Z][qxz][a-z]{3,9}$/);
    const separator = fc.constantFrom(' ', ', ', '^', '_', '-', '.', '/');
    const property = fc.asyncProperty(word, word, separator, fc.boolean(), async (family, given, between, isUpper) => {
      const name = [given, family].join(between);
      const { text } = await searched(`left ${isUpper ? name.toUpperCase() : name} 5 mm`, {
        PatientName: `${family}^${given}`,
      });
      expect(text).toMatch(/^left [X_./-]+ 5 mm$/);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });
});

describe('false hits', () => {
  test.each([
    ['Doe^Jane', 'does the device fit'],
    ['Lee^Ann', 'sleeve planned'],
    ['Brach^Ann', 'brachial plexus'],
    ['Test^Patient', 'test of the patient table'],
    ['Anonymous', 'anonymous'],
    ['Orr^Al', 'corrected axial'],
    ['Corona^Sho', 'short coronal view of a coronary'],
    ['Steno^Tra', 'stenosis of the tract'],
  ])('%s is not in "%s"', async (PatientName, text) => {
    expect(await searched(text, { PatientName })).toMatchObject({ text, flags: [] });
  });

  test('a common word is left, and flagged', async () => {
    expect(await searched('head rest', { PatientName: 'Head^Odalys' })).toMatchObject({
      text: 'head rest',
      flags: ['possible-identifier'],
    });
  });

  test('a longer name that starts or ends an unknown word is left, and flagged', async () => {
    for (const text of ['MILLERREDO', 'redomiller'])
      expect(await searched(text, { PatientName: 'Miller', ReferringPhysicianName: 'Miller^Ivo' })).toMatchObject({
        text,
        flags: ['possible-identifier'],
      });
  });

  test('defined terms, makers, models, short IDs and measurements stay', async () => {
    const kept = {
      BodyPartExamined: 'HEAD',
      PixelIntensityRelationship: 'LIN',
      Manufacturer: 'SIEMENS',
      ManufacturerModelName: 'TrioTim',
      SoftwareVersions: ['5.1.2.0.1', 'V1 2009-04-01'],
      SequenceName: 'ep_b1000',
      SliceLocation: 1.7731905,
      SeriesNumber: 1,
    };
    const identifiers = {
      PatientName: 'Lin^Head',
      InstitutionName: 'Siemens Healthcare',
      StationName: 'TrioTim',
      StudyID: '1',
      AccessionNumber: '1000',
      PatientID: '7731905',
    };
    const input = new Dataset({ ...PATIENT, ...identifiers, ...kept });
    const { dataset } = await deidentify(input);
    for (const keyword of Object.keys(kept)) expect(dataset.get(keyword)).toEqual(input.get(keyword));
  });

  test('a retained name stays although an AE title or an issuer repeats it', async () => {
    const input = new Dataset({
      ...PATIENT,
      IssuerOfPatientID: 'Orrin',
      StationName: 'CTWEST1',
      RetrieveAETitle: 'CTWEST1',
    });
    const { dataset } = await deidentify(input, { retain: ['institution', 'device'] });
    expect([dataset.get('InstitutionName'), dataset.get('StationName')]).toEqual([PATIENT.InstitutionName, 'CTWEST1']);
  });

  test('what an option retains is not looked for', async () => {
    const text = 'Saint Orrin, 67060, 2023-06-23, born 1929-03-14';
    const { text: result } = await searched(text, {}, { retain: ['institution', 'device', 'full-dates'] });
    expect(result).toBe('Saint Orrin, 67060, 2023-06-23, born XXX');
  });
});

describe('typed text', () => {
  test.each([
    ['CT chest abdomen pelvis - 55F Dr. Smith', 'CT chest abdomen pelvis - XXX'],
    ['prior of 3 May 2019 and 2018-11-02, 20170102', 'prior of XXX and XXX'],
    ['mail a.b@example.org or (202) 555-0199', 'mail XXX or XXX'],
    ['case 99887766, 94 y/o', 'case XXX'],
  ])('%s loses the identity of anyone', async (text, expected) => {
    expect(await described(text)).toBe(expected);
  });

  test.each([
    ...['MR BRAIN W/O', 'Mr Brain Wo', 'DR CHEST PA', 'MRS PRESS 30', '18F FDG 99M Tc', 'ep2d_diff_b1000_64dir_2.5mm'],
    ...[
      'T2 TSE 3/0.3 mm',
      'Thorax 1.0 B70f',
      'PTV_70.2Gy 35 fx',
      'b=1500(0.445,0.000,0.895)',
      'Dec 2 mm',
      '512 x 512 x 30',
    ],
  ])('%s stays', async (text) => {
    expect(await described(text)).toBe(text);
  });

  test('keeps ages below 90 and dates where the options do', async () => {
    const retain = ['patient-characteristics', 'full-dates'];
    expect(await described('55F, 94 years old, prior 20170102', retain)).toBe('55F, XXX, prior 20170102');
  });
});

describe('binary values', () => {
  const ICC_PROFILE = 0x00282000;
  const noise = Uint8Array.from({ length: 4000 }, (_, i) => (i * 2654435761) >>> 13);
  const withBytes = (bytes, name = 'Quillfeather^Odalys') =>
    fileOf([
      [0x00080005, 'CS', 'ISO_IR 192'],
      [0x00080020, 'DA', '20230623'],
      [0x00100010, 'PN', Buffer.from(name)],
      [ICC_PROFILE, 'OB', bytes],
    ]);

  test.each([
    ['ASCII', latin1('quillfeather')],
    ['UTF-16', Buffer.from('QUILLFEATHER', 'utf16le')],
    ['a date', latin1('2023-06-23')],
    ['Japanese in UTF-8', Buffer.from('山田太郎'), '=山田^太郎'],
    ['Cyrillic in UTF-16', Buffer.from('Иванов', 'utf16le'), 'Иванов^Иван'],
  ])('one that holds %s is removed and reported', async (_, bytes, name?) => {
    const { output, report } = await clean(withBytes(concat([noise, bytes, noise]), name));
    expect(output.has(ICC_PROFILE)).toBe(false);
    expect(report.changes).toContainEqual({ path: [ICC_PROFILE], action: 'redacted' });
  });

  test('noise stays, even for a short name', async () => {
    const bytes = concat([noise, latin1(' doe  '), noise]);
    expect((await clean(withBytes(bytes, 'Doe^Jane'))).output.get(ICC_PROFILE)).toEqual(bytes);
  });

  test('one that is still in its source is searched across its chunks', async () => {
    const bytes = new Uint8Array(3 << 20).fill(1);
    bytes.set(latin1('Odalys'), (2 << 20) - 3);
    const { dataset } = await deidentify(await open(new Blob([withBytes(bytes)])));
    expect(dataset.has(ICC_PROFILE)).toBe(false);
  });
});

describe('the name and ID in every text attribute of the dictionary, at depth', () => {
  const TEXT_VRS = /^(AE|AS|CS|DA|DS|DT|IS|LO|LT|PN|SH|ST|TM|UC|UI|UR|UT)$/;
  const attributes = KEYWORDS.split(/[ ,]/)
    .map(lookUpAttribute)
    .filter((one) => one && TEXT_VRS.test(one.vr) && one.tag >>> 16 > 2 && ![0x00100010, 0x00100020].includes(one.tag));
  const PLANTED = ['Odalys Quillfeather MRN7731905', 'QUILLFEATHER', 'mrn7731905'];
  const planted = (shift) => attributes.map(({ tag, vr }, i) => [tag, vr, PLANTED[(i + shift) % 3]]);
  // Annotations, content items, requests, and a sequence that is simply kept.
  const SEQUENCES = [0x00082218, 0x00400275, 0x0040a730, 0x00700001];
  const EVERYTHING = {
    retain: ['uids', 'device', 'institution', 'patient-characteristics', 'full-dates', 'safe-private'],
    clean: ['descriptors', 'structured-content', 'graphics'],
  };

  test.each([
    ['no option', {}, EXPLICIT, 0],
    ['every option', EVERYTHING, EXPLICIT, 1],
    ['every option, implicit', EVERYTHING, IMPLICIT, 2],
    ['shifted dates, big endian', { ...EVERYTHING, retain: ['shifted-dates', 'device'] }, BIG_ENDIAN, 0],
  ])('survive %s nowhere', async (_, options, encoding, shift) => {
    expect(attributes.length).toBeGreaterThan(2500);
    const deep = (tag) =>
      nested(tag, ...sorted([nested(0x00082228, ...sorted(planted(shift + 1))), [0x00080104, 'LO', PLANTED[0]]]));
    const unlisted = [[0x00190010, 'LO', 'QUILLFEATHER'], nested(0x00191001, ...sorted(planted(shift)))];
    const own = [
      [0x00100010, 'PN', 'Quillfeather^Odalys'],
      [0x00100020, 'LO', 'MRN7731905'],
    ];
    const file = part10(sorted([...planted(shift), ...SEQUENCES.map(deep), ...unlisted, ...own]), encoding);
    const { bytes, report, output } = await clean(file, options);
    const left = [...output.walk()].filter(({ element }) => /quill|odalys|7731905/i.test(element.text));
    expect(left.map(({ element }) => element.keyword)).toEqual([]);
    expect(Buffer.from(bytes).toString('latin1') + JSON.stringify(report)).not.toMatch(/quillf|odalys|7731905/i);
  });

  test('but for an explicit keep', async () => {
    expect((await searched('Quillfeather', {}, { keep: ['SetupDeviceDescription'] })).text).toBe('Quillfeather');
  });

  test('a numeric ID goes from numbers and retained UIDs too', async () => {
    const input = new Dataset({ PatientID: '7731905', SeriesNumber: 7731905, StudyInstanceUID: '1.2.3.7731905.1' });
    const { dataset } = await deidentify(input, { retain: ['uids'] });
    expect([dataset.get('SeriesNumber'), dataset.get('StudyInstanceUID').slice(0, 5)]).toEqual([0, '2.25.']);
  });
});

test('nothing that a result refers to holds a removed value', async () => {
  const file = fileOf([
    [0x00080070, 'LO', 'ACME'],
    nested(0x00082218, element(0x00080104, 'LO', 'Chest')),
    [0x00100010, 'PN', 'Quillfeather^Odalys'],
    [0x00282000, 'OB', new Uint8Array(8)],
  ]);
  const seen = new Set();
  const reaches = (value) => {
    if (typeof value === 'string') return value.includes('Quill');
    if (typeof value !== 'object' || value === null || seen.has(value)) return false;
    seen.add(value);
    if (ArrayBuffer.isView(value)) return holds(value.buffer, 'Quill');
    const members = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
    return members.some(reaches);
  };
  expect(reaches(parse(file).element('Manufacturer').bytes)).toBe(true);
  const result = await deidentify(parse(file));
  const values = [...result.dataset.walk()].map(({ element }) => [element.bytes, element.owner, element.store]);
  expect(reaches([result, values])).toBe(false);
});

describe('identity that is stored as a number or in bytes', () => {
  const privately = async (vr, value, retain = []) => {
    const file = fileOf([
      [0x00080020, 'DA', '20230623'],
      [0x00100020, 'LO', '7731905'],
      [0x00181000, 'LO', '167060'],
      [0x00190010, 'LO', 'ACME'],
      [0x00191001, vr, value],
    ]);
    const { output } = await clean(file, { retain, safePrivate: [{ creator: 'ACME', tag: '0019,xx01' }] });
    return output.element(0x00191001);
  };
  const uint32 = (number) => new Uint8Array(Uint32Array.of(number).buffer);

  test.each(['19290314', '20230623'])('the date %s as a series number', async (date) => {
    expect((await searched(date, {}, { retain: ['shifted-dates'] }, 'SeriesNumber')).text).toBe('0');
  });

  test.each([
    ['DS', '20230623.101500', [0]],
    ['DS', '7731905.0', [0]],
    ['IS', '1\\20230623', [0, 0]],
    ['IS', '167060', [0]],
    ['UL', uint32(20230623), [0]],
    ['SL', uint32(7731905), [0]],
    ['FD', [7731905], [0]],
    ['DS', '0.20230623', [0.20230623]],
    ['UL', uint32(20230624), [20230624]],
  ])('%s %s', async (vr, value, expected) => {
    expect((await privately(vr, value)).values).toEqual(expected);
  });

  test.each([
    ['48213', 'SeriesNumber', '0'],
    ['67060', 'AcquisitionNumber', '0'],
    ['48213', 'InstanceNumber', '48213'],
    ['48213', 'ExposureInuAs', '48213'],
    ['48213', 'RepetitionTime', '48213'],
  ])('the five digits %s of an ID in %s become %s', async (value, keyword, expected) => {
    expect((await searched(value, { PatientID: 'P-48213' }, {}, keyword)).text).toBe(expected);
  });

  test.each(['10001', '1201'])('the usual series number %s stays beside that ID', async (PatientID) => {
    expect((await searched(PatientID, { PatientID }, {}, 'SeriesNumber')).text).toBe(PatientID);
  });

  test.each([
    ['ACME', 0],
    ['SIEMENS MR HEADER', 48213],
  ])('five digits in a private number of %s become %s', async (creator, expected) => {
    const file = fileOf([
      [0x00100020, 'LO', '48213'],
      [0x00190010, 'LO', creator],
      [0x0019100a, 'US', 48213],
    ]);
    const { output } = await clean(file, { safePrivate: [{ creator, tag: '0019,xx0A' }] });
    expect(output.get(0x0019100a)).toBe(expected);
  });

  test('a UID in bytes goes unless UIDs are retained', async () => {
    const bytes = latin1('\x01\x02uid=1.2.826.0.1.3680043.8.498.77');
    expect(await privately('OB', bytes)).toBeUndefined();
    expect(await privately('OB', bytes, ['uids'])).toBeDefined();
  });
});
