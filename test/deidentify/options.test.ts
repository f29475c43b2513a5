import { describe, expect, test } from 'vitest';
import { createDeidentifier, Dataset, deidentify, open, parse, write } from '../../src/index.js';
import { encodeCsa, parseCsa } from '../../src/vendors/csa-format.js';
import { concat, element, IMPLICIT, imageFile, imageHeader, latin1, pixelData } from '../builders/file.mjs';
import { clean, codesOf, fileOf, holds, KEY, nested } from './support.js';

const PATIENT = { PatientName: 'Quillfeather^Odalys', PatientID: 'MRN-0042', StudyDate: '20230623' };
const SR = '1.2.840.10008.5.1.4.1.1.88.33';

async function cleanMade(attributes, options = {}) {
  return clean(
    await write(new Dataset({ SOPClassUID: SR, SOPInstanceUID: '1.2.3', ...PATIENT, ...attributes })),
    options,
  );
}
const code = (CodeValue, CodingSchemeDesignator = 'DCM', CodeMeaning = 'Meaning') => [
  { CodeValue, CodingSchemeDesignator, CodeMeaning },
];
const content = (ValueType, concept, value) => ({
  RelationshipType: 'CONTAINS',
  ValueType,
  ConceptNameCodeSequence: concept,
  ...value,
});
const measured = (NumericValue, unit) => ({
  MeasuredValueSequence: [{ NumericValue, MeasurementUnitsCodeSequence: code(unit, 'UCUM') }],
});

describe('descriptors', () => {
  const described = { SeriesDescription: 'T2 axial Quillfeather', StructureSetROISequence: [{ ROIName: 'GTV' }] };

  test('stay without the identity in them, and the option is recorded', async () => {
    const { output, flags } = await cleanMade(described, { clean: ['descriptors'] });
    expect(output.get('SeriesDescription')).toBe('T2 axial XXX');
    expect(output.get('StructureSetROISequence')[0].get('ROIName')).toBe('GTV');
    expect([codesOf(output), flags]).toEqual([['113100', '113105'], ['identifier-found']]);
  });

  test('are lost without the option, and a flag names it', async () => {
    const { report } = await cleanMade(described);
    expect(report.flags).toEqual([
      { code: 'lost-descriptors', message: expect.stringContaining("clean: ['descriptors']") },
    ]);
  });

  test('a binary one cannot be cleaned, and goes', async () => {
    expect((await cleanMade({ MakerNote: latin1('note') }, { clean: ['descriptors'] })).output.has('MakerNote')).toBe(
      false,
    );
  });
});

describe('structured content', () => {
  const ContentSequence = [
    content('NUM', code('410668003', 'SCT'), measured(17.5, 'mm')),
    content('CODE', code('121071'), { ConceptCodeSequence: code('4147007', 'SCT') }),
    content('TEXT', code('112039'), { TextValue: 'Lesion 1 of Odalys, by STAFF4410' }),
    content('TEXT', code('113871'), { TextValue: 'STAFF4410' }),
    content('PNAME', code('121008'), { PersonName: 'Brambleton^Ivo' }),
    content('DATE', code('121031'), { Date: '19290314' }),
    content('DATE', code('111060'), { Date: '20230623' }),
    content('TEXT', code('121106'), { TextValue: 'Stable' }),
    content('NUM', code('121033'), measured(94, 'a')),
  ];
  const valuesOf = (output) =>
    output.get('ContentSequence').map((one) => {
      const holder = one.get('MeasuredValueSequence')?.[0] ?? one.get('ConceptCodeSequence')?.[0] ?? one;
      const value = ['NumericValue', 'CodeValue', 'TextValue', 'PersonName', 'Date'].find((keyword) =>
        holder.has(keyword),
      );
      return holder.element(value).text;
    });

  test('follows Table E.3.4-1', async () => {
    const { output, flags } = await cleanMade({ ContentSequence }, { clean: ['structured-content'] });
    expect(valuesOf(output)).toEqual(['17.5', '4147007', 'Lesion 1 of XXX, by XXX', 'ANONYMIZED^', '19000101']);
    expect([codesOf(output), flags]).toEqual([
      ['113100', '113104'],
      ['identifier-found', 'lost-descriptors'],
    ]);
  });

  test('with the columns of the other options', async () => {
    const options = {
      clean: ['structured-content', 'descriptors'],
      retain: ['shifted-dates', 'patient-characteristics'],
    };
    const { output, flags } = await cleanMade({ ContentSequence }, options);
    // 125 days, as the manual derives them for this patient.
    expect(valuesOf(output).slice(4)).toEqual(['20230218', 'Stable', '94']);
    expect(flags).toContain('high-age');
    expect(valuesOf((await cleanMade({ ContentSequence }, { ...options, poolAges: true })).output).at(-1)).toBe('90');
  });

  test.each(['SRT', 'SNM3', '99SDM'])('knows a concept by its retired code in %s', async (scheme) => {
    const history = content('TEXT', code('F-02455', scheme), { TextValue: 'Mayor of a small town' });
    const made = { ContentSequence: [ContentSequence[0], history] };
    expect(valuesOf((await cleanMade(made, { clean: ['structured-content'] })).output)).toEqual(['17.5']);
  });

  test("the patient's height and weight stay only where their attributes do", async () => {
    const sizes = [
      content('NUM', code('8302-2', 'LN'), measured(212, 'cm')),
      content('NUM', code('29463-7', 'LN'), measured(140, 'kg')),
    ];
    const valuesWith = async (retain) =>
      valuesOf(
        (
          await cleanMade(
            { ContentSequence: [ContentSequence[0], ...sizes] },
            { clean: ['structured-content'], retain },
          )
        ).output,
      );
    expect(await valuesWith([])).toEqual(['17.5']);
    expect(await valuesWith(['patient-characteristics'])).toEqual(['17.5', '212', '140']);
  });

  test('what an option retains stays unchanged, unless it names the patient', async () => {
    const observer = [
      content('UIDREF', code('121012'), { UID: '1.2.999.77' }),
      content('TEXT', code('121016'), { TextValue: '20417733' }),
      content('TEXT', code('121009'), { TextValue: 'Dr. Orrin Memorial' }),
      content('TEXT', code('121013'), { TextValue: 'CT for Quillfeather' }),
    ];
    const options = { clean: ['structured-content'], retain: ['device', 'institution'] };
    const { output } = await cleanMade({ ContentSequence: observer }, options);
    expect(output.get('ContentSequence').map((one) => one.get('UID') ?? one.get('TextValue'))).toEqual([
      '1.2.999.77',
      '20417733',
      'Dr. Orrin Memorial',
      'CT for XXX',
    ]);
  });

  test('items that others refer to by position keep their places', async () => {
    const referring = [
      ...ContentSequence,
      { RelationshipType: 'INFERRED FROM', ReferencedContentItemIdentifier: [1, 7] },
    ];
    const { output, bytes } = await cleanMade(
      { ContentSequence: referring },
      { clean: ['structured-content'], retain: ['full-dates'] },
    );
    expect(output.get('ContentSequence')).toHaveLength(referring.length);
    expect(
      ['STAFF', '19290314', 'Stable', '94'].filter((text) =>
        [...output.walk()].some(({ element }) => element.text === text),
      ),
    ).toEqual([]);
    expect(holds(bytes, 'STAFF')).toBe(false);
  });

  test('a birth date under a local name is not retained with the other dates', async () => {
    const born = {
      PatientBirthDate: '19290314',
      ContentSequence: [content('DATE', code('B1', '99X'), { Date: '19290314' })],
    };
    expect(
      holds((await cleanMade(born, { clean: ['structured-content'], retain: ['full-dates'] })).bytes, '19290314'),
    ).toBe(false);
  });

  test('a container whose items all go has no empty sequence', async () => {
    const container = content('CONTAINER', code('121070'), { ContentSequence: [ContentSequence[3]] });
    const { output } = await cleanMade({ ContentSequence: [container] }, { clean: ['structured-content'] });
    expect(output.get('ContentSequence')[0].has('ContentSequence')).toBe(false);
  });
});

describe('graphics', () => {
  const GraphicAnnotationSequence = [
    {
      GraphicLayer: 'LESIONS',
      TextObjectSequence: [{ UnformattedTextValue: '12 mm, Quillfeather', AnchorPoint: [3, 4] }],
      GraphicObjectSequence: [{ GraphicData: [10, 12, 40, 44] }],
    },
  ];
  const overlay = (type) => [
    [0x60020040, 'CS', type],
    [0x60021500, 'LO', 'Odalys liver'],
    [0x60023000, 'OW', Uint16Array.of(1)],
    [0x00100010, 'PN', PATIENT.PatientName],
    [0x00181600, 'CS', 'BITMAP'],
    [0x00181623, 'US', 0x6002],
  ];

  test('shapes and their text stay', async () => {
    const { output } = await cleanMade({ GraphicAnnotationSequence }, { clean: ['graphics'] });
    const [annotation] = output.get('GraphicAnnotationSequence');
    expect([...annotation.get('GraphicObjectSequence')[0].get('GraphicData')]).toEqual([10, 12, 40, 44]);
    expect(annotation.get('TextObjectSequence')[0].get('UnformattedTextValue')).toBe('12 mm, XXX');
    expect(codesOf(output)).toEqual(['113100', '113103']);
    expect((await cleanMade({ GraphicAnnotationSequence })).flags).toContain('lost-graphics');
  });

  test('an overlay stays only if it marks a region, and a shutter goes with its overlay', async () => {
    const region = await clean(fileOf(overlay('R')), { clean: ['graphics'] });
    expect([region.output.get(0x60021500), region.output.get('ShutterShape')]).toEqual(['XXX liver', ['BITMAP']]);
    expect(region.flags).toContain('unchecked-content');
    const picture = await clean(fileOf(overlay('G')), { clean: ['graphics'] });
    expect([picture.output.group(0x6002), picture.output.group(0x18), picture.flags]).toEqual([
      [],
      [],
      ['lost-overlays'],
    ]);
  });
});

describe('safe private elements', () => {
  const field = (name, vr, ...items) => ({ name, vm: items.length, vr, syngoType: 6, items });
  const protocol = `<XProtocol> Quillfeather\n### ASCCONV BEGIN x ###\ntReferenceImage0\t = \t""1.3.12.67060.20230623""
sSliceArray.ucImageNumbTra\t = \t0x1\nsWipMemBlock.tFree\t = \t""note""\n### ASCCONV END ###`;
  const siemens = [
    [0x00190010, 'LO', 'SIEMENS MR HEADER'],
    [0x00191009, 'LO', 'other'],
    [0x0019100c, 'IS', '1000'],
    [0x00290011, 'LO', 'SIEMENS CSA HEADER'],
    [
      0x00291110,
      'OB',
      encodeCsa([
        field('B_value', 'IS', '1000'),
        field('B_matrix', 'FD', 'Odalys'),
        field('PixelFile', 'UN', 'secret'),
      ]),
    ],
    [0x00291120, 'OB', encodeCsa([field('UsedPatientWeight', 'IS', '81'), field('MrPhoenixProtocol', 'UN', protocol)])],
  ];
  const itemsOf = (output, tag) => parseCsa(output.element(tag).bytes).map(({ name, items }) => [name, ...items]);

  test.each([undefined, IMPLICIT])('stay by the table, and CSA headers are rebuilt', async (encoding) => {
    const { output, flags } = await clean(fileOf(siemens, encoding), { retain: ['safe-private'] });
    expect(output.group(0x19).map(({ tag }) => tag)).toEqual([0x00190010, 0x0019100c]);
    expect(itemsOf(output, 0x00291110)).toEqual([['B_value', '1000']]);
    expect(itemsOf(output, 0x00291120)).toEqual([
      ['MrPhoenixProtocol', '### ASCCONV BEGIN ###\nsSliceArray.ucImageNumbTra\t = \t0x1\n### ASCCONV END ###'],
    ]);
    expect([codesOf(output), flags]).toEqual([['113100', '113111'], []]);
  });

  test('are lost without the option, and a flag names it', async () => {
    const { report } = await clean(fileOf(siemens));
    expect(report.flags).toEqual([
      { code: 'lost-private', message: expect.stringContaining("retain: ['safe-private']") },
    ]);
  });

  test.each([
    { safePrivate: [{ creator: 'SIEMENS CSA HEADER', tag: '0029,xx20' }] },
    { keep: ['0029,xx20,SIEMENS CSA HEADER'] },
  ])('a CSA header is not kept whole by %j, even from a source', async (rules) => {
    const large = [0x00291120, 'OB', encodeCsa([field('MrPhoenixProtocol', 'UN', `${protocol.padEnd(3 << 20)}.`)])];
    const { dataset } = await deidentify(await open(new Blob([fileOf([siemens[3], large])])), rules);
    const bytes = await write(dataset.set('SOPInstanceUID', '1.2'));
    expect([holds(bytes, 'ucImageNumbTra'), holds(bytes, '67060')]).toEqual([true, false]);
  });

  test('a CSA header that cannot be read is removed, and flagged', async () => {
    const { output, flags } = await clean(fileOf([siemens[3], [0x00291110, 'OB', latin1('Quillfeather')]]), {
      retain: ['safe-private'],
    });
    expect([output.group(0x29), flags]).toEqual([[], ['unreadable-sequence']]);
  });

  test('an unlisted sequence stays for what is safe in it', async () => {
    const entries = [
      [0x00210010, 'LO', 'OTHER'],
      nested(0x00211001, ...siemens.slice(0, 3).map((entry) => element(...entry))),
      nested(0x00211002, element(0x00100030, 'DA', '19290314'), element(0x7fe00010, 'OB', [1, 2])),
      nested(0x00211003, element(0x00210010, 'LO', 'OTHER'), element(0x00211004, 'LO', 'text')),
    ];
    const { output } = await clean(fileOf(entries), { retain: ['safe-private'] });
    expect([...output.walk()].map(({ element }) => element.tag).filter((tag) => tag & 0x10000)).toEqual([
      0x00210010, 0x00211001, 0x00190010, 0x0019100c,
    ]);
  });

  test('a date is shifted whatever VR the file states for it', async () => {
    const entries = [
      [0x00100020, 'LO', 'MRN-0042'],
      [0x00190010, 'LO', 'ACME'],
      [0x00191001, 'IS', '20230623'],
      [0x00191002, 'LO', '2021-02-03'],
    ];
    const safePrivate = ['01', '02'].map((low) => ({ creator: 'ACME', tag: `0019,xx${low}` }));
    for (const encoding of [undefined, IMPLICIT]) {
      const { output, bytes } = await clean(fileOf(entries, encoding), { safePrivate, retain: ['shifted-dates'] });
      expect([output.element(0x00191001).withVr('LO').text, holds(bytes, '2021')]).toEqual(['20230218', false]);
    }
  });
});

describe('copies of an image that has rectangles', () => {
  const blank = [{ x: 0, y: 0, width: 2, height: 1 }];
  const copy = latin1('PICTURE '.repeat(64));
  const withImage = (entries, encoding?) =>
    fileOf(
      [
        [0x00280002, (how) => concat(imageHeader({ rows: 2, columns: 2 }).map((part) => part(how)))],
        [0x7fe00010, pixelData(Uint16Array.of(1, 2, 3, 4))],
        ...entries,
      ],
      encoding,
    );
  const creator = [0x7e010010, 'LO', 'HOLOGIC, Inc.'];
  const hologic = [
    creator,
    [0x7e011001, 'LO', '1.1'],
    nested(0x7e011010, element(...creator), element(0x7e011012, 'OB', copy)),
  ];
  const thumbnail = [[0x00090010, 'LO', 'GEIIS'], nested(0x00091010, element(0x7fe00010, 'OB', copy))];
  const icon = [nested(0x00880200, element(0x7fe00010, 'OB', copy))];

  test.each([undefined, IMPLICIT])('go although the table keeps them', async (encoding) => {
    const [file, retain] = [withImage(hologic, encoding), ['safe-private']];
    expect(holds((await clean(file, { retain })).bytes, 'PICTURE')).toBe(true);
    const { bytes, flags, output } = await clean(file, { retain, blank });
    expect([holds(bytes, 'PICTURE'), flags, output.has(0x7e011001)]).toEqual([false, ['lost-image-copies'], true]);
  });

  test('go from sequences without the profile too', async () => {
    const file = withImage([...thumbnail, ...icon]);
    expect(holds((await clean(file, { profile: 'none' })).bytes, 'PICTURE')).toBe(true);
    expect(holds((await clean(file, { profile: 'none', blank })).bytes, 'PICTURE')).toBe(false);
  });

  test.each([
    [{ safePrivate: ['10', '12'].map((low) => ({ creator: creator[2], tag: `7E01,xx${low}` })) }, hologic],
    [{ profile: 'none' }, hologic],
    [{ keep: ['IconImageSequence'] }, icon],
  ])('are flagged where %j keeps them', async (rules, entries) => {
    const { bytes, flags } = await clean(withImage(entries), { ...rules, blank });
    expect([holds(bytes, 'PICTURE'), flags.includes('unblanked-copy')]).toEqual([true, true]);
  });
});

describe("a site's coding scheme", () => {
  const schemes = {
    CodingSchemeIdentificationSequence: [
      {
        CodingSchemeDesignator: '99STORRIN',
        CodingSchemeUID: '1.2.999.77',
        CodingSchemeName: 'Orrin procedures',
        CodingSchemeResponsibleOrganization: 'Orrin',
        CodingSchemeResourcesSequence: [{ CodingSchemeURL: 'https://orrin.example' }],
      },
      { CodingSchemeDesignator: '99QIICR', CodingSchemeName: 'QIICR' },
      { CodingSchemeDesignator: 'SOI', CodingSchemeResponsibleOrganization: 'Orrin' },
    ],
    ProcedureCodeSequence: [
      { ...code('CT01', '99STORRIN')[0], MappingResource: '99ORRIN', MappingResourceName: 'Orrin' },
    ],
  };

  test('loses what names the site, and its codes still refer to it', async () => {
    const { output, bytes } = await cleanMade(schemes);
    const [own, published] = output.get('CodingSchemeIdentificationSequence');
    expect(Buffer.from(bytes).toString('latin1')).not.toMatch(/orrin|1\.2\.999/i);
    expect(own.get('CodingSchemeDesignator')).toMatch(/^99[A-Z2-7]{8}$/);
    expect(output.get('ProcedureCodeSequence')[0].get('CodingSchemeDesignator')).toBe(
      own.get('CodingSchemeDesignator'),
    );
    expect(published.get('CodingSchemeName')).toBe('QIICR');
  });

  test('stays where the institution does', async () => {
    expect(holds((await cleanMade(schemes, { retain: ['institution'] })).bytes, '99STORRIN')).toBe(true);
  });
});

describe('flags', () => {
  test.each([
    ['089Y', false],
    ['090Y', true],
    ['104Y', true],
    ['094M', false],
    ['94', true],
  ])('the kept age %s', async (age, isHigh) => {
    const file = fileOf([[0x00101010, 'AS', age]]);
    const retain = ['patient-characteristics'];
    expect((await clean(file, { retain })).flags).toEqual(isHigh ? ['high-age'] : []);
    const pooled = await clean(file, { retain, poolAges: true });
    expect([pooled.output.element('PatientAge').text, pooled.flags]).toEqual([isHigh ? '090Y' : age, []]);
  });

  test('two people under one ID, but not two spellings of one', async () => {
    const run = createDeidentifier({ key: KEY });
    const isShared = async (attributes) =>
      (await run(new Dataset({ PatientID: '000000', ...attributes }))).report.flags.some(
        ({ code }) => code === 'shared-patient-id',
      );
    const people = [
      { PatientName: 'Müller^Anna^B' },
      { PatientName: 'MULLER^ANNA', PatientBirthDate: '19700203' },
      { PatientName: 'Müller^Clara' },
      { PatientBirthDate: '19800203' },
    ];
    const found = [];
    for (const person of people) found.push(await isShared(person));
    expect(found).toEqual([false, false, true, true]);
  });

  test('an empty Conversion Type is no sign of a screen capture', async () => {
    const flagsWith = async (type) =>
      (
        await clean(
          fileOf([
            [0x00080064, 'CS', type],
            [0x00280010, 'US', 1],
          ]),
        )
      ).flags;
    expect([await flagsWith(''), await flagsWith('WSD')]).toEqual([[], ['possible-burned-in-text']]);
  });

  test('a rectangle outside the image is not recorded as blanked', async () => {
    const file = imageFile({ rows: 2, columns: 2 }, Uint16Array.of(1, 2, 3, 4));
    const outside = await clean(file, { blank: [{ x: 2, y: 0, width: 5, height: 5 }] });
    expect(outside.flags).toContain('rectangle-outside');
    expect(outside.report.changes.map(({ action }) => action)).not.toContain('blanked');
    expect(holds(outside.bytes, 'blanked')).toBe(false);
    const inside = await clean(file, { blank: [{ x: 1, y: 0, width: 5, height: 5 }] });
    expect([inside.flags.includes('rectangle-outside'), holds(inside.bytes, 'blanked')]).toEqual([false, true]);
  });
});

test.each([
  [{ PresentationCreationDate: '20230623', PresentationCreationTime: '1015' }, ['19000101', '000000']],
  [
    { PatientSpeciesDescription: 'Dog', ResponsiblePerson: 'Owner^Ann', ResponsibleOrganization: 'Kennel' },
    ['Dog', '', ''],
  ],
  [{ ResponsiblePerson: 'Owner^Ann', ResponsiblePersonRole: 'OWNER' }, ['ANONYMIZED^', 'OWNER']],
  [{ ResponsiblePerson: 'Owner^Ann' }, [undefined]],
])('what an IOD demands stays, without its value: %j', async (attributes, expected) => {
  const { output } = await cleanMade(attributes);
  expect(Object.keys(attributes).map((keyword) => output.element(keyword)?.text)).toEqual(expected);
});

describe('subjects', () => {
  const subjects = { 'MRN-0042': 'Studie-Ö1', 731905: 'S2' };
  const withId = (PatientID) =>
    deidentify(new Dataset({ ...PATIENT, PatientID }), { key: KEY, subjects, retain: ['shifted-dates'] });

  test('stand for the ID and the name, and the shift stays that of the key', async () => {
    const { dataset } = await withId('MRN-0042');
    const output = parse(await write(dataset.set('SOPClassUID', SR).set('SOPInstanceUID', '1.2')));
    expect(['PatientID', 'PatientName', 'StudyDate'].map((keyword) => output.get(keyword))).toEqual([
      'Studie-Ö1',
      'Studie-Ö1^',
      '20230218',
    ]);
  });

  test.each([
    ['other', /is not among the subjects$/],
    ['00731905', /without its leading zeros/],
    ['mrn-0042', /letter case/],
    ['', /no Patient ID/],
    ['constructor', /is not among/],
  ])('%j is refused', async (id, message) => {
    await expect(withId(id)).rejects.toMatchObject({
      code: 'unlisted-patient',
      message: expect.stringMatching(message),
    });
  });

  test.each([
    [{ a: 'S1', b: 'S1' }],
    [{ 7731905: 'S-7731905' }],
    [{ a: '' }],
    [{ a: 'A\\B' }],
    [{ a: 1 }],
    ['file.csv'],
  ])('%j is no table', (table) => expect(() => createDeidentifier({ subjects: table })).toThrow(/subjects/));
});
