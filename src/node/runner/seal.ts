// What a run keeps on disk or sends through Redis names its inputs, and so is encrypted where there is a key.
import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, type KeyObject, randomBytes } from 'node:crypto';
import type { RunSecret } from './job.js';

const CIPHER = 'aes-256-gcm';
const KEY_LENGTH = 32;
const VECTOR_LENGTH = 12;
const TAG_LENGTH = 16;
/** A call for random bytes costs as much as encrypting a line. */
const VECTORS_AT_ONCE = 256;

/** Turns values into single lines of text and back: JSON without a secret, and base64 of its cipher text with one. */
export class Seal {
  private readonly key: KeyObject | undefined;
  private random: Uint8Array = new Uint8Array(0);

  /** Each run has a key of its own, derived from the secret and the run's name. */
  constructor(secret: RunSecret | undefined, runName: string) {
    if (secret !== undefined)
      this.key = createSecretKey(new Uint8Array(hkdfSync('sha256', secret, runName, 'dicomet run 1', KEY_LENGTH)));
  }

  get isKeyed(): boolean {
    return this.key !== undefined;
  }

  close(value: unknown): string {
    const json = JSON.stringify(value);
    if (!this.key) return json;
    const vector = this.newVector();
    const cipher = createCipheriv(CIPHER, this.key, vector);
    return Buffer.concat([vector, cipher.update(json), cipher.final(), cipher.getAuthTag()]).toString('base64');
  }

  /** Undefined for a line that is cut off, or was closed with another key. */
  open<Value>(line: string): Value | undefined {
    try {
      if (!this.key) return JSON.parse(line);
      const bytes = Buffer.from(line, 'base64');
      const vector = bytes.subarray(0, VECTOR_LENGTH);
      const decipher = createDecipheriv(CIPHER, this.key, vector, { authTagLength: TAG_LENGTH });
      decipher.setAuthTag(bytes.subarray(-TAG_LENGTH));
      const json = decipher.update(bytes.subarray(VECTOR_LENGTH, -TAG_LENGTH));
      decipher.final();
      return JSON.parse(json.toString());
    } catch {
      return undefined;
    }
  }

  private newVector(): Uint8Array {
    if (this.random.length === 0) this.random = randomBytes(VECTOR_LENGTH * VECTORS_AT_ONCE);
    const vector = this.random.subarray(0, VECTOR_LENGTH);
    this.random = this.random.subarray(VECTOR_LENGTH);
    return vector;
  }
}
