// Bundled with the binary into build/bindings.js, which loads in every runtime.
import { instantiateSync } from 'as-bind/dist/as-bind.esm.js';
import { flipBytes } from '../../src/wasm/swap.ts';
import binary from './build/swap.wasm';

export const direct = (bytes) => flipBytes(bytes, 1);
export const throughAsBind = instantiateSync(binary, {}).exports.swap16;
