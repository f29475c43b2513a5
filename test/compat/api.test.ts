// Each export is called with the same arguments as dicom-parser's.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import original from 'dicom-parser';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import * as named from '../../src/compat/index.js';
import {
  BIG_ENDIAN,
  concat,
  element,
  encapsulated,
  encode,
  hex,
  item,
  part10,
  sequence,
  UNDEFINED,
} from '../builders/file.mjs';
import { run } from '../support/outside.js';
import { ASSORTED, COMPRESSED, describeDataSet, describeElement, ENCODINGS, FRAMES, JPEG, outcome } from './support.js';

const ours = named.default;

/** Both give the same result, or both throw. Returns the result. */
function agree(use) {
  const expected = outcome(() => use(original));
  expect(outcome(() => use(ours))).toEqual(expected);
  return expected;
}

function succeedAlike(use) {
  expect(use(ours)).toEqual(use(original));
}

const streamOf = (library, bytes, encoding, position = 0) =>
  new library.ByteStream(
    library[`${encoding === BIG_ENDIAN ? 'big' : 'little'}EndianByteArrayParser`],
    bytes,
    position,
  );

describe('the entry', () => {
  const names = Object.keys(createRequire(import.meta.url)('dicom-parser')).sort();

  it('has the exports of dicom-parser, named and on the default', () => {
    expect(names).toHaveLength(33);
    expect(Object.keys(named).sort()).toEqual(names);
    const theirs = createRequire(import.meta.url)('dicom-parser').default;
    expect(Object.keys(ours).sort()).toEqual(Object.keys(theirs).sort());
    expect([ours.LEI, ours.LEE]).toEqual([theirs.LEI, theirs.LEE]);
  });

  it.each([
    ['commonjs', "const parser = require('dicomet/dicom-parser');"],
    ['commonjs', "const parser = require('dicomet/dicom-parser').default;"],
    ['module', "import parser from 'dicomet/dicom-parser';"],
    ['module', "import * as parser from 'dicomet/dicom-parser';"],
  ])('is built for %s: %s', (type, loading) => {
    const use = `console.log(parser.parseDicom(Uint8Array.of(${part10(ASSORTED)})).string('x00080020'))`;
    expect(run(process.execPath, `--input-type=${type}`, '-e', loading + use)).toBe('20240229\n');
  });

  it('leaves the dictionary out of a bundle', () => {
    const { metafile } = buildSync({
      entryPoints: [resolve('src/compat/index.ts')],
      bundle: true,
      write: false,
      metafile: true,
    });
    const inputs = Object.keys(Object.values(metafile.outputs)[0].inputs).join();
    expect(inputs).toContain('build/scan');
    expect(inputs).not.toMatch(/dictionary|keywords/);
  });
});

describe('bytes', () => {
  it('are read as the same numbers and text', () => {
    const methods = ['readUint16', 'readInt16', 'readUint32', 'readInt32', 'readFloat', 'readDouble'];
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), fc.integer({ min: 0, max: 40 }), (bytes, at) => {
        for (const method of methods) {
          agree((library) => library.littleEndianByteArrayParser[method](bytes, at - 1));
          agree((library) => library.bigEndianByteArrayParser[method](bytes, at - 1));
        }
        agree((library) => library.readFixedString(bytes, at, bytes.length - 20));
      }),
    );
  });

  it.each([Uint8Array.of(1, 2, 3, 4), Buffer.of(1, 2, 3, 4)])('keep their class in alloc and sharedCopy', (bytes) => {
    expect(ours.alloc(bytes, 3)).toStrictEqual(original.alloc(bytes, 3));
    expect(ours.sharedCopy(bytes, 1, 2)).toStrictEqual(original.sharedCopy(bytes, 1, 2));
    expect(ours.sharedCopy(bytes, 1, 2).buffer).toBe(bytes.buffer);
    expect(agree((library) => library.alloc([], 1))).toBe('threw');
  });

  it('move a ByteStream alike', () => {
    const bytes = concat([
      hex('0102 03040506 41420043 0708'),
      encode([item([], { length: 6 })]),
      hex('10002000 00000000'),
    ]);
    succeedAlike((library) => {
      const stream = streamOf(library, bytes);
      const read = [
        stream.readUint16(),
        stream.readUint32(),
        stream.readFixedString(4),
        stream.readByteStream(2).byteArray,
      ];
      read.push(library.readSequenceItem(stream), library.readTag(stream));
      stream.seek(-4);
      read.push(stream.position, stream.getSize(), stream.warnings);
      return [read, outcome(() => library.readSequenceItem(stream)), outcome(() => stream.seek(-99))];
    });
  });
});

describe.each(Object.entries(ENCODINGS))('the %s readers', (_, encoding) => {
  const kind = encoding.implicit ? 'Implicit' : 'Explicit';
  const bytes = concat([hex('0000'), encode(ASSORTED, encoding)]);

  it('read one element at a time', () => {
    succeedAlike((library) => {
      const stream = streamOf(library, bytes, encoding, 2);
      const read = [];
      while (stream.position < bytes.length) {
        read.push(describeElement(library[`readDicomElement${kind}`](stream)), stream.position);
      }
      return read;
    });
  });

  it.each([{}, { untilTag: 'x00081140' }, { vrCallback: (tag) => ({ x00081110: 'SQ', x00080100: 'SH' })[tag] }])(
    'fill a dataset, with %o',
    (options) => {
      succeedAlike((library) => {
        const stream = streamOf(library, bytes, encoding, 2);
        const dataSet = new library.DataSet(stream.byteArrayParser, bytes, {});
        library[`parseDicomDataSet${kind}`](dataSet, stream, undefined, options);
        return [describeDataSet(dataSet), stream.position, stream.warnings];
      });
    },
  );

  it.each([{}, { length: UNDEFINED }])('read items and stop behind them, with %o', (options) => {
    const inner = sequence(0x0040a730, [item(ASSORTED, options), item([])], options);
    const outer = encode([item([inner], options), item([inner])], encoding);
    succeedAlike((library) => {
      const stream = streamOf(library, outer, encoding, encoding.implicit ? 16 : 20);
      const length = stream.byteArrayParser.readUint32(outer, stream.position - 4);
      const found = { tag: 'x0040a730', length, dataOffset: stream.position };
      library[`readSequenceItems${kind}`](stream, found);
      return [describeElement(found), stream.position, stream.warnings];
    });
  });
});

describe('the scanners', () => {
  it.each([
    [
      'findEndOfEncapsulatedElement',
      encode([encapsulated(FRAMES, [0]), element(0xfffcfffc, 'OB', [0, 0])]).subarray(12),
    ],
    ['findItemDelimitationItemAndSetElementLength', hex('01020304 feff0de0 00000000 0506')],
    ['findItemDelimitationItemAndSetElementLength', hex('01020304 05060708 090a')],
    ['findAndSetUNElementLength', hex('0102 feff0de0 00000000 feffdde0 00000000 0506')],
  ])('%s finds the same end', (name, bytes) => {
    succeedAlike((library) => {
      const stream = streamOf(library, bytes);
      const found = { tag: 'x7fe00010', length: UNDEFINED, dataOffset: 0, hadUndefinedLength: true };
      library[name](stream, found, stream.warnings);
      return [found, stream.position, stream.warnings];
    });
  });

  it('warn of a delimiter that has a length', () => {
    const stream = streamOf(ours, hex('0102 feff0de0 04000000'));
    ours.findItemDelimitationItemAndSetElementLength(stream, { tag: 'x00091001', dataOffset: 0 });
    expect(stream.warnings).toEqual(['delimiter-length in x00091001 at offset 2']);
  });
});

describe('frames', () => {
  const pieces = [hex('ffd8 0102'), hex('0304 ffd9'), FRAMES[1], hex('ffd8'), hex('0506')];
  const files = [
    COMPRESSED,
    [encapsulated(pieces)],
    [encapsulated(pieces, [0, 24, 38])],
    [encapsulated(pieces, [0, 2])],
  ];

  it.each([...files, [element(0x7fe00010, 'OB', [1, 2])]].map((parts) => [part10(parts, JPEG)]))(
    'match, %#',
    (file) => {
      const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
      const call = (name, ...rest) =>
        agree((library) => {
          const dataSet = library.parseDicom(file);
          return library[name](dataSet, dataSet.elements.x7fe00010, ...rest);
        });
      const table = call('createJPEGBasicOffsetTable');
      for (let index = -1; index < 6; index++) {
        call('readEncapsulatedImageFrame', index);
        if (table !== 'threw') call('readEncapsulatedImageFrame', index, table);
        call('readEncapsulatedPixelData', index);
        for (const count of [undefined, 2]) call('readEncapsulatedPixelDataFromFragments', index, count);
      }
      log.mockRestore();
    },
  );

  it('are views where they are one fragment', () => {
    const file = part10(COMPRESSED, JPEG);
    const dataSet = ours.parseDicom(file);
    const frame = ours.readEncapsulatedImageFrame(dataSet, dataSet.elements.x7fe00010, 2);
    expect(frame).toEqual(FRAMES[2]);
    expect(frame.buffer).toBe(file.buffer);
  });
});

describe('values', () => {
  it('are taken apart alike', () => {
    const dates = fc.stringMatching(/^(19|20|x0)0[0-4][01]\d[0-3]\d?$/);
    const times = fc.stringMatching(/^[0-2x]?\d?([0-6]\d){0,2}(\.\d{0,7})?$/);
    fc.assert(
      fc.property(dates, times, fc.stringMatching(/^[a^=]{0,12}$/), fc.boolean(), (date, time, name, validate) => {
        agree((library) => library.parseDA(date, validate));
        agree((library) => library.parseTM(time, validate));
        agree((library) => library.parsePN(name));
      }),
      { numRuns: 2000 },
    );
    succeedAlike((library) => [library.parseDA(undefined), library.parsePN(undefined), library.parseTM('')]);
    for (const date of ['19000229', '20000229']) agree((library) => library.parseDA(date, true));
    for (const vr of ['AE', 'DS', 'UT', 'AT', 'OW', 'SQ', 'UN', 'XX']) agree((library) => library.isStringVr(vr));
    for (const tag of ['x00091001', 'x000b0010', 'x00100010', 'x']) agree((library) => library.isPrivateTag(tag));
  });

  it.each([undefined, { omitPrivateAttibutes: false, maxElementLength: 9 }])(
    'are spelled alike, with %o',
    (options) => {
      for (const encoding of Object.values(ENCODINGS)) {
        const result = agree((library) =>
          library.explicitDataSetToJS(library.parseDicom(part10(COMPRESSED, encoding)), options),
        );
        expect(result === 'threw').toBe(encoding.implicit === true);
      }
    },
  );
});
