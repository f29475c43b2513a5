// Bundled with the binary into build/bindings.js, which loads in every runtime.
import { instantiateSync } from 'as-bind/dist/as-bind.esm.js';
import { flipBytes } from '../../src/wasm/swap.ts';
import binary from './build/swap.wasm';

const { swap16 } = instantiateSync(binary, {}).exports;

export const direct = (bytes) => flipBytes(bytes, 1);
// as-bind returns a view of linear memory, which a later call overwrites.
export const throughAsBind = (bytes) => swap16(bytes).slice();
