// One kernel under two bindings. bench/as-bind builds both into one module.
import { sameBytes } from './frames.mjs';

export const BINDINGS = 'bench/as-bind/build/bindings.js';

function swapping(kilobytes) {
  const bytes = Uint8Array.from({ length: kilobytes * 1024 }, (_, i) => i % 251);
  async function prepare(file, host) {
    const { direct, throughAsBind } = await import(host.urlOf(BINDINGS));
    return {
      ours: () => direct(file.bytes),
      peers: { 'as-bind': () => throughAsBind(file.bytes) },
      agree: (theirs, ours) => sameBytes(theirs, ours),
    };
  }
  return {
    name: `Binding: swap ${kilobytes} KB`,
    timed: 'The same SIMD source, from one array to a new one, through our direct binding and through as-bind.',
    sampleTime: 50,
    files: [{ name: `${kilobytes} KB`, bytes }],
    prepare,
  };
}

export const bindingWorkloads = [8, 512].map(swapping);
