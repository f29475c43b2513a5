// Small helpers for byte arrays.

/** A file in memory: a typed array, a DataView, a Buffer or a whole ArrayBuffer. */
export type BytesInput = ArrayBufferView | ArrayBufferLike;

/** The same memory as a plain Uint8Array. */
export function bytesOf(input: BytesInput): Uint8Array {
  if (!ArrayBuffer.isView(input)) return new Uint8Array(input);
  return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
}

/** One array of all the parts; a single part is returned as it is. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Whether the bytes hold this signature at the offset. */
export function startsWith(bytes: Uint8Array, signature: readonly number[], offset = 0): boolean {
  return signature.every((byte, index) => bytes[offset + index] === byte);
}

/** Bytes in an ordinary ArrayBuffer, as `Blob` and `Response` take them. TypeScript before 5.7 reads this too. */
export type OwnBytes = ReturnType<Uint8Array['slice']>;
