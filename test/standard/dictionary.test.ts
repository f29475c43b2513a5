import { expect, test } from 'vitest';
import { lookUpAttribute, TransferSyntax, uidName } from '../../src/index.js';
import { hasTools, python } from '../support/outside.js';

test('knows current, retired and repeating attributes', () => {
  expect(lookUpAttribute('PatientName')).toEqual({
    tag: 0x00100010,
    keyword: 'PatientName',
    name: "Patient's Name",
    vr: 'PN',
    vm: '1',
    retired: false,
  });
  expect(lookUpAttribute(0x00080010)).toMatchObject({ keyword: 'RecognitionCode', retired: true });
  expect(lookUpAttribute(0x0008001c).keyword).toBe('SyntheticData');
  expect([0x601e3000, 0x50020005, 0x00203105].map((tag) => lookUpAttribute(tag).keyword)).toEqual([
    'OverlayData',
    'CurveDimensions',
    'SourceImageIDs',
  ]);
  expect([0x60013000, 0x00100011 + 0x7000, 'Nonsense'].map(lookUpAttribute)).toEqual([undefined, undefined, undefined]);
});

test('names UIDs', () => {
  expect([uidName('1.2.840.10008.5.1.4.1.1.2'), uidName('1.2.3'), uidName('~1.2')]).toEqual([
    'CT Image Storage',
    undefined,
    undefined,
  ]);
  expect(Object.values(TransferSyntax).filter((uid) => !uidName(uid))).toEqual([]);
});

test.skipIf(!hasTools('pydicom'))("agrees with pydicom's keywords, names and VRs", () => {
  const entries = python('import json, pydicom; print(json.dumps(list(pydicom.datadict.DicomDictionary.items())))');
  const named = entries.filter(([, [vr, , , , keyword]]) => keyword && vr !== 'NONE');
  expect(named.length).toBeGreaterThan(4800);
  const differing = named.filter(([tag, [vr, , name, , keyword]]) => {
    const ours = lookUpAttribute(tag);
    return (
      ours.keyword !== keyword ||
      ours.name !== name.replace(/ +/g, ' ') ||
      !ours.vr.split(' or ').every((one) => vr.includes(one))
    );
  });
  expect(differing).toEqual([]);
});
