import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse, reidentify, write } from '../../src/index.js';
import {
  BIG_ENDIAN,
  EXPLICIT,
  element,
  encode,
  IMPLICIT,
  item,
  latin1,
  metaElements,
  part10,
  sequence,
} from '../builders/file.mjs';
import { hasTools, run } from '../support/outside.js';
import { CT_IMAGE, clean, holds, makeCertificate } from './support.js';

const original = (encoding = EXPLICIT) =>
  part10(
    [
      element(0x00080005, 'CS', 'ISO_IR 144'),
      element(0x00080016, 'UI', CT_IMAGE),
      element(0x00080018, 'UI', '1.2.3.4'),
      element(0x00080020, 'DA', '20200229'),
      sequence(0x00081140, [item([element(0x00081150, 'UI', CT_IMAGE), element(0x00081155, 'UI', '1.2.3.5')])]),
      element(0x00090010, 'LO', 'ACME'),
      element(0x00091001, 'OB', latin1('Doe^Jane'.repeat(40))),
      element(0x00100010, 'PN', Uint8Array.of(0xb8, 0xd2, 0xd0, 0xdd)),
      element(0x00100020, 'LO', 'MRN-0042'),
      element(0x001021c0, 'US', 4),
    ],
    encoding,
    metaElements(encoding.uid, CT_IMAGE),
  );

function expectRestored(file, encoding = EXPLICIT) {
  const restored = parse(file);
  expect(restored.get('PatientName')).toBe('Иван');
  expect(restored.meta.get('MediaStorageSOPInstanceUID')).toBe('1.2.3.4');
  restored.delete('PatientIdentityRemoved');
  expect(restored.equals(parse(original(encoding)))).toBe(true);
}

describe.skipIf(!hasTools('openssl'))('the reversible form', () => {
  let folder: string;
  let ours: ReturnType<typeof makeCertificate>;
  let other: typeof ours;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'dicomet-'));
    [ours, other] = [makeCertificate(folder), makeCertificate(folder, 'other')];
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  const saved = (name, bytes) => {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };
  const sealed = (encoding?) => clean(original(encoding), { certificate: ours.certificate });
  const restore = async (file, options = {}) =>
    write(await reidentify(parse(file), { privateKey: ours.privateKey, ...options }));

  test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('hides and restores everything in $uid', async (encoding) => {
    const { bytes } = await sealed(encoding);
    expect(['Doe', 'MRN', '1.2.3.', '20200229'].filter((text) => holds(bytes, text))).toEqual([]);
    const restored = await restore(bytes);
    expect(parse(restored).get('PatientIdentityRemoved')).toBe('NO');
    expectRestored(restored, encoding);
  });

  test('is CMS that OpenSSL decrypts', async () => {
    const envelope = (await sealed()).output.get('EncryptedAttributesSequence')[0].get('EncryptedContent');
    const keys = ['-inkey', ours.keyPath, '-recip', ours.certificatePath];
    expect(run('openssl', 'cms', '-decrypt', '-inform', 'DER', '-in', saved('cms', envelope), ...keys)).toContain(
      'MRN-0042',
    );
  });

  test('takes DER, and a key with a passphrase', async () => {
    const [der, locked] = [join(folder, 'certificate.der'), join(folder, 'locked.pem')];
    run('openssl', 'x509', '-in', ours.certificatePath, '-outform', 'DER', '-out', der);
    run('openssl', 'pkey', '-in', ours.keyPath, '-aes256', '-passout', 'pass:sesame', '-out', locked);
    const { bytes } = await clean(original(), { certificate: readFileSync(der) });
    const privateKey = readFileSync(locked);
    expectRestored(await restore(bytes, { privateKey, passphrase: 'sesame' }));
    await expect(restore(bytes, { privateKey })).rejects.toThrow(/needs its passphrase/);
    await expect(restore(bytes, { privateKey, passphrase: 'wrong' })).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  });

  test('fails clearly for another key, no envelope, or no certificate', async () => {
    await expect(restore((await sealed()).bytes, other)).rejects.toMatchObject({ code: 'decryption-failed' });
    await expect(restore(original())).rejects.toMatchObject({ code: 'missing-attribute' });
    await expect(clean(original(), { certificate: ours.privateKey })).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  });

  test('can be applied twice, and undone in turn; no step leaves a claim', async () => {
    const { bytes } = await clean((await sealed()).bytes, { certificate: other.certificate });
    const between = await restore(bytes, other);
    expect(
      parse(between)
        .group(0x12)
        .map(({ text }) => text),
    ).toEqual(['NO']);
    expectRestored(await restore(between));
  });

  test.each([
    [IMPLICIT, '-des3'],
    [BIG_ENDIAN, '-aes192'],
  ])("opens OpenSSL's envelope of originals in $uid, which has another recipient too", async (encoding, cipher) => {
    const originals = encode([sequence(0x04000550, [item([element(0x00100020, 'LO', 'MRN-0042')])])], encoding);
    const paths = ['-in', saved('originals', originals), '-out', join(folder, 'sealed')];
    run(
      'openssl',
      'cms',
      '-encrypt',
      '-binary',
      cipher,
      '-outform',
      'DER',
      ...paths,
      other.certificatePath,
      ours.certificatePath,
    );
    const parts = [
      element(0x04000510, 'UI', encoding.uid),
      element(0x04000520, 'OB', readFileSync(join(folder, 'sealed'))),
    ];
    const file = part10([element(0x00080016, 'UI', CT_IMAGE), sequence(0x04000500, [item(parts)])]);
    expect(parse(await restore(file)).get('PatientID')).toBe('MRN-0042');
  });

  describe.skipIf(!hasTools('gdcmanon'))('and gdcmanon', () => {
    const gdcmanon = (file, ...flags) => {
      run('gdcmanon', ...flags, '-i', saved('in.dcm', file), '-o', join(folder, 'out.dcm'));
      return readFileSync(join(folder, 'out.dcm'));
    };

    test.each([EXPLICIT, IMPLICIT])('it restores ours in $uid', async (encoding) => {
      const restored = parse(gdcmanon((await sealed(encoding)).bytes, '-d', '-k', ours.keyPath));
      // It removes only the records that it writes itself.
      restored.delete('DeidentificationMethodCodeSequence');
      restored.delete('LongitudinalTemporalInformationModified');
      expectRestored(await write(restored), encoding);
    });

    test.each([
      ['--aes128', EXPLICIT],
      ['--aes192', EXPLICIT],
      ['--aes256', IMPLICIT],
      ['--des3', EXPLICIT],
    ])('we restore its %s', async (cipher, encoding) => {
      const file = gdcmanon(original(encoding), '-e', cipher, '-c', ours.certificatePath);
      expect(holds(file, 'MRN-0042')).toBe(false);
      expectRestored(await restore(file), encoding);
    });
  });
});
