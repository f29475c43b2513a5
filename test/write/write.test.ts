import { deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  createFrameWriter,
  Dataset,
  fromDicomJson,
  open,
  parse,
  transcode,
  write,
  writeStream,
} from '../../src/index.js';
import { encodeDataset, encodeFile } from '../../src/write/encoding/encode.js';
import {
  BIG_ENDIAN,
  concat,
  EXPLICIT,
  element,
  encapsulated,
  encode,
  hex,
  IMPLICIT,
  imageFile,
  item,
  latin1,
  metaElements,
  PREAMBLE,
  part10,
  SECONDARY_CAPTURE,
  sequence,
  sequenceEnd,
  UNDEFINED,
  withGroupLength,
} from '../builders/file.mjs';
import { bodyOf, bytesOfStream, failure, rewrite, slope } from './support.js';

const ENCODINGS = { implicit: IMPLICIT, explicit: EXPLICIT, 'big-endian': BIG_ENDIAN };
const DEFLATED = { uid: '1.2.840.10008.1.2.1.99' };
const RLE = { uid: '1.2.840.10008.1.2.5' };
const name = (value) => element(0x00100010, 'PN', value);
const id = element(0x00100020, 'LO', 'ID');

const plan = (manufacturer = 'ACME', lengths = [undefined, UNDEFINED]) => [
  withGroupLength(8, [
    element(0x00080016, 'UI', SECONDARY_CAPTURE),
    element(0x00080018, 'UI', '1.2.3.4'),
    sequence(
      0x00081140,
      [
        item([
          sequence(0x0040a730, [item([element(0x00080070, 'LO', manufacturer)], { length: lengths[1] })], {
            length: lengths[0],
          }),
        ]),
        item([], { length: UNDEFINED }),
      ],
      { length: lengths[1] },
    ),
  ]),
  name('Doe^Jane'),
  element(0x00180050, 'DS', '+1.0000'),
  element(0x00189087, 'FD', 1.5),
  element(0x00209157, 'UL', [1, 0x01020304]),
  element(0x00280009, 'AT', 0x00181063),
  element(0x00281201, 'OW', [0x0102, 0x0304]),
];

describe.each(Object.entries(ENCODINGS))('%s', (_, encoding) => {
  it('gives an unchanged file back byte for byte, whatever has been looked at', async () => {
    const file = part10(plan(), encoding);
    file.set(latin1('a preamble in use'));
    const dataset = parse(file);
    expect(await write(dataset)).toEqual(file);
    Array.from(dataset.walk(), ({ element }) => element.value);
    expect(await write(dataset)).toEqual(file);
    expect(await bytesOfStream(writeStream(dataset))).toEqual(file);
    expect(concat(encodeFile(dataset))).toEqual(file);
    expect(await write(await open(new Blob([file])))).toEqual(file);
  });

  it.each([[[undefined, undefined]], [[undefined, UNDEFINED]], [[UNDEFINED, undefined]]])(
    'counts the lengths %j and the group length again after a deep edit',
    async (lengths) => {
      const dataset = parse(part10(plan('ACME', lengths), encoding));
      dataset.get('ReferencedImageSequence')[0].get('ContentSequence')[0].set('Manufacturer', 'An odd length');
      expect(await write(dataset)).toEqual(part10(plan('An odd length', lengths), encoding));
    },
  );

  it.each(Object.entries(ENCODINGS))('converts to %s', async (transferSyntax, target) => {
    const file = await write(parse(part10(plan(), encoding)), { transferSyntax });
    expect(bodyOf(file)).toEqual(encode(plan(), target));
    expect(parse(file, { strict: true }).meta.get('TransferSyntaxUID')).toBe(target.uid);
  });

  it('writes a bare data set', async () => {
    expect(await write(parse(part10(plan(), encoding)), { format: 'raw' })).toEqual(encode(plan(), encoding));
    expect(encodeDataset(parse(part10(plan())), encoding.uid)).toEqual(encode(plan(), encoding));
  });
});

describe('elements', () => {
  it('adds, deletes and pads', async () => {
    const dataset = parse(part10([name('A^B'), id]));
    dataset.delete('PatientName');
    dataset.set('StudyInstanceUID', '1.2.3').set('Modality', 'M').set('ICCProfile', Uint8Array.of(7));
    const expected = '0800 6000 4353 0200 4d20  1000 2000 4c4f 0200 4944  2000 0d00 5549 0600 312e322e3300';
    expect(bodyOf(await write(dataset))).toEqual(hex(`${expected} 2800 0020 4f42 0000 02000000 0700`));
  });

  it('follows items that are pushed and removed in place', async () => {
    const dataset = parse(part10([sequence(0x00101002, [item([id]), item([name('X')])])]));
    dataset.get('OtherPatientIDsSequence').shift();
    dataset.get('OtherPatientIDsSequence').push(new Dataset({ PatientID: 'ID' }));
    expect(await write(dataset)).toEqual(part10([sequence(0x00101002, [item([name('X')]), item([id])])]));
  });

  it('copies values that could not be set, and fits new decimals into 16 characters', async () => {
    const odd = [
      element(0x00091001, 'CS', 'a private code of many letters'),
      element(0x00200032, 'DS', ['1.0000', '+1.234', '9007199254740993']),
    ];
    const dataset = parse(part10(odd)).set('SliceLocation', 7.1945578383e-5);
    const copy = await rewrite(dataset, { transferSyntax: 'big-endian' });
    expect(copy.element(0x00091001).text).toBe('a private code of many letters');
    expect(copy.element('ImagePositionPatient').text).toBe('1.0000\\+1.234\\9007199254740993');
    expect(copy.element('SliceLocation').length).toBeLessThanOrEqual(16);
    expect(copy.get('SliceLocation')).toBe(7.1945578383e-5);
  });

  it.each([
    ['explicit', EXPLICIT],
    ['big-endian', BIG_ENDIAN],
  ])('writes a long short-form value as little-endian UN in %s', async (transferSyntax, target) => {
    const values = [
      [0x00209157, 'UL', Array(20000).fill(258)],
      [0x30060050, 'DS', Array(20000).fill('1.25')],
    ];
    const file = await write(
      parse(
        part10(
          values.map((value) => element(...value)),
          IMPLICIT,
        ),
      ),
      { transferSyntax },
    );
    const asUnknown = values.map((value) => element(value[0], 'UN', encode([element(...value)], IMPLICIT).subarray(8)));
    expect(Buffer.compare(bodyOf(file), encode(asUnknown, target))).toBe(0);
    expect(parse(file).get('ContourData')).toHaveLength(20000);
  });

  it.each([undefined, UNDEFINED])('keeps a UN sequence of length %s implicit inside', async (length) => {
    const parts = (text) => [
      sequence(0x00101002, [item([name(text), element(0x00280010, 'US', 258)])], { vr: 'UN', length }),
    ];
    const dataset = parse(part10(parts('A')));
    dataset.get('OtherPatientIDsSequence')[0].set('PatientName', 'Longer');
    expect(await write(dataset)).toEqual(part10(parts('Longer')));
    expect(bodyOf(await write(dataset, { transferSyntax: 'big-endian' }))).toEqual(encode(parts('Longer'), BIG_ENDIAN));
  });

  it('gives a private sequence an undefined length when it loses its VR', async () => {
    const file = await write(parse(part10([sequence(0x00091001, [item([id])])])), { transferSyntax: 'implicit' });
    expect(bodyOf(file)).toEqual(encode([sequence(0x00091001, [item([id])], { length: UNDEFINED })], IMPLICIT));
  });

  it('leaves a wrong group length alone until its group changes', async () => {
    const file = part10([element(0x00100000, 'UL', 999), name('AB')]);
    expect(await write(parse(file))).toEqual(file);
    expect(await write(parse(file).set('PatientName', 'CD'))).toEqual(part10([withGroupLength(0x10, [name('CD')])]));
  });

  it('counts Length to End', async () => {
    const dataset = parse(part10([element(0x00080001, 'UL', 10), id])).set('PatientName', 'AB');
    expect(await write(dataset)).toEqual(part10([element(0x00080001, 'UL', 20), name('AB'), id]));
  });

  it('reads back any tree as it was built, in every encoding', async () => {
    const text = fc.stringMatching(/^[A-Za-zéЖ山]{0,9}$/);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.record(
        {
          SpecificCharacterSet: fc.constantFrom('ISO_IR 192'),
          PatientName: text,
          Rows: fc.nat(65535),
          DiffusionBValue: fc.double({ noNaN: true }),
          ICCProfile: fc.uint8Array({ maxLength: 200 }),
          SelectorOFValue: fc.float32Array({ noNaN: true, maxLength: 40 }),
          ContentSequence: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 2 })),
        },
        { requiredKeys: ['SpecificCharacterSet'] },
      ),
    }));
    const syntax = fc.constantFrom('implicit', 'explicit', 'big-endian', 'deflated');
    const property = fc.asyncProperty(tree, syntax, syntax, async (attributes, first, second) => {
      const dataset = new Dataset(attributes);
      const copy = await rewrite(await rewrite(dataset, { transferSyntax: first }), { transferSyntax: second });
      expect(copy.equals(dataset)).toBe(true);
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });
});

describe('the meta group', () => {
  it('is made for a new dataset', async () => {
    const { meta } = await rewrite(new Dataset({ SOPClassUID: SECONDARY_CAPTURE, SOPInstanceUID: '1.2.3' }));
    expect([...meta].map(({ tag }) => tag & 0xffff)).toEqual([0, 1, 2, 3, 0x10, 0x12, 0x13]);
    expect([meta.get('MediaStorageSOPInstanceUID'), meta.get('TransferSyntaxUID')]).toEqual(['1.2.3', EXPLICIT.uid]);
  });

  it('follows the SOP UIDs, without changing the dataset', async () => {
    const dataset = parse(part10([id]))
      .set('SOPClassUID', '1.2.5')
      .set('SOPInstanceUID', '1.2.6.7.8.9');
    const parts = [element(0x00080016, 'UI', '1.2.5'), element(0x00080018, 'UI', '1.2.6.7.8.9'), id];
    expect(await write(dataset)).toEqual(part10(parts, EXPLICIT, metaElements(EXPLICIT.uid, '1.2.5', '1.2.6.7.8.9')));
    expect(dataset.meta.get('MediaStorageSOPInstanceUID')).toBe('1.2.3.4');
  });

  it('takes its own edits, and a transfer syntax set in it is the one written', async () => {
    const dataset = parse(part10([id])).set('SourceApplicationEntityTitle', 'HERE');
    dataset.meta.set('TransferSyntaxUID', IMPLICIT.uid);
    const file = await write(dataset);
    expect(bodyOf(file)).toEqual(encode([id], IMPLICIT));
    expect(parse(file, { strict: true }).meta.get('SourceApplicationEntityTitle')).toBe('HERE');
  });

  it('takes another preamble', async () => {
    const preamble = new Uint8Array(128).fill(7);
    expect((await rewrite(parse(part10([id])), { preamble })).preamble).toEqual(preamble);
  });
});

describe('deflate', () => {
  const deflatedFile = (stream) => concat([part10([], DEFLATED), stream, new Uint8Array(stream.length % 2)]);

  it("keeps an unchanged file's own stream, and deflates an edited one", async () => {
    const file = deflatedFile(deflateRawSync(encode(plan()), { level: 1, strategy: 2 }));
    const dataset = parse(file);
    const [reference] = dataset.get('ReferencedImageSequence');
    expect(await write(dataset)).toEqual(file);
    reference.get('ContentSequence')[0].set('Manufacturer', 'ECMA');
    expect(new Uint8Array(inflateRawSync(bodyOf(await write(dataset))))).toEqual(encode(plan('ECMA')));
  });

  it('is even, raw and the same from every entry, over several chunks', async () => {
    for (const length of [1, 2, 3, 4, 5, 1_200_000]) {
      const dataset = new Dataset({ ICCProfile: slope(Uint16Array, length) });
      const file = await write(dataset, { transferSyntax: 'deflated' });
      expect(file.length % 2).toBe(0);
      expect(Buffer.compare(inflateRawSync(bodyOf(file)), encodeDataset(dataset))).toBe(0);
      expect(Buffer.compare(await bytesOfStream(writeStream(dataset, { transferSyntax: 'deflated' })), file)).toBe(0);
      expect(Buffer.compare(concat(encodeFile(dataset, { transferSyntax: 'deflated' })), file)).toBe(0);
    }
  });
});

describe('repaired files come out conformant', () => {
  const items = (options, itemOptions?) => sequence(0x00081140, [item([id], itemOptions)], options);
  it.each([
    [
      'odd lengths',
      [name(latin1('ABC')), element(0x0020000d, 'UI', latin1('1.2'))],
      [name('ABC'), element(0x0020000d, 'UI', '1.2')],
    ],
    ['tags out of order', [id, name('AB')], [name('AB'), id]],
    ['a duplicate', [name('AB'), name('CD'), id], [name('AB'), id]],
    ['a missing VR', [name('AB'), element(0x00100020, 'LO', 'ID', { encoding: IMPLICIT })], [name('AB'), id]],
    ['a stray delimiter', [name('AB'), sequenceEnd(), id], [name('AB'), id]],
    ['a missing delimiter', [items({ length: UNDEFINED, delimiter: false }), id], [items({ length: UNDEFINED }), id]],
    ['a switch of byte order', [items({}, { encoding: BIG_ENDIAN }), id], [items({}), id]],
    ['zeros at the end', [id, new Uint8Array(40)], [id]],
  ])('%s', async (_, faulty, sound) => {
    const dataset = parse(part10(faulty));
    expect(dataset.warnings).not.toEqual([]);
    expect(await write(dataset)).toEqual(part10(sound));
  });

  it('a missing meta group length, and a syntax that the body contradicts', async () => {
    expect(await write(parse(concat([PREAMBLE, encode([...metaElements(EXPLICIT.uid), id])])))).toEqual(part10([id]));
    const mislabeled = parse(part10([name('AB'), id], EXPLICIT, metaElements(IMPLICIT.uid)));
    expect((await rewrite(mislabeled)).meta.get('TransferSyntaxUID')).toBe(EXPLICIT.uid);
  });

  const [a, b] = [hex('010203'), hex('04050607')];
  const fragments = (parts) =>
    sequence(
      0x7fe00010,
      parts.map((bytes) => item([bytes])),
      { vr: 'OB', length: UNDEFINED },
    );
  it.each([
    ['fragments under OW', encapsulated([a, b], [0, 12], { vr: 'OW' }), [0, 12]],
    ['an odd fragment', fragments([hex('00000000 0b000000'), a, b]), [0, 12]],
    ['an empty fragment', encapsulated([a, b, hex('')], [0, 12]), [0, 12]],
    ['an offset table that misses the items', encapsulated([a, b], [0, 14]), []],
  ])('%s', async (_, pixels, offsets) => {
    expect(await write(parse(part10([id, pixels], RLE)))).toEqual(part10([id, encapsulated([a, b], offsets)], RLE));
  });

  it('a missing offset table item, without taking the first frame for it', async () => {
    const frames = [hex('ffd8ffe0 0000 ffd9'), hex('ffd8ffe1 0000 ffd9')];
    const jpeg = { uid: '1.2.840.10008.1.2.4.50' };
    expect(await write(parse(part10([id, fragments(frames)], jpeg)))).toEqual(part10([id, encapsulated(frames)], jpeg));
  });
});

describe('refusals', () => {
  const image = imageFile({ rows: 4, columns: 4 }, slope(Uint16Array, 16));
  const junk = new Uint8Array(40).fill(0xee);

  it('a cut-off file, and an element taken from one', async () => {
    const cut = parse(image.subarray(0, -4));
    await expect(write(cut, { allowIncomplete: true })).rejects.toMatchObject(failure('truncated'));
    await expect(write(new Dataset().setElement(cut.element('PixelData')))).rejects.toMatchObject(failure('truncated'));
  });

  it.each([
    ['inside an item', part10([sequence(0x00081140, [item([id, junk])]), name('AB')])],
    ['ahead of the pixels', imageFile({ rows: 4, columns: 4 }, slope(Uint16Array, 16), EXPLICIT, [junk])],
    ['that is the rest of the pixels', concat([imageFile({ rows: 6, columns: 6 }, slope(Uint16Array, 16)), junk])],
  ])('unread bytes %s, unless that is accepted', async (_, file) => {
    await expect(write(parse(file))).rejects.toMatchObject(failure('malformed'));
    expect((await rewrite(parse(file), { allowIncomplete: true })).equals(parse(file))).toBe(true);
  });

  it('but not junk behind the pixels', async () => {
    expect(await write(parse(concat([image, junk])))).toEqual(image);
  });

  it('a partial read, unless that is accepted', async () => {
    const dataset = parse(part10([element(0x00091001, 'LO', 'AB'), id]), { skipPrivate: true });
    await expect(write(dataset)).rejects.toMatchObject(failure('not-loaded'));
    expect(await write(dataset, { allowIncomplete: true })).toEqual(part10([id]));
  });

  it('a value behind a bulk data URI', async () => {
    const dataset = fromDicomJson({ '00282000': { vr: 'OB', BulkDataURI: 'profile.bin' } });
    await expect(write(dataset)).rejects.toMatchObject(failure('not-loaded'));
  });

  it('a dataset that contains itself', async () => {
    const dataset = new Dataset({ ContentSequence: [] });
    dataset.get('ContentSequence').push(dataset);
    await expect(write(dataset)).rejects.toMatchObject(failure('limit-exceeded'));
  });

  it.each([
    { transferSyntax: 'zip' },
    { format: 'tiff' },
    { preamble: new Uint8Array(4) },
    { format: 'raw', transferSyntax: 'rle' },
  ])('the options %j', (options) =>
    expect(write(parse(image), options)).rejects.toMatchObject(failure('invalid-argument')),
  );
});

describe('something that is no dataset', () => {
  it.each([[undefined], [new Uint8Array(4)], [Promise.resolve(new Dataset())]])('is refused: %o', async (given) => {
    const refusal = failure('invalid-argument');
    await expect(write(given)).rejects.toMatchObject(refusal);
    await expect(transcode(given, 'rle')).rejects.toMatchObject(refusal);
    await expect(createFrameWriter(new WritableStream(), given)).rejects.toMatchObject(refusal);
    expect(() => writeStream(given)).toThrow(expect.objectContaining(refusal));
  });
});

it('warns where part of a value cannot follow a change of byte order', async () => {
  const dataset = parse(part10([element(0x00091001, 'OF', hex('01020304 0506'))]));
  const written = parse(await write(dataset, { transferSyntax: 'big-endian' }));
  expect(written.element(0x00091001).bytes).toEqual(hex('04030201 0506'));
  expect(dataset.warnings).toMatchObject([{ code: 'value-length', tag: 0x00091001 }]);
});

it.each(['Öl', '山田'])('keeps %s from JSON in a VR that should be ASCII', async (text) => {
  const dataset = fromDicomJson({
    '00080005': { vr: 'CS', Value: ['ISO_IR 100'] },
    '00080060': { vr: 'CS', Value: [text] },
  });
  expect(parse(await write(dataset)).get('Modality')).toBe(text);
});
