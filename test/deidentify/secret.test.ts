import { expect, test } from 'vitest';
import { Secret } from '../../src/deidentify/secret.js';
import { hasTools, python } from '../support/outside.js';
import { clean, fileOf, KEY } from './support.js';

/** The derivation as docs/deidentification/key.md specifies it. */
const SPECIFICATION = `
import base64, hashlib, hmac, json, sys
key, values = sys.argv[1].encode(), sys.argv[2:]
def mac(purpose, value): return hmac.new(key, (purpose + '\\0' + value).encode(), hashlib.sha256).digest()
def uid(value):
    b = bytearray(mac('uid', value)[:16]); b[6] = b[6] & 0x0f | 0x80; b[8] = b[8] & 0x3f | 0x80
    return '2.25.%d' % int.from_bytes(b, 'big')
text = lambda purpose, value, length: base64.b32encode(mac(purpose, value)).decode()[:length]
days = lambda value: 30 + int.from_bytes(mac('date', value)[:4], 'big') % 3621
print(json.dumps([[uid(v), text('id', v, 16), days(v), text('name', v, 8)] for v in values]))`;

test.skipIf(!hasTools('python3')).each([KEY, 'schlüssel', 'k'.repeat(200)])('agrees with Python’s hmac', (key) => {
  const values = ['', '山田^太郎', '山'.repeat(100), ...Array.from({ length: 300 }, (_, i) => `1.2.3.${i}`)];
  const secret = new Secret(key);
  const ours = values.map((one) => [
    secret.uid(one),
    secret.pseudonym(one),
    secret.daysBack(one),
    secret.fileName(one),
  ]);
  expect(ours).toEqual(python(SPECIFICATION, key, ...values));
});

test('the example in the manual, whose values Python computed, never changes', async () => {
  const entries = [
    [0x00080018, 'UI', '1.2.3.4'],
    [0x00080020, 'DA', '20200229'],
    [0x00100010, 'PN', 'Doe^Jane'],
    [0x00100020, 'LO', ' MRN-0042 '],
  ];
  for (const key of [KEY, new TextEncoder().encode(KEY)]) {
    const { output } = await clean(fileOf(entries), { key, retain: ['shifted-dates'] });
    expect(entries.map(([tag]) => output.get(tag))).toEqual([
      '2.25.197907147169506464427659045648473534099',
      '20191027',
      'UPF7O54ZCS4GRA63^',
      'UPF7O54ZCS4GRA63',
    ]);
  }
});

test('an empty key is refused, not taken for none', () => {
  expect(() => new Secret('')).toThrow(/not empty/);
});
