import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BIG_ENDIAN, EXPLICIT, element, encode, IMPLICIT, item, part10, sequence } from '../builders/file.mjs';
import { dicomet, hasTools, python, temporaryFolder } from '../support/outside.js';

const NAME = element(0x00100010, 'PN', 'Doe^Jane');
const ID = element(0x00100020, 'LO', 'P1');
const UIDS = [element(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.7'), element(0x00080018, 'UI', '1.2.3.4')];
const beams = (...names) =>
  sequence(
    0x300a00b0,
    names.map((name) => item(name ? [element(0x300a00c2, 'LO', name)] : [])),
  );
const FILE = part10([...UIDS, NAME, ID, beams('A', 'B')]);

function edit(input, ...flags) {
  const { status, stdout, stderr } = dicomet(['edit', '-', '--out', '-', ...flags], {
    input: Buffer.from(input),
    encoding: 'buffer',
  });
  return { status, output: new Uint8Array(stdout), stderr: String(stderr) };
}

it.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('changes what is asked and no other byte, in $uid', (encoding) => {
  const sets = [
    'PatientName=Roe^J=o',
    '(0028,0009)=FrameTime\\0018,1065',
    'Rows=512',
    'PixelSpacing=0.50\\1',
    'StudyID=',
  ];
  const { output, stderr } = edit(
    part10([NAME, ID], encoding),
    ...sets.flatMap((set) => ['--set', set]),
    '--delete',
    'PatientID',
  );
  const expected = [
    element(0x00100010, 'PN', 'Roe^J=o'),
    element(0x00200010, 'SH'),
    element(0x00280009, 'AT', [0x00181063, 0x00181065]),
    element(0x00280010, 'US', 512),
    element(0x00280030, 'DS', ['0.50', '1']),
  ];
  expect([output, stderr]).toEqual([part10(expected, encoding), '']);
});

it.each([
  [['--set', 'BeamSequence[1].BeamName=Left'], beams('A', 'Left')],
  [['--set', 'BeamSequence[*].BeamName=X'], beams('X', 'X')],
  [['--set', '300A,00B0[2].300A00C2=C'], beams('A', 'B', 'C')],
  [['--delete', 'BeamSequence[0]'], beams('B')],
  [['--delete', 'BeamSequence[*].BeamName'], beams('', '')],
  [['--delete', 'BeamSequence', '--set', 'BeamSequence[0].BeamName=New'], beams('New')],
  [['--set', 'BeamSequence[0].BeamName=New', '--set', 'BeamSequence='], beams()],
])('follows the paths in %j', (flags, expected) => {
  expect(edit(FILE, ...flags).output).toEqual(part10([...UIDS, NAME, ID, expected]));
});

it('sets private elements with a VR', () => {
  const flags = ['0009,0010=ACME', '0009,1001:fd=1.5\\-2', '0009,1002:OB=0x01FF', '0009,1001=3'].flatMap((set) => [
    '--set',
    set,
  ]);
  const added = [element(0x00090010, 'LO', 'ACME'), element(0x00091001, 'FD', 3), element(0x00091002, 'OB', [1, 255])];
  expect(edit(part10([NAME]), ...flags).output).toEqual(part10([...added, NAME]));
});

it('leaves a bare data set bare', () => {
  expect(edit(encode([...UIDS, NAME, ID], IMPLICIT), '--delete', 'PatientID').output).toEqual(
    encode([...UIDS, NAME], IMPLICIT),
  );
});

it('reaches what lies behind the pixel data of a long stream', () => {
  const pixels = element(0x7fe00010, 'OB', new Uint8Array(20_000_000));
  const { output } = edit(part10([pixels, element(0xfffcfffc, 'OB', [0, 0])]), '--delete', 'DataSetTrailingPadding');
  expect(Buffer.compare(output, part10([pixels]))).toBe(0);
});

it('says when a deletion misses', () => {
  const { status, stderr } = edit(FILE, '--delete', 'BeamName');
  expect([status, stderr]).toEqual([0, expect.stringMatching(/BeamName is not in the file\n.*inside a sequence/)]);
});

describe.skipIf(!hasTools('pydicom'))('files', () => {
  it('are replaced only when that is asked for', () => {
    const cwd = temporaryFolder();
    const path = join(cwd, 'in.dcm');
    writeFileSync(path, FILE);
    const sets = ['PatientName=山田^太郎', 'SOPInstanceUID=1.5', 'SourceApplicationEntityTitle=HERE'].flatMap((set) => [
      '--set',
      set,
    ]);
    const attempt = (...flags) => dicomet(['edit', 'in.dcm', ...sets, ...flags], { cwd });
    expect(attempt().stderr).toMatch(/--out FILE, or --in-place/);
    expect(attempt('--out', 'in.dcm').stderr).toMatch(/pass --overwrite/);
    expect(new Uint8Array(readFileSync(path))).toEqual(FILE);
    expect(attempt('--in-place').status).toBe(0);
    const source = `import sys, json, pydicom
data = pydicom.dcmread(sys.argv[1])
print(json.dumps([str(data.PatientName), data.file_meta.MediaStorageSOPInstanceUID, data.file_meta.SourceApplicationEntityTitle]))`;
    expect([python(source, path), readdirSync(cwd)]).toEqual([['山田^太郎', '1.5', 'HERE'], ['in.dcm']]);
  });
});

it.each([
  ['PatientName', /Expected Keyword=Value/],
  ['PatientNmae=x', /PatientNmae/],
  ['StudyDate=31122024', /Cannot set StudyDate: .*YYYYMMDD/],
  ['Rows=70000', /does not fit US/],
  ['Rows=many', /not a number/],
  ['Rows:LO=1', /its VR is US/],
  ['PixelSpacing=1', /takes 2 values/],
  ['PixelData=12', /takes bytes/],
  ['0011,1001:LO=x', /set \(0011,0010\) first/],
  ['0010,9999=x', /give its VR/],
  ['BeamSequence.BeamName=x', /BeamSequence\[0\]/],
  ['BeamSequence[5].BeamName=x', /would be \[2\]/],
  ['PatientID[0].BeamName=x', /not a sequence/],
  ['TransferSyntaxUID=1.2.840.10008.1.2.5', /dicomet convert/],
])('refuses --set %s', (set, message) => {
  expect(edit(FILE, '--set', set)).toEqual({
    status: 1,
    output: new Uint8Array(0),
    stderr: expect.stringMatching(message),
  });
});
