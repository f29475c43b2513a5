// Makes what the TypeScript imports from build/: the kernels, the packaged codecs and the font.
import { mkdirSync } from 'node:fs';
import { buildCodecs } from './build/codecs.mjs';
import { buildFont } from './build/font.mjs';
import { buildKernels } from './build/kernels.mjs';

mkdirSync('build/assets', { recursive: true });
await buildKernels();
await buildCodecs();
buildFont();
