import type { Codec } from '../codec.js';
import { charls } from './charls.js';
import { libjpegTurbo } from './libjpeg-turbo.js';
import { libjxl } from './libjxl.js';
import { openjpeg } from './openjpeg.js';
import { openjph } from './openjph.js';

/** The codecs that come from the `@cornerstonejs/codec-*` packages. Each imports its binary on first use. */
export const packagedCodecs: readonly Codec[] = [libjpegTurbo, charls, openjpeg, openjph, libjxl];
