// CMS enveloped data (RFC 5652 section 6) with RSA key transport, as PS3.15 E.1.1 step 4 requires.

import type Forge from 'node-forge';
import { checkBytes } from '../../base/arguments.js';
import { bytesOf, joinBytes } from '../../base/bytes.js';
import { DicomError, toDicomError } from '../../base/dicom-error.js';
import { decodeAs } from '../../dataset/text/decode-text.js';

/** A certificate or a private key, as PEM or DER. */
export type KeyMaterial = string | Uint8Array;

/** What the library's types leave out of an enveloped message. */
interface Message {
  recipients: { encryptedContent: { content: string } }[];
  encryptedContent: { key?: Forge.util.ByteStringBuffer };
  content: Forge.util.ByteStringBuffer;
  decrypt(): void;
}

const SEQUENCE = 0x30;
const OCTET_STRING = 0x04;
const EXPLICIT_0 = 0xa0;
const IMPLICIT_0 = 0x80;
export const BLOCK_SIZE = 16;

/** The library keeps bytes as strings of their codes. */
const binaryOf = (bytes: Uint8Array): string => decodeAs('latin1', bytes);
const bytesOfBinary = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));

const randomBytes = (count: number): Uint8Array<ArrayBuffer> => crypto.getRandomValues(new Uint8Array(count));

const loadForge = async (): Promise<typeof Forge> => (await import('../../libraries/forge.js')).forge;

const materialText = (material: KeyMaterial): string =>
  typeof material === 'string' ? material : binaryOf(bytesOf(material));

/** The PEM block of a kind, since one file may hold both a certificate and its key. */
function pemBlock(text: string, kind: string): string | undefined {
  return new RegExp(`-----BEGIN [A-Z ]*${kind}-----[^]*?-----END [A-Z ]*${kind}-----`).exec(text)?.[0];
}

/** A DER value, as the parts that make it up. */
function derValue(tag: number, parts: Uint8Array[]): Uint8Array[] {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const digits = length < 0x80 ? 0 : Math.ceil((32 - Math.clz32(length)) / 8);
  const header = new Uint8Array(2 + digits);
  header[0] = tag;
  header[1] = digits === 0 ? length : 0x80 | digits;
  for (let i = 0; i < digits; i++) header[1 + digits - i] = length >>> (8 * i);
  return [header, ...parts];
}

/** Gives AES-256 in CBC mode, with padding, under a key. `random` is one block, to make the vector from. */
export type CipherMaker = (key: Uint8Array<ArrayBuffer>) => Promise<Cipher>;
type Cipher = (random: Uint8Array<ArrayBuffer>, content: Uint8Array) => Encrypted | Promise<Encrypted>;
type Encrypted = [iv: Uint8Array, encrypted: Uint8Array];

const webCipher: CipherMaker = async (bytes) => {
  if (!globalThis.crypto?.subtle)
    throw new DicomError('unsupported', 'Encryption needs Web Crypto, which browsers give only to https pages');
  const key = await crypto.subtle.importKey('raw', bytes, 'AES-CBC', false, ['encrypt']);
  return async (iv, content) => [
    iv,
    new Uint8Array(await crypto.subtle.encrypt({ name: 'AES-CBC', iv }, key, content as Uint8Array<ArrayBuffer>)),
  ];
};

/** Each call to the system's generator costs as much as encrypting a header, so one call serves many. */
function* randomBlocks(): Generator<Uint8Array<ArrayBuffer>, never> {
  for (;;) {
    const pool = randomBytes(256 * BLOCK_SIZE);
    for (let at = 0; at < pool.length; at += BLOCK_SIZE) yield pool.subarray(at, at + BLOCK_SIZE);
  }
}

export type Sealer = (content: Uint8Array) => Promise<Uint8Array>;

/**
 * Encrypts with AES-256 for the holder of a certificate. RSA in JavaScript costs more than all else that is done to
 * a file, so the library wraps one content key, and each message has an initialization vector of its own.
 */
export async function createSealer(certificate: KeyMaterial, makeCipher = webCipher): Promise<Sealer> {
  if (typeof certificate !== 'string') checkBytes(certificate, 'the certificate is PEM text or DER bytes');
  const { asn1, pkcs7, pki, util } = await loadForge();
  const rawKey = randomBytes(32);
  const model = pkcs7.createEnvelopedData();
  try {
    const text = materialText(certificate);
    const pem = pemBlock(text, 'CERTIFICATE');
    model.addRecipient(pem ? pki.certificateFromPem(pem) : pki.certificateFromAsn1(asn1.fromDer(text)));
    model.content = util.createBuffer('');
    model.encrypt(util.createBuffer(binaryOf(rawKey)));
  } catch (error) {
    throw toDicomError(error, 'invalid-argument', 'The certificate must be X.509 with an RSA key, as PEM or DER');
  }
  const childrenOf = (node: Forge.asn1.Asn1): Forge.asn1.Asn1[] => node.value as Forge.asn1.Asn1[];
  const [envelopedType, wrapper] = childrenOf(model.toAsn1());
  const [version, recipients, contentInfo] = childrenOf(childrenOf(wrapper)[0]);
  const [dataType, algorithm] = childrenOf(contentInfo);
  const fixed = [envelopedType, version, recipients, dataType, childrenOf(algorithm)[0]].map((node) =>
    bytesOfBinary(asn1.toDer(node).getBytes()),
  );
  const encrypt = await makeCipher(rawKey);
  const blocks = randomBlocks();
  return async (content) => {
    const [envelopedType, version, recipients, dataType, cipher] = fixed;
    const [iv, encrypted] = await encrypt(blocks.next().value, content);
    const method = derValue(SEQUENCE, [cipher, ...derValue(OCTET_STRING, [iv])]);
    const info = derValue(SEQUENCE, [dataType, ...method, ...derValue(IMPLICIT_0, [encrypted])]);
    const enveloped = derValue(SEQUENCE, [version, recipients, ...info]);
    return joinBytes(derValue(SEQUENCE, [envelopedType, ...derValue(EXPLICIT_0, enveloped)]));
  };
}

/** The content, or undefined if the message is damaged or for another key. */
export type Opener = (envelope: Uint8Array) => Uint8Array | undefined;

function readPrivateKey(
  { asn1, pki }: typeof Forge,
  material: KeyMaterial,
  passphrase?: string,
): Forge.pki.rsa.PrivateKey {
  try {
    const text = materialText(material);
    const pem = pemBlock(text, 'PRIVATE KEY');
    if (pem === undefined) return pki.privateKeyFromAsn1(asn1.fromDer(text));
    if (pem.includes('ENCRYPTED') && passphrase === undefined) throw new Error('it needs its passphrase');
    const key = pki.decryptRsaPrivateKey(pem, passphrase);
    if (!key) throw new Error('the passphrase is wrong');
    return key;
  } catch (error) {
    throw toDicomError(error, 'invalid-argument', 'Cannot read the private key, which must be RSA, as PEM or DER');
  }
}

/** Takes AES of any key length and Triple DES (PS3.15 E.1.2). */
export async function createOpener(privateKey: KeyMaterial, passphrase?: string): Promise<Opener> {
  if (typeof privateKey !== 'string') checkBytes(privateKey, 'privateKey is PEM text or DER bytes');
  const forge = await loadForge();
  const rsa = readPrivateKey(forge, privateKey, passphrase);
  let last = { wrapped: '', key: '' };
  const attempt = <Result>(step: () => Result): Result | undefined => {
    try {
      return step();
    } catch {
      return undefined;
    }
  };
  // Padding to an even length follows the message.
  const options = { strict: true, parseAllBytes: false } as unknown as boolean;
  return (envelope) => {
    const read = (): Message =>
      forge.pkcs7.messageFromAsn1(forge.asn1.fromDer(binaryOf(envelope), options)) as unknown as Message;
    for (const { encryptedContent } of attempt(read)?.recipients ?? []) {
      const content = attempt(() => {
        const wrapped = encryptedContent.content;
        if (wrapped !== last.wrapped) last = { wrapped, key: rsa.decrypt(wrapped) };
        const message = read();
        message.encryptedContent.key = forge.util.createBuffer(last.key);
        message.decrypt();
        return bytesOfBinary(message.content.getBytes());
      });
      if (content) return content;
    }
    return undefined;
  };
}
