import { phrase, quote } from '../../../base/phrase.js';
import type { DecodeContext } from '../codec.js';
import { type JpegHeader, Marker } from './markers.js';

type ColorContext = Pick<DecodeContext, 'format' | 'warn'>;

const ONE_SAMPLE = ['MONOCHROME1', 'MONOCHROME2', 'PALETTE COLOR'];

/** The color space that the stream names and what names it, the most deliberate sign first. */
function evidence({ components, adobeTransform, jfif }: JpegHeader): [space: string, sign: string] | undefined {
  const ids = String.fromCharCode(...components.map(({ id }) => id));
  if (ids === 'RGB' || ids === 'rgb') return ['RGB', 'component identifiers'];
  if (adobeTransform === 0) return ['RGB', 'Adobe segment'];
  if (adobeTransform === 1) return ['YBR_FULL', 'Adobe segment'];
  return jfif ? ['YBR_FULL', 'JFIF segment'] : undefined;
}

function threeSampleSpace(header: JpegHeader, { format: { photometric }, warn }: ColorContext): string {
  const choose = (space: string, finding: string): string => {
    warn(
      'stream-color',
      phrase`Photometric Interpretation is ${quote(photometric)}, but ${finding}; decoded as ${space}`,
    );
    return space;
  };
  const isLossless = header.marker === Marker.SOF3;
  const declared = photometric === 'YBR_FULL_422' ? 'YBR_FULL' : photometric;
  const found = evidence(header);
  if (found !== undefined) {
    const [space, sign] = found;
    if (space === declared) return space;
    // Converting to YCbCr loses data, so a lossless writer's JFIF segment is more likely boilerplate than true.
    const isBoilerplate = isLossless && declared === 'RGB' && sign === 'JFIF segment';
    return choose(isBoilerplate ? declared : space, `the JPEG stream is ${space} by its ${sign}`);
  }
  if (declared !== 'RGB' && declared !== 'YBR_FULL') {
    return choose(isLossless ? 'RGB' : 'YBR_FULL', 'that does not describe a JPEG stream of three components');
  }
  const [first, second] = header.components;
  const isSubsampled =
    first.horizontalSampling > second.horizontalSampling || first.verticalSampling > second.verticalSampling;
  if (declared === 'RGB' && isSubsampled) return choose('YBR_FULL', 'the JPEG stream is subsampled, as only chroma is');
  // Converters decode a lossy frame to RGB or to YCbCr, store that without loss, and forget the label.
  const hasStaleLabel = isLossless && !isSubsampled && photometric === 'YBR_FULL_422';
  return hasStaleLabel ? choose(declared, 'the lossless stream is not subsampled, so it may well be RGB') : declared;
}

/**
 * The color space of a stream's samples, upsampled but not converted: RGB or YBR_FULL for three components.
 * What the stream says of itself outranks Photometric Interpretation, with a 'stream-color' warning.
 */
export function streamColorSpace(header: JpegHeader, context: ColorContext): string {
  const { photometric, samplesPerPixel } = context.format;
  const count = header.components.length;
  if (count === 3) return threeSampleSpace(header, context);
  if (count > 1 || samplesPerPixel === 1 || ONE_SAMPLE.includes(photometric)) return photometric;
  context.warn(
    'stream-color',
    phrase`Photometric Interpretation is ${quote(photometric)}, but the JPEG stream has one component`,
  );
  return 'MONOCHROME2';
}
