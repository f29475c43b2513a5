import { execFile, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { element, encode, item, part10, sequence } from '../builders/file.mjs';
import { CODE, ID, NAME, PROCEDURES } from '../read/samples.js';
import { dicomet, isPosix, temporaryFolder } from '../support/outside.js';
import { serveFile } from '../support/server.js';

const FILE = part10([sequence(PROCEDURES, [item([CODE])]), NAME, ID]);
const dump = (input, ...flags) => dicomet(['dump', '-', ...flags], { input });

test('prints every attribute, and nothing on standard error', () => {
  const { status, stdout, stderr } = dump(FILE);
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/\(0002,0010\) UI TransferSyntaxUID +1\.2\.840\.10008\.1\.2\.1 \(Explicit VR Little Endian\)/);
  expect(stdout).toMatch(/\n {4}\(0008,0100\) SH CodeValue +T-D1100\n/);
});

test('--tag chooses attributes at any depth, and --json prints DICOM JSON', () => {
  expect(dump(FILE, '--tag', 'CodeValue', '--tag', '(0010,0020)').stdout).toMatch(/^[^\n]*T-D1100\n[^\n]*P123\n$/);
  expect(JSON.parse(dump(FILE, '--json', '--tag', 'PatientName').stdout)).toEqual({
    '00100010': { vr: 'PN', Value: [{ Alphabetic: 'Doe^Jane' }] },
  });
  expect(dump(FILE, '--tag', 'Rows').stderr).toContain('Rows (0028,0010) is not in the file');
});

test('reads a URL', async () => {
  const served = await serveFile(FILE);
  const { stdout } = await promisify(execFile)(process.execPath, [
    'dist/cli.cjs',
    'dump',
    served.url,
    '--header',
    'X-Test: yes',
  ]);
  expect([stdout.includes('Doe^Jane'), served.requests[0]['x-test']]).toEqual([true, 'yes']);
});

test('warns on standard error, and fails with the cause', () => {
  expect(dump(FILE.subarray(132))).toMatchObject({ status: 0, stderr: expect.stringContaining('no-preamble') });
  expect(dump(FILE.subarray(132), '--strict')).toMatchObject({ status: 1, stdout: '' });
  expect(dump(FILE.subarray(0, -1))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Doe^Jane'),
    stderr: expect.stringContaining('cut off'),
  });
  expect(dump('plain text, which is not DICOM')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Not a DICOM file'),
  });
  expect(dump(FILE, '--tag', 'PatientsName')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('not a DICOM keyword'),
  });
});

test.each([[[]], [['--json']]])('text cannot drive the terminal, with flags %j', (flags) => {
  const hostile = part10([element(0x00080005, 'CS', 'ISO_IR 192'), element(0x00104000, 'LT', 'a\x1b[2J\x9b\u202eb\r')]);
  const { stdout } = dump(hostile, ...flags);
  expect(stdout).toContain('[2J');
  expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test.skipIf(!isPosix)('is quiet on a closed pipe', () => {
  const path = join(temporaryFolder(), 'long.dcm');
  writeFileSync(path, part10([sequence(PROCEDURES, Array(20_000).fill(encode([item([CODE])])))]));
  const script = 'set -o pipefail; "$0" dist/cli.cjs dump "$1" | head -c 1';
  expect(spawnSync('bash', ['-c', script, process.execPath, path], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '(',
    stderr: '',
  });
});

test('every command has help with examples', () => {
  const commands = [
    ...dicomet(['--help'])
      .stdout.split('Examples:')[0]
      .matchAll(/^ {2}([a-z][a-z-]+) /gm),
  ].map(([, name]) => name);
  expect(commands).toContain('dump');
  for (const name of commands.filter((one) => one !== 'help'))
    expect(dicomet([name, '--help']).stdout, name).toMatch(/Examples:\n +dicomet /);
});

test('--strict fails a bad number with or without --json', () => {
  const file = part10([element(0x00180050, 'DS', 'thick')]);
  expect([dump(file, '--strict').status, dump(file, '--strict', '--json').status, dump(file).status]).toEqual([
    1, 1, 0,
  ]);
});

test("names the vendors' private elements, but leaves JSON as it is", () => {
  const file = part10([element(0x00190010, 'LO', 'SIEMENS MR HEADER'), element(0x0019100c, 'UN', Buffer.from('1000'))]);
  expect(dump(file).stdout).toMatch(/\(0019,100C\) IS B.?value +1000/i);
  expect(JSON.parse(dump(file, '--json').stdout)['0019100C'].vr).toBe('UN');
});
