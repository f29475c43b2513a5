// Everything that is made from the key. Stored files depend on each step here, which docs/deidentification/key.md
// specifies: none may ever change.

import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { DicomError } from '../base/dicom-error.js';
import { STANDARD_ROOT, uidName } from '../standard/uid-name.js';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const LEAST_SHIFT = 30;
const GREATEST_SHIFT = 3650;
/** Files of a series come together and repeat its values, so a small memory saves most of the hashing. */
const MOST_REMEMBERED = 4096;

const encoder = /* @__PURE__ */ new TextEncoder();

function base32(bytes: Uint8Array, length: number): string {
  let text = '';
  for (let bit = 0; text.length < length; bit += 5) {
    const pair = (bytes[bit >> 3] << 8) | bytes[(bit >> 3) + 1];
    text += BASE32[(pair >> (11 - (bit & 7))) & 31];
  }
  return text;
}

/** A version 8 UUID (RFC 9562) as a UID (PS3.5 section B.2). */
function uidOfDigest(digest: Uint8Array): string {
  digest[6] = (digest[6] & 0x0f) | 0x80;
  digest[8] = (digest[8] & 0x3f) | 0x80;
  return `2.25.${BigInt(`0x${bytesToHex(digest.subarray(0, 16))}`)}`;
}

function daysOfDigest(digest: Uint8Array): number {
  const number = new DataView(digest.buffer).getUint32(0);
  return LEAST_SHIFT + (number % (GREATEST_SHIFT - LEAST_SHIFT + 1));
}

export function randomKey(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(32));
}

export class Secret {
  private readonly keyed: ReturnType<typeof hmac.create>;
  private readonly working: ReturnType<typeof hmac.create>;
  private readonly digest = new Uint8Array(sha256.outputLen);
  private readonly message = new Uint8Array(256);
  private readonly remembered = { uid: new Map(), id: new Map(), date: new Map(), name: new Map() };

  constructor(key: string | Uint8Array = randomKey()) {
    const bytes = typeof key === 'string' ? encoder.encode(key) : key;
    if (!(bytes instanceof Uint8Array) || bytes.length === 0)
      throw new DicomError('invalid-argument', 'The key must be text or a Uint8Array, and not empty');
    this.keyed = hmac.create(sha256, bytes);
    this.working = this.keyed.clone();
  }

  /** A new UID. Those that the standard registers, such as an atlas's frame of reference, stay. */
  uid(original: string): string {
    if (original.startsWith(STANDARD_ROOT) && uidName(original)) return original;
    return this.derive('uid', original, uidOfDigest);
  }

  /** Sixteen capitals and digits, which fit every VR that holds a name or an identifier. */
  pseudonym(original: string): string {
    return this.derive('id', original, (digest) => base32(digest, 16));
  }

  /** How many days a patient's dates move back. */
  daysBack(patient: string): number {
    return this.derive('date', patient, daysOfDigest);
  }

  /** A file or folder name that a DICOMDIR can hold (PS3.10 section 8.2). */
  fileName(original: string): string {
    return this.derive('name', original, (digest) => base32(digest, 8));
  }

  private derive<Result>(
    purpose: keyof Secret['remembered'],
    value: string,
    shape: (digest: Uint8Array) => Result,
  ): Result {
    const remembered: Map<string, Result> = this.remembered[purpose];
    let result = remembered.get(value);
    if (result === undefined) {
      result = shape(this.mac(`${purpose}\0${value}`));
      if (remembered.size === MOST_REMEMBERED) remembered.clear();
      remembered.set(value, result);
    }
    return result;
  }

  /** Good until the next call: allocating the state and the arrays would cost more than the hashing. */
  private mac(text: string): Uint8Array {
    const { read, written } = encoder.encodeInto(text, this.message);
    const message = read === text.length ? this.message.subarray(0, written) : encoder.encode(text);
    this.keyed._cloneInto(this.working).update(message).digestInto(this.digest);
    return this.digest;
  }
}
