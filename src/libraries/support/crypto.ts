// What the build gives node-forge in place of Node's `crypto`, so that one bundle runs everywhere. Under Node it
// seeds its generator from here, and does in JavaScript whatever else it does not find.

/** The library reads the result only as a string of byte values. */
export function randomBytes(count: number): { toString(): string } {
  const bytes = crypto.getRandomValues(new Uint8Array(count));
  return { toString: () => String.fromCharCode(...bytes) };
}
