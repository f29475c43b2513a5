import { describe, expect, test } from 'vitest';
import { parse } from '../../src/index.js';
import {
  concat,
  EXPLICIT,
  element,
  hex,
  IMPLICIT,
  imageFile,
  item,
  latin1,
  part10,
  sequence,
  sequenceEnd,
  UNDEFINED,
} from '../builders/file.mjs';
import { codesOf } from '../support/expect.js';
import { CODE, expectTail, ID, MEANING, MODALITY, NAME, PROCEDURES, ROWS, repaired, valid } from './samples.js';

describe.each([EXPLICIT, IMPLICIT])('wrong lengths in $uid', (encoding) => {
  const around = (...parts) => part10([MODALITY, ...parts, NAME, ID], encoding);

  test('GE says 13 for 10', () => {
    const dataset = repaired(around(element(0x00081010, 'SH', 'SCANNER 01', { length: 13 })), 'wrong-length');
    expect(dataset.get('StationName')).toBe('SCANNER 01');
    expectTail(dataset);
  });

  test.each([0x00080070, 0x00080080, 0x00081010])('a true 13 stands in %i', (tag) => {
    const dataset = repaired(around(element(tag, 'LO', latin1('THIRTEEN LONG'))), 'odd-length');
    expect(dataset.get(tag)).toBe('THIRTEEN LONG');
    expectTail(dataset);
  });

  test('Leonardo says 6 for 4', () => {
    const faulty = [0x00091113, 0x00091114].map((tag) => element(tag, 'UL', 77, { length: 6 }));
    const dataset = repaired(around(...faulty), 'wrong-length');
    expect(dataset.element(0x00091114).bytes).toEqual(hex('4d000000'));
    expectTail(dataset);
    expect(valid(around(element(0x00091113, 'SH', 'SIXSIX'))).element(0x00091113).length).toBe(6);
  });

  test('an odd length that leaves out its pad byte', () => {
    expectTail(repaired(around(element(0x00081010, 'SH', 'ABC', { length: 3 })), 'wrong-length'));
  });

  test('a group length is never followed', () => {
    expectTail(valid(around(element(0x00100000, 'UL', 2))));
  });

  test('the first of two equal tags stands', () => {
    const dataset = repaired(
      part10([MODALITY, NAME, element(0x00100010, 'PN', 'Other'), ID], encoding),
      'duplicate-tag',
    );
    expectTail(dataset);
    expect(dataset.size).toBe(3);
  });

  test('tags out of order are sorted', () => {
    const dataset = repaired(
      part10([MODALITY, ROWS, ID, NAME, element(0x00280011, 'US', 3)], encoding),
      'unordered-tags',
    );
    expect([...dataset].map(({ keyword }) => keyword)).toEqual([
      'Modality',
      'PatientName',
      'PatientID',
      'Rows',
      'Columns',
    ]);
    expectTail(dataset);
  });

  test('odd lengths are used as stated', () => {
    const odd = [
      sequence(0x60031010, [item([element(0x00080100, 'SH', latin1('ODD'))])]),
      element(0x60043000, 'OW', hex('010203')),
    ];
    const dataset = repaired(
      part10([NAME, ID, ...odd, element(0x7fe00010, 'OB', hex('0a0b0c'))], encoding),
      'odd-length',
    );
    expect(dataset.get(0x60031010)[0].get('CodeValue')).toBe('ODD');
    expect(dataset.element('PixelData').bytes).toEqual(hex('0a0b0c'));
  });
});

describe('single bad headers', () => {
  test('a 16-bit length of FFFF stands for none', () => {
    const dataset = repaired(
      part10([MODALITY, element(0x00081010, 'SH', [], { length: 0xffff }), NAME, ID]),
      'wrong-length',
    );
    expect(dataset.element('StationName').length).toBe(0);
    expectTail(dataset);
  });

  test('implicit headers in an explicit file', () => {
    const bare = { encoding: IMPLICIT };
    const parts = [MODALITY, element(0x00081010, 'SH', 'ONE', bare), element(0x00081030, 'LO', 'TWO', bare), NAME, ID];
    const dataset = repaired(part10(parts), 'missing-vr');
    expect([dataset.get('StationName'), dataset.get('StudyDescription')]).toEqual(['ONE', 'TWO']);
    expectTail(dataset);
  });

  test('a blank VR, twice', () => {
    const blank = element(0x00280120, '  ', hex('3412'));
    const dataset = repaired(
      part10([ROWS, blank, blank, element(0x00281050, 'DS', 40)]),
      'unknown-vr',
      'duplicate-tag',
    );
    expect([dataset.get('PixelPaddingValue'), dataset.get('WindowCenter')]).toEqual([0x1234, [40]]);
  });

  test('an implicit length that looks like a blank VR', () => {
    const dataset = repaired(
      part10([MODALITY, element(0x00091001, 'UN', new Uint8Array(0x200a), { encoding: IMPLICIT }), NAME, ID]),
      'missing-vr',
    );
    expect(dataset.element(0x00091001).length).toBe(0x200a);
    expectTail(dataset);
  });

  test('an implicit length that spells LO, first in an item or in the file', () => {
    const long = element(0x00080119, 'UC', 'x'.repeat(0x4f4c));
    const dataset = valid(part10([long, sequence(PROCEDURES, [item([long])]), NAME, ID], IMPLICIT));
    expect(dataset.get('ProcedureCodeSequence')[0].get('LongCodeValue')).toHaveLength(0x4f4c);
    expectTail(dataset);
  });

  test('explicit items inside UN', () => {
    const items = [item([CODE, MEANING], { length: UNDEFINED, encoding: EXPLICIT })];
    const dataset = repaired(
      part10([MODALITY, sequence(PROCEDURES, items, { vr: 'UN', length: UNDEFINED }), NAME, ID]),
      'unexpected-vr',
    );
    expect(dataset.get('ProcedureCodeSequence')[0].get('CodeMeaning')).toBe('Head');
  });

  test('OV, SV, UV and OD have the long header', () => {
    const parts = [
      element(0x00091001, 'SV', -5n),
      element(0x00091002, 'UV', 2n ** 63n),
      element(0x00091003, 'OD', 1.5),
      NAME,
      ID,
      element(0x7fe00001, 'OV', 9n),
    ];
    const dataset = valid(part10(parts));
    expect([0x00091001, 0x00091002, 0x00091003, 0x7fe00001].map((tag) => dataset.get(tag))).toEqual([
      -5n,
      2n ** 63n,
      Float64Array.of(1.5),
      BigUint64Array.of(9n),
    ]);
  });

  test('so has a VR of the future', () => {
    const dataset = repaired(
      part10([MODALITY, concat([hex('0900 0110'), latin1('ZZ'), hex('0000 02000000 0102')]), NAME, ID]),
      'unknown-vr',
    );
    expect(dataset.get(0x00091001)).toEqual(hex('0102'));
    expectTail(dataset);
  });

  test('a long VR with the short header', () => {
    expectTail(
      repaired(
        part10([MODALITY, concat([hex('0900 0110'), latin1('UT'), hex('0400'), latin1('text')]), NAME, ID]),
        'wrong-length',
      ),
    );
  });

  test('text of undefined length runs to its delimiter', () => {
    const dataset = repaired(
      part10([MODALITY, element(0x00091001, 'UT', 'some text.', { length: UNDEFINED }), sequenceEnd(), NAME, ID]),
      'undefined-length',
    );
    expect(dataset.get(0x00091001)).toBe('some text.');
    expectTail(dataset);
  });

  test('garbage stops the scan with a warning and its offset', () => {
    const good = part10([NAME, ID]);
    const dataset = repaired(concat([good, hex('de ad be ef 99 99 99 99 99 99 99 99')]), 'trailing-junk');
    expect(dataset.warnings[0].offset).toBe(good.length);
    expectTail(dataset);
  });
});

describe.each([EXPLICIT, IMPLICIT])('the end of a file in $uid', (encoding) => {
  test.each([1, 7, 8, 100, 100_000])('may be followed by %i zeros', (count) => {
    const image = imageFile({ rows: 1, columns: 1 }, Uint16Array.of(5), encoding);
    expect(repaired(concat([image, new Uint8Array(count)]), 'trailing-padding').has('PixelData')).toBe(true);
  });

  test('a tag of all ones does not end the file silently', () => {
    expectTail(repaired(part10([NAME, ID, element(0xffffffff, 'UN', [1, 2])], encoding), 'trailing-junk'));
  });

  test('zeros that hide more data are junk', () => {
    repaired(concat([part10([NAME, ID], encoding), new Uint8Array(100), [1]]), 'trailing-junk');
  });

  test('samples left over by a short pixel length are junk, not a cut', () => {
    const pixels = element(0x7fe00010, 'OW', new Uint16Array(1000).fill(0x0fff), { length: 2000 - 992 });
    expect(
      repaired(imageFile({ rows: 1, columns: 1000 }, pixels, encoding), 'trailing-junk').element('PixelData').length,
    ).toBe(1008);
  });

  test('a cut anywhere but between top-level elements is reported', () => {
    const items = [item([CODE]), item([CODE, MEANING], { length: UNDEFINED })];
    const parts = [
      MODALITY,
      sequence(PROCEDURES, items),
      sequence(0x00081110, items, { length: UNDEFINED }),
      NAME,
      element(0x7fe00010, 'OW', [1, 2, 3]),
    ];
    const borders = parts.map((_, count) => part10(parts.slice(0, count), encoding).length);
    const whole = part10(parts, encoding);
    for (let length = 132; length < whole.length; length++) {
      expect(codesOf(parse(whole.subarray(0, length))), `cut at ${length}`).toEqual(
        borders.includes(length) ? [] : ['truncated'],
      );
    }
    expect(parse(whole.subarray(0, whole.length - 1)).get('PatientName')).toBe('Doe^Jane');
  });
});
