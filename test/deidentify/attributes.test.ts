import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createDeidentifier, Dataset, DicomError, deidentify, parse, write } from '../../src/index.js';
import {
  concat,
  element,
  hex,
  IMPLICIT,
  imageFile,
  imageHeader,
  item,
  latin1,
  part10,
  pixelData,
  sequence,
} from '../builders/file.mjs';
import { clean, codesOf, ENHANCED_CT, fileOf, holds, KEY, nested } from './support.js';

const NAME = [0x00100010, 'PN', 'Doe^Jane'];
const ID = [0x00100020, 'LO', 'MRN-0042'];

describe('references', () => {
  test('one UID maps alike at the top, in sequences, in lists, in the meta group and across files', async () => {
    const study = element(0x0020000d, 'UI', '1.2.3.77');
    const first = await clean(
      fileOf([
        [0x00080018, 'UI', '1.2.3.4'],
        [0x00080058, 'UI', ['1.2.3.4', '1.2.3.77']],
        nested(0x00081250, study),
        [0x0020000d, study],
      ]),
    );
    const second = await clean(
      fileOf([
        nested(0x00081140, element(0x00081150, 'UI', '1.3.12.2.1107.5.9.1'), element(0x00081155, 'UI', '1.2.3.4')),
      ]),
    );
    const [instance, newStudy] = [first.output.get('SOPInstanceUID'), first.output.get('StudyInstanceUID')];
    expect(instance).toMatch(/^2\.25\.[1-9]\d*$/);
    expect(first.output.meta.get('MediaStorageSOPInstanceUID')).toBe(instance);
    expect(first.output.get('RelatedSeriesSequence')[0].get('StudyInstanceUID')).toBe(newStudy);
    expect(first.output.get('FailedSOPInstanceUIDList')).toEqual([instance, newStudy]);
    const [reference] = second.output.get('ReferencedImageSequence');
    expect(reference.get('ReferencedSOPInstanceUID')).toBe(instance);
    expect(reference.get('ReferencedSOPClassUID')).toBe('1.3.12.2.1107.5.9.1');
    expect(holds(first.bytes, '1.2.3.')).toBe(false);
  });

  test('a registered UID stays, but not one that only borrows the standard’s root', async () => {
    const { output } = await clean(
      fileOf([
        [0x00200052, 'UI', '1.2.840.10008.999.19870623'],
        [0x00200200, 'UI', '1.2.840.10008.15.1.1'],
      ]),
    );
    expect(output.get('FrameOfReferenceUID')).toMatch(/^2\.25\./);
    expect(output.get('SynchronizationFrameOfReferenceUID')).toBe('1.2.840.10008.15.1.1');
  });

  test('with no key, a deidentifier agrees with itself and with no other', async () => {
    const idUnder = async (change) => (await change(parse(fileOf([ID])))).dataset.get('PatientID');
    const one = createDeidentifier();
    expect(await idUnder(one)).toBe(await idUnder(one));
    expect(await idUnder(one)).not.toBe(await idUnder(createDeidentifier()));
    expect(await idUnder(deidentify)).not.toBe(await idUnder(deidentify));
  });
});

describe('hiding places', () => {
  const SECRET = 'Doe^Jane';
  test.each([
    ['a tag that the dictionary lacks', [0x00100019, 'LO', SECRET]],
    ['a directory record’s attribute', [0x00041500, 'CS', SECRET]],
    ['a name that the table lacks', [0x00142006, 'PN', SECRET]],
    ['a URL', [0x00081190, 'UR', `https://example.org/${SECRET}`]],
    ['a birth date in another calendar', [0x00100033, 'LO', SECRET]],
    ['an overlay’s label', [0x60021500, 'LO', SECRET]],
    ['an earlier method', [0x00120063, 'LO', SECRET]],
    ['earlier encrypted attributes', nested(0x04000500, element(0x04000520, 'OB', latin1(SECRET)))],
    ['nested pixel data', nested(0x00082218, element(0x7fe00010, 'OB', latin1(SECRET)))],
    ['a sequence stored as OB', [0x00082218, 'OB', latin1(SECRET)]],
    ['a sequence stored as UN that is not one', [0x00082218, 'UN', latin1(SECRET)]],
    ['a UID stored as OB', [0x00080018, 'OB', latin1(SECRET)]],
    ['text behind a NUL', [0x00080070, 'LO', latin1(`ACME\0 ${SECRET}`)]],
    ['an element that a number has swallowed', [0x00181310, 'US', concat([new Uint8Array(8), latin1(SECRET)])]],
    ['the code of a person', nested(0x00401101, element(0x00080104, 'LO', SECRET))],
    ['an annotation', nested(0x00700001, sequence(0x00700008, [item([element(0x00700006, 'ST', SECRET)])]))],
    [
      'the local code of a report',
      nested(0x0040a730, sequence(0x0040a168, [item([element(0x00080104, 'LO', SECRET)])])),
    ],
  ])('%s', async (_, entry) => {
    const file = fileOf([entry]);
    expect(holds(file, SECRET)).toBe(true);
    expect(holds((await clean(file)).bytes, SECRET)).toBe(false);
  });

  test('junk behind the pixels is dropped, and an earlier copy of a repeated tag', async () => {
    const twice = [element(0x00291010, 'LO', SECRET), element(0x00291010, 'LO', SECRET)];
    const file = concat([imageFile({ rows: 1, columns: 1 }, Uint16Array.of(7), undefined, twice), latin1(SECRET)]);
    const { bytes, report } = await clean(file);
    expect(holds(bytes, SECRET)).toBe(false);
    expect(report.repairs).toContain('trailing-junk');
  });

  test('what is harmless stays as it is, palettes included', async () => {
    const kept = [
      [0x00080070, 'LO', 'ACME'],
      [0x00180050, 'DS', '1.250'],
      [0x00181310, 'US', [0, 256, 256, 0]],
      [0x00281101, 'US', [2, 0, 16]],
      [0x00281201, 'OW', Uint16Array.of(1, 2)],
      nested(0x00082218, element(0x00080104, 'LO', 'Chest')),
    ];
    const input = parse(fileOf(kept));
    const { output, report } = await clean(fileOf(kept));
    for (const [tag] of kept) expect(output.element(tag).bytes).toEqual(input.element(tag).bytes);
    expect(report).toEqual({ changes: [], flags: [], repairs: [] });
  });

  test('an overlay goes with all its group', async () => {
    const overlay = [
      [0x60000010, 'US', 4],
      [0x60003000, 'OW', Uint16Array.of(1)],
    ];
    expect((await clean(fileOf(overlay))).output.group(0x6000)).toEqual([]);
    expect((await clean(fileOf(overlay), { keep: ['OverlayData'] })).output.group(0x6000)).toHaveLength(2);
  });

  test('the report names paths and quotes nothing, and the input is left alone', async () => {
    const file = fileOf([
      nested(0x00082218, element(...NAME)),
      [0x00101040, 'LO', SECRET],
      [0x00100030, 'DA', '19870623'],
    ]);
    const before = file.slice();
    const input = parse(file);
    const { dataset, report } = await deidentify(input, { key: KEY });
    expect(report.changes).toEqual([
      { path: [0x00082218, 0, 0x00100010], action: 'replaced' },
      { path: [0x00100030], action: 'emptied' },
      { path: [0x00101040], action: 'removed' },
    ]);
    dataset.get('AnatomicRegionSequence')[0].set('CodeValue', 'X');
    expect(await write(input)).toEqual(before);
  });

  test('a dataset that was made in memory', async () => {
    const made = new Dataset({ PatientName: 'Müller^Jürgen', Manufacturer: 'Größe', SOPInstanceUID: '1.2.3' });
    const output = parse(await write((await deidentify(made)).dataset));
    expect(output.get('Manufacturer')).toBe('Größe');
    expect(output.get('PatientName')).toMatch(/^[A-Z2-7]{16}\^$/);
  });
});

describe('dummies and dates', () => {
  test('an optional date is removed, a required one gets a dummy, and an empty one stays empty', async () => {
    const dates = [
      [0x00080020, 'DA', '20200229'],
      [0x00080021, 'DA', '20200229'],
      [0x0008002a, 'DT', '20200229101112'],
      [0x00189074, 'DT', ''],
    ];
    const classic = (await clean(fileOf(dates))).output;
    const enhanced = (await clean(fileOf(dates, undefined, ENHANCED_CT))).output;
    expect(dates.map(([tag]) => classic.element(tag)?.text)).toEqual(['', undefined, undefined, '']);
    expect(dates.map(([tag]) => enhanced.element(tag)?.text)).toEqual(['', '19000101', '19000101000000', '']);
    expect(classic.get('LongitudinalTemporalInformationModified')).toBe('REMOVED');
  });

  test('shifting keeps times and the days between a patient’s dates', async () => {
    const dayOf = (text) => Date.UTC(text.slice(0, 4), text.slice(4, 6) - 1, text.slice(6, 8)) / 864e5;
    const textOf = (day) => new Date(day * 864e5).toISOString().slice(0, 10).replaceAll('-', '');
    const days = fc.integer({ min: -20000, max: 30000 }).filter((day) => day !== 0);
    const property = fc.asyncProperty(days, days, async (a, b) => {
      const { output } = await clean(
        fileOf([
          ID,
          [0x00080020, 'DA', textOf(a)],
          [0x00080030, 'TM', '2359'],
          [0x0008002a, 'DT', `${textOf(b)}0001+0100`],
        ]),
        { retain: ['shifted-dates'] },
      );
      const [first, second] = [output.get('StudyDate'), output.get('AcquisitionDateTime')];
      expect(dayOf(second) - dayOf(first)).toBe(b - a);
      expect(a - dayOf(first)).toBeGreaterThanOrEqual(30);
      expect([output.get('StudyTime'), second.slice(8)]).toEqual(['2359', '0001+0100']);
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test('what is not a date is not shifted but cleared, and a report’s dates never survive', async () => {
    const { output } = await clean(
      fileOf([
        [0x00080020, 'DA', '23/06/87'],
        [0x00080030, 'TM', 'Doe'],
        nested(0x0040a730, element(0x0040a121, 'DA', '19870623')),
      ]),
      { retain: ['shifted-dates'] },
    );
    expect([output.get('StudyDate'), output.get('StudyTime')]).toEqual([undefined, undefined]);
    expect(output.get('ContentSequence')[0].get('Date')).toBe('19000101');
  });
});

describe('safe private elements', () => {
  const block = [
    ID,
    [0x00080020, 'DA', '20200229'],
    [0x0020000d, 'UI', '1.2.3.4.5.6'],
    [0x00090010, 'LO', 'OTHER'],
    [0x00090011, 'LO', 'ACME'],
    [0x00091001, 'LO', 'Doe^Jane'],
    [0x00091101, 'DS', '1000'],
    [0x00091102, 'DT', '20200229101112'],
    [0x00091103, 'UI', '1.2.3.4.5.6'],
    [0x00091104, 'LO', 'Doe^Jane'],
    nested(0x00091105, element(...NAME)),
    [0x00091106, 'UN', concat([hex('feff00e0 ffff0000'), latin1('Doe^Jane')])],
  ];
  const safePrivate = ['01', '02', '03', '05', '06'].map((low) => ({ creator: 'ACME', tag: `0009,xx${low}` }));

  test.each([undefined, IMPLICIT])(
    'stay by creator, with dates and UIDs that agree with the rest',
    async (encoding) => {
      const { bytes, output, flags } = await clean(fileOf(block, encoding), { safePrivate, retain: ['shifted-dates'] });
      const textAt = (tag) => output.element(tag).withVr('LO').text;
      expect(output.group(9).map(({ tag }) => tag & 0xffff)).toEqual([0x11, 0x1101, 0x1102, 0x1103, 0x1105]);
      expect(textAt(0x00091101)).toBe('1000');
      expect(textAt(0x00091102)).toBe(`${output.get('StudyDate')}101112`);
      expect(textAt(0x00091103)).toBe(output.get('StudyInstanceUID'));
      expect(holds(bytes, 'Doe')).toBe(false);
      expect(flags).toEqual(['unreadable-sequence']);
      expect(codesOf(output)).toEqual(['113100', '113107', '113111']);
    },
  );

  test('lose their dates when dates are not retained', async () => {
    expect(holds((await clean(fileOf(block, IMPLICIT), { safePrivate })).bytes, '20200229')).toBe(false);
  });
});

describe('what the output claims', () => {
  test('the profile, and no earlier claim', async () => {
    const { output } = await clean(fileOf([nested(0x00120064, element(0x00080100, 'SH', '113101'))]));
    expect(output.get('PatientIdentityRemoved')).toBe('YES');
    expect(codesOf(output)).toEqual(['113100']);
  });

  test('not the profile, once a rule keeps what it forbids', async () => {
    const file = fileOf([[0x0008103e, 'LO', 'T2 axial']]);
    const { output, flags } = await clean(file, { keep: ['SeriesDescription'] });
    expect(output.get('SeriesDescription')).toBe('T2 axial');
    expect([output.has('PatientIdentityRemoved'), codesOf(output)]).toEqual([false, undefined]);
    expect(output.get('DeidentificationMethod')).toContain('Kept SeriesDescription');
    expect(flags).toEqual(['profile-exceptions']);
    expect(codesOf((await clean(file, { keep: ['Manufacturer'] })).output)).toEqual(['113100']);
  });

  test('dates that were shifted before are not called unmodified', async () => {
    const stateOf = async (entries) =>
      (await clean(fileOf(entries), { retain: ['full-dates'] })).output.get('LongitudinalTemporalInformationModified');
    expect(await stateOf([])).toBe('UNMODIFIED');
    expect(await stateOf([[0x00280303, 'CS', 'MODIFIED']])).toBe('MODIFIED');
  });

  test('an encapsulated document is replaced and flagged', async () => {
    const { bytes, output, flags } = await clean(
      fileOf([
        [0x00420011, 'OB', latin1('%PDF-1.4 Doe^Jane ')],
        [0x00420015, 'UL', 17],
      ]),
    );
    expect(holds(bytes, 'Doe')).toBe(false);
    expect(output.has('EncapsulatedDocumentLength')).toBe(false);
    expect(flags).toEqual(['encapsulated-document']);
  });

  test('burned-in text is flagged, even where a screen capture denies it', async () => {
    const flagsWith = async (value) =>
      (
        await clean(
          imageFile({ rows: 1, columns: 1 }, Uint16Array.of(0), undefined, [element(0x00280301, 'CS', value)]),
        )
      ).flags;
    expect(await flagsWith('YES')).toEqual(['burned-in-text']);
    expect(await flagsWith('NO')).toEqual(['possible-burned-in-text']);
  });
});

describe('files that cannot be fully handled', () => {
  test.each([
    ['truncated', fileOf([NAME, ID]).slice(0, -3)],
    ['unsupported', part10([sequence(0x00041220, [item([element(...NAME)])])])],
    ['missing-attribute', fileOf([[0x7fe00010, 'OB', latin1('Doe^Jane')]])],
    ['unsupported', fileOf([[0x00410010, 'LO', 'PAPYRUS 3.0'], nested(0x00411050, element(0x00280010, 'US', 1))])],
  ])('are refused as %s', async (code, file) => {
    await expect(clean(file)).rejects.toMatchObject({ code });
  });

  test('damage anywhere gives a file or a DicomError', async () => {
    const whole = part10([
      ...[[0x00080018, 'UI', '1.2.3'], [0x00080020, 'DA', '20200229'], NAME, ID].map((entry) => element(...entry)),
      ...imageHeader({ rows: 2, columns: 2, bitsStored: 12 }),
      nested(0x0040a730, element(0x0040a30a, 'DS', '1'))[1],
      pixelData(new Uint16Array(4).fill(0xffff)),
    ]);
    const hit = fc.tuple(fc.integer({ min: 132, max: whole.length - 1 }), fc.nat(255));
    const property = fc.asyncProperty(fc.array(hit, { maxLength: 4 }), async (hits) => {
      const file = whole.slice();
      for (const [at, byte] of hits) file[at] = byte;
      await clean(file, { retain: ['shifted-dates'] }).catch((error) => expect(error).toBeInstanceOf(DicomError));
    });
    await fc.assert(property, { seed: 2, numRuns: 500 });
  });
});

describe('what a shift must not give away', () => {
  const shifted = (...entries) => clean(fileOf([ID, ...entries]), { retain: ['shifted-dates'] });

  test('published editions are not shifted', async () => {
    const code = nested(0x00082218, element(0x00080106, 'DT', '20020904'));
    const { output } = await shifted([0x00080020, 'DA', '20020904'], code, [0x0040db06, 'DT', '20020904']);
    // 125 days, as the manual derives them for this patient.
    expect(output.element('StudyDate').text).toBe('20020502');
    expect(output.get('AnatomicRegionSequence')[0].element('ContextGroupVersion').text).toBe('19000101000000');
    expect(output.has(0x0040db06)).toBe(false);
  });

  test.each(['00010101', '18581117', '19000101', '19700101', '99991231'])('the placeholder %s is not', async (date) => {
    const { output } = await shifted([0x00080020, 'DA', date], [0x00181200, 'DA', date]);
    expect([output.element('StudyDate').text, output.has('DateOfLastCalibration')]).toEqual(['', false]);
  });
});

test('a palette or a mesh that is stored as many numbers stays whole', async () => {
  const { output, report } = await clean(
    fileOf([
      [0x00281201, 'US', [1, 2, 3, 4]],
      [0x00660016, 'FL', [1, 2, 3]],
    ]),
  );
  expect([0x00281201, 0x00660016].map((tag) => output.element(tag).length)).toEqual([8, 12]);
  expect(report.changes).toEqual([]);
});

test('a patient without an ID is the same with and without empty name components', async () => {
  const outputs = await Promise.all(
    ['Doe^Jane', 'Doe^Jane^^^', 'Doe^John'].map((name) => clean(fileOf([[0x00100010, 'PN', name]]))),
  );
  const [plain, padded, other] = outputs.map(({ output }) => output.element('PatientName').text);
  expect([padded === plain, other === plain]).toEqual([true, false]);
});

test('bytes, or a dataset that was not awaited, are a DicomError', async () => {
  for (const input of [fileOf([]), Promise.resolve(new Dataset()), undefined])
    await expect(deidentify(input)).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('a rule that the record would overwrite is refused, not ignored', async () => {
  const file = fileOf([[0x00120063, 'LO', 'earlier']]);
  const replace = { DeidentificationMethod: 'ours' };
  await expect(clean(file, { replace })).rejects.toThrow(/DeidentificationMethod.*takes no rule/);
  expect((await clean(file, { replace, profile: 'none' })).output.element(0x00120063).text).toBe('ours');
});
