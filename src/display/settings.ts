// Gathers what a file says about showing a frame (PS3.3 section C.11).

import { checkObject } from '../base/arguments.js';
import type { Dataset } from '../dataset/dataset.js';
import { warnAbout } from '../dataset/report.js';
import { holderOf, type Scopes, scopesOf, spacingIn, valueIn } from '../pixels/functional-groups.js';
import { pixelSpacingOf } from '../pixels/geometry.js';
import { type Overlay, readOverlays } from '../pixels/overlays.js';
import {
  type LookupTable,
  loadLookupTables,
  readLookupTables,
  type SignalOptions,
} from '../pixels/tables/lookup-table.js';
import { type Palette, readPalette } from '../pixels/tables/palette.js';
import { readWindows, type VoiWindow } from '../pixels/tables/window.js';
import { type Modality, NO_MODALITY, readModality } from './modality.js';
import { isAngiographyOrFluoroscopy } from './x-ray.js';

/** All that is needed, beside its pixels, to show a frame. It is plain data: copy it, change it, or post it. */
export interface DisplaySettings {
  /** Rescale Slope: a modality value is `stored * slope + intercept`. */
  readonly slope: number;
  /** Rescale Intercept. */
  readonly intercept: number;
  /** The Modality LUT. Where there is one, it takes the place of slope and intercept. */
  readonly modalityLut?: LookupTable;
  /** Set for X-ray angiography and fluoroscopy, whose windows and VOI LUTs apply to stored values, not modality ones. */
  readonly windowsStoredValues?: boolean;
  /** The windows that the file suggests, the default first. */
  readonly windows: readonly VoiWindow[];
  /** The VOI LUTs that the file suggests. The first outranks the windows. */
  readonly voiLuts: readonly LookupTable[];
  /** The Presentation LUT, which follows the window. */
  readonly presentationLut?: LookupTable;
  /** Whether the least value is white. */
  readonly inverse: boolean;
  /** The first and last stored value that are padding, not image. */
  readonly padding?: readonly [number, number];
  /** The colors of a PALETTE COLOR image. In a gray image, values from the palette's first upward are colors. */
  readonly palette?: Palette;
  /** The overlays that lie over the frame. */
  readonly overlays: readonly Overlay[];
  /** A pixel's height over its width. */
  readonly pixelAspect: number;
}

/** The options of `readDisplaySettings`. */
export interface DisplaySettingsOptions extends SignalOptions {
  /** Whether to read and draw the overlays. Default true. */
  overlays?: boolean;
}

const PADDINGS = [
  ['FloatPixelPaddingValue', 'FloatPixelPaddingRangeLimit'],
  ['DoubleFloatPixelPaddingValue', 'DoubleFloatPixelPaddingRangeLimit'],
  ['PixelPaddingValue', 'PixelPaddingRangeLimit'],
] as const;
const SPACINGS = ['PixelSpacing', 'ImagerPixelSpacing', 'NominalScannedPixelSpacing', 'PixelAspectRatio'] as const;

const isSigned = (image: Dataset): boolean => image.get('PixelRepresentation') === 1;

/** Whether modality values can be negative, which decides the sign of a VOI LUT's first value (PS3.3 section C.11.2.1.1). */
function canBeNegative({ slope, intercept, modalityLut }: Modality, image: Dataset): boolean {
  const values = 2 ** (image.get('BitsStored') ?? 16);
  const least = isSigned(image) ? -values / 2 : 0;
  return !modalityLut && Math.min(least * slope, (least + values - 1) * slope) + intercept < 0;
}

/** Presentation LUT Shape already includes the inversion that MONOCHROME1 asks for (PS3.3 section C.7.6.1). */
function isInverse(image: Dataset, photometric: string): boolean {
  const element = image.element('PresentationLUTShape');
  const shape = element?.text.toUpperCase();
  if (!element || (shape !== 'IDENTITY' && shape !== 'INVERSE')) return photometric === 'MONOCHROME1';
  if (photometric === (shape === 'INVERSE' ? 'MONOCHROME2' : 'MONOCHROME1')) {
    warnAbout(element, 'lookup-table', `${shape} contradicts ${photometric}, and was followed`);
  }
  return shape === 'INVERSE';
}

function readPadding(image: Dataset): DisplaySettings['padding'] {
  const keywords = PADDINGS.find(([keyword]) => image.get(keyword) !== undefined);
  if (!keywords) return undefined;
  const first = image.get(keywords[0]) as number;
  let ends = [first, image.get(keywords[1]) ?? first];
  // Many CT writers store a negative value as US.
  if (keywords[0] === 'PixelPaddingValue')
    ends = ends.map((end) => (isSigned(image) ? (end << 16) >> 16 : end & 0xffff));
  return ends.some(Number.isNaN) ? undefined : [Math.min(...ends), Math.max(...ends)];
}

export function pixelAspectOf(scopes: Scopes): number {
  let spacing: readonly number[] | undefined;
  for (const keyword of SPACINGS) spacing ??= spacingIn(scopes, keyword);
  spacing ??= pixelSpacingOf(scopes);
  return spacing ? spacing[0] / spacing[1] : 1;
}

/**
 * Reads the rescale, windows, tables and overlays of a frame, from its functional groups where it has them.
 *
 * @example
 * ```ts
 * const { windows, slope, intercept } = await readDisplaySettings(dataset, 0);
 * ```
 * @throws {DicomError} `frame-out-of-range`, or `malformed` for a table that cannot be read.
 */
export async function readDisplaySettings(
  dataset: Dataset,
  index = 0,
  options: DisplaySettingsOptions = {},
): Promise<DisplaySettings> {
  const scopes = scopesOf(dataset, index);
  checkObject(options);
  const image = scopes[scopes.length - 1];
  const overlays = options.overlays === false ? [] : await readOverlays(dataset, index, options);
  const photometric = image.get('PhotometricInterpretation')?.toUpperCase() ?? '';
  const pixelAspect = pixelAspectOf(scopes);
  const color = { slope: 1, intercept: 0, windows: [], voiLuts: [], inverse: false, overlays, pixelAspect };
  if (Number(image.get('SamplesPerPixel')) > 1) return color;
  if (photometric.startsWith('PALETTE')) return { ...color, palette: await readPalette(image, options) };
  const voi = holderOf(scopes, 'VOILUTSequence', 'WindowCenter', 'WindowWidth');
  const [voiTables, presentationTables] = [voi?.element('VOILUTSequence'), image.element('PresentationLUTSequence')];
  const modality = await readModality(scopes, options);
  for (const sequence of [voiTables, presentationTables]) if (sequence) await loadLookupTables(sequence, options);
  // Their modality values undo a logarithm, for measurement only (PS3.3 section C.8.7.1.1.2).
  const windowsStoredValues = isAngiographyOrFluoroscopy(image);
  const [presentationLut] = readLookupTables(presentationTables, false);
  const isVoiSigned = canBeNegative(windowsStoredValues ? NO_MODALITY : modality, image);
  const isSupplemented = ['COLOR', 'MIXED'].includes(valueIn(scopes, 'PixelPresentation') ?? '');
  // Spreading `modality` here would take as long as all the rest.
  return {
    slope: modality.slope,
    intercept: modality.intercept,
    modalityLut: modality.modalityLut,
    windowsStoredValues: windowsStoredValues || undefined,
    windows: readWindows(voi),
    voiLuts: readLookupTables(voiTables, isVoiSigned),
    presentationLut,
    inverse: !presentationLut && isInverse(image, photometric),
    padding: readPadding(image),
    palette: isSupplemented ? await readPalette(image, options) : undefined,
    overlays,
    pixelAspect,
  };
}
