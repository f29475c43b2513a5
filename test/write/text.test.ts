import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Dataset, parse, write } from '../../src/index.js';
import { element, hex, item, latin1, part10, sequence } from '../builders/file.mjs';
import { hasTools, python, temporaryFolder } from '../support/outside.js';
import { failure, rewrite, saved } from './support.js';

const declared = (terms) => element(0x00080005, 'CS', terms);
const name = (value) => element(0x00100010, 'PN', value);
const nested = (parts) => sequence(0x00101002, [item(parts)]);
const padded = (bytes) => (bytes.length % 2 ? Uint8Array.of(...bytes, 0x20) : bytes);

// The Japanese, Korean and Chinese bytes are those of PS3.5 Annexes H, I and J.
const NAMES = [
  ['ISO_IR 100', 'Buc^Jérôme', '4275635e4ae972f46d65'],
  ['ISO_IR 144', 'Люк', 'bbeeda'],
  ['ISO_IR 126', 'Διον', 'c4e9efed'],
  ['ISO_IR 13', 'ﾔﾏﾀﾞ', 'd4cfc0de'],
  [
    '\\ISO 2022 IR 87',
    'Yamada^Tarou=山田^太郎',
    '59616d6164615e5461726f753d 1b24423b3345441b2842 5e 1b244242404f3a1b2842',
  ],
  [
    'ISO 2022 IR 13\\ISO 2022 IR 87',
    'ﾔﾏﾀﾞ^ﾀﾛｳ=山田^太郎',
    'd4cfc0de5ec0dbb33d 1b24423b3345441b284a 5e 1b244242404f3a1b284a',
  ],
  ['\\ISO 2022 IR 149', 'Hong^Gildong=洪^吉洞', '486f6e675e47696c646f6e673d 1b242943fbf3 5e 1b242943d1ced4d7'],
  ['GB18030', 'Wang^XiaoDong=王^小东', '57616e675e5869616f446f6e673d cdf5 5e d0a1b6ab'],
  ['GB18030', 'ß𠀀', '81308938 95328236'],
  ['ISO 2022 IR 100\\ISO 2022 IR 144', 'éЛ^é', 'e9 1b2d4cbb 1b2d41 5e e9'],
];

describe('text that is set', () => {
  it.each(NAMES)('is encoded in %s', async (terms, text, bytes) => {
    const dataset = parse(part10([declared(terms)])).set('PatientName', text);
    expect(await write(dataset)).toEqual(part10([declared(terms), name(padded(hex(bytes)))]));
  });

  it.skipIf(!hasTools('pydicom'))('reads the same in pydicom', async () => {
    const folder = temporaryFolder();
    const paths = [];
    for (const [SpecificCharacterSet, PatientName] of NAMES) {
      paths.push(saved(await write(new Dataset({ SpecificCharacterSet, PatientName })), folder, `${paths.length}.dcm`));
    }
    const script =
      'import json, pydicom, sys; print(json.dumps([str(pydicom.dcmread(p).PatientName) for p in sys.argv[1:]]))';
    expect(python(script, ...paths)).toEqual(NAMES.map(([, text]) => text));
  });

  it('takes the set of the nearest item that declares one', async () => {
    const dataset = parse(part10([declared('ISO_IR 100'), nested([declared('ISO_IR 144')])]));
    dataset.set('PatientName', 'é°').get('OtherPatientIDsSequence')[0].set('PatientName', 'Лю');
    const expected = [declared('ISO_IR 100'), name(hex('e9b0')), nested([declared('ISO_IR 144'), name(hex('bbee'))])];
    expect(await write(dataset)).toEqual(part10(expected));
  });

  it('moves the whole file to UTF-8 if it does not fit', async () => {
    const file = part10([
      declared('ISO_IR 100'),
      name(latin1('Zoé ')),
      nested([declared('ISO_IR 144'), name(hex('bbee'))]),
    ]);
    const expected = [
      declared('ISO_IR 192'),
      name('Zoé'),
      nested([declared('ISO_IR 192'), name('Лю')]),
      element(0x00104000, 'LT', '山'),
    ];
    expect(await write(parse(file).set('PatientComments', '山'))).toEqual(part10(expected));
  });

  it.each([[[]], [[declared('ISO IR 192')]], [[declared('ISO-IR 100')]], [[declared('KLINGON')]]])(
    'is never put under an absent, misspelled or unknown term (%#)',
    async (parts) => {
      expect(await write(parse(part10(parts)).set('PatientName', 'AB'))).toEqual(part10([...parts, name('AB')]));
      expect(await write(parse(part10(parts)).set('PatientName', 'é'))).toEqual(
        part10([declared('ISO_IR 192'), name('é')]),
      );
    },
  );

  it('always reads back', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'aZ~éßЛΔשก山ﾔ한丂¥€😀\\\n'), minLength: 1 });
    const terms = fc.constantFrom(
      ...NAMES.map(([one]) => one),
      'GBK',
      '\\ISO 2022 IR 87\\ISO 2022 IR 159',
      '\\ISO 2022 IR 58',
      'ISO_IR 166',
    );
    const property = fc.asyncProperty(terms, text, async (SpecificCharacterSet, PatientComments) => {
      expect((await rewrite(new Dataset({ SpecificCharacterSet, PatientComments }))).get('PatientComments')).toBe(
        PatientComments,
      );
    });
    await fc.assert(property, { seed: 15, numRuns: 400 });
  });
});

describe('text that was read', () => {
  const latin = part10([declared('ISO_IR 100'), nested([name(latin1('Zoé '))])]);
  const unicode = part10([declared('ISO_IR 192'), nested([name('Zoé')])]);

  it('follows a change of Specific Character Set', async () => {
    expect(await write(parse(latin).set('SpecificCharacterSet', 'ISO_IR 192'))).toEqual(unicode);
    expect(await write(parse(unicode).set('SpecificCharacterSet', 'ISO_IR 100'))).toEqual(latin);
    expect(await write(parse(latin).set('SpecificCharacterSet', 'ISO_IR 144'))).toEqual(unicode);
    const undeclared = parse(latin);
    undeclared.delete('SpecificCharacterSet');
    expect(await write(undeclared)).toEqual(unicode);
  });

  it('follows the characterSet option of the read', async () => {
    const dataset = parse(part10([declared('ISO_IR 100'), nested([name(hex('cdf5'))])]), { characterSet: 'GBK' });
    expect(await write(dataset)).toEqual(part10([declared('ISO_IR 192'), nested([name('王')])]));
  });

  it('follows an item into another file, or out of its own', async () => {
    const items = parse(latin).get('OtherPatientIDsSequence');
    expect(await write(parse(part10([declared('ISO_IR 192')])).set('OtherPatientIDsSequence', items))).toEqual(unicode);
    expect((await rewrite(items[0])).get('PatientName')).toBe('Zoé');
  });

  it('is copied if it cannot be read, and never replaced', async () => {
    const file = part10([declared('ISO_IR 192'), name(hex('e941'))]);
    expect(await write(parse(file))).toEqual(file);
    await expect(write(parse(file).set('SpecificCharacterSet', 'GB18030'))).rejects.toMatchObject(
      failure('invalid-text'),
    );
  });
});

describe('a value of unknown VR', () => {
  const fileWith = (value) =>
    parse(part10([declared('ISO_IR 100'), element(0x00090010, 'LO', 'ACME'), element(0x00091001, 'UN', value)]));

  it.each([
    ['text that the new set would misread', latin1('Müller'), '山田', ['invalid-text']],
    ['text whose set stays', latin1('Müller'), 'Jérôme', []],
    ['ASCII', latin1('Miller'), '山田', []],
    ['numbers', hex('fc000000'), '山田', []],
  ])('keeps its bytes, with a warning only where it is due: %s', async (_, value, patient, codes) => {
    const dataset = fileWith(value).set('PatientName', patient);
    expect((await rewrite(dataset)).element(0x00091001).bytes).toEqual(value);
    expect(dataset.warnings.map(({ code }) => code)).toEqual(codes);
  });
});
