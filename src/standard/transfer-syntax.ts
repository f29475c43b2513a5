/** Transfer syntax UIDs by the short names that options and the command accept. */
export const TransferSyntax = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  'big-endian': '1.2.840.10008.1.2.2',
  deflated: '1.2.840.10008.1.2.1.99',
  'encapsulated-uncompressed': '1.2.840.10008.1.2.1.98',
  'deflated-frames': '1.2.840.10008.1.2.8.1',
  rle: '1.2.840.10008.1.2.5',
  'jpeg-baseline': '1.2.840.10008.1.2.4.50',
  'jpeg-extended': '1.2.840.10008.1.2.4.51',
  'jpeg-spectral-selection': '1.2.840.10008.1.2.4.53',
  'jpeg-progressive': '1.2.840.10008.1.2.4.55',
  'jpeg-lossless-any-predictor': '1.2.840.10008.1.2.4.57',
  'jpeg-lossless': '1.2.840.10008.1.2.4.70',
  'jpeg-ls-lossless': '1.2.840.10008.1.2.4.80',
  'jpeg-ls': '1.2.840.10008.1.2.4.81',
  'jpeg-2000-lossless': '1.2.840.10008.1.2.4.90',
  'jpeg-2000': '1.2.840.10008.1.2.4.91',
  'jpeg-2000-multicomponent-lossless': '1.2.840.10008.1.2.4.92',
  'jpeg-2000-multicomponent': '1.2.840.10008.1.2.4.93',
  'jpeg-xl-lossless': '1.2.840.10008.1.2.4.110',
  'jpeg-xl-recompression': '1.2.840.10008.1.2.4.111',
  'jpeg-xl': '1.2.840.10008.1.2.4.112',
  'htj2k-lossless': '1.2.840.10008.1.2.4.201',
  'htj2k-lossless-rpcl': '1.2.840.10008.1.2.4.202',
  htj2k: '1.2.840.10008.1.2.4.203',
} as const;

/** A short name of a transfer syntax. */
export type TransferSyntaxName = keyof typeof TransferSyntax;

/** GE's private syntax: implicit little-endian elements around big-endian pixel words. */
export const GE_BIG_ENDIAN_PIXELS = '1.2.840.113619.5.2';
const PAPYRUS_IMPLICIT = '1.2.840.10008.1.20';
/** The standard keeps its image and video codings under this root. */
const CODINGS_ROOT = '1.2.840.10008.1.2.4.';

/** How pixels are coded. `referenced` pixels lie on a JPIP server, and `frames` are plain or deflated fragments. */
export type SyntaxFamily =
  | 'native'
  | 'referenced'
  | 'frames'
  | 'rle'
  | 'jpeg-dct'
  | 'jpeg-lossless'
  | 'jpeg-hierarchical'
  | 'jpeg-ls'
  | 'jpeg-2000'
  | 'htj2k'
  | 'jpeg-xl'
  | 'mpeg-2'
  | 'h264'
  | 'h265'
  | 'unknown';

/** Everything that the code knows of one transfer syntax. */
export interface Syntax {
  readonly family: SyntaxFamily;
  /** Elements have no VR. */
  readonly implicit?: boolean;
  readonly bigEndian?: boolean;
  /** Everything after the meta group is deflated. */
  readonly deflated?: boolean;
  /** It is one vendor's own. */
  readonly proprietary?: boolean;
  /** Pixel Data is in fragments. */
  readonly encapsulated?: boolean;
  /** A frame's first bytes can be recognized, so it may span fragments without an offset table. */
  readonly marksFrames?: boolean;
  /** All frames are one bitstream. */
  readonly video?: boolean;
  /** Whether samples may differ from those that were encoded. Undefined if that is not known. */
  readonly loss?: 'never' | 'optional' | 'always';
  /** The defined term of Lossy Image Compression Method. */
  readonly lossMethod?: string;
  /** Encoders often store whole words, with whatever the unused bits held. */
  readonly wholeWords?: boolean;
}

const UNKNOWN: Syntax = { family: 'unknown' };
const UNKNOWN_CODING: Syntax = { family: 'unknown', encapsulated: true, marksFrames: true };

function listSyntaxes(): [uids: string[], syntax: Syntax][] {
  const codings = (...numbers: number[]): string[] => numbers.map((number) => CODINGS_ROOT + number);
  const native: Syntax = { family: 'native', loss: 'never' };
  const coded = (family: SyntaxFamily, rest: Partial<Syntax>): Syntax => ({ ...UNKNOWN_CODING, family, ...rest });
  const exact = (family: SyntaxFamily): Syntax => coded(family, { loss: 'never', wholeWords: true });
  const lossy = (family: SyntaxFamily, lossMethod: string): Syntax => coded(family, { loss: 'optional', lossMethod });
  const dct = (family: SyntaxFamily): Syntax => coded(family, { loss: 'always', lossMethod: 'ISO_10918_1' });
  const video = (family: SyntaxFamily): Syntax => coded(family, { loss: 'always', video: true });
  const withFragmentable = (uids: string[]): string[] => uids.flatMap((uid) => [uid, `${uid}.1`]);
  return [
    [[TransferSyntax.explicit], native],
    [[TransferSyntax.implicit], { ...native, implicit: true }],
    [[TransferSyntax['big-endian']], { ...native, bigEndian: true }],
    [[TransferSyntax.deflated], { ...native, deflated: true }],
    [[GE_BIG_ENDIAN_PIXELS, PAPYRUS_IMPLICIT], { ...native, implicit: true, proprietary: true }],
    [
      [TransferSyntax['encapsulated-uncompressed'], TransferSyntax['deflated-frames']],
      { family: 'frames', encapsulated: true, loss: 'never' },
    ],
    [[TransferSyntax.rle], coded('rle', { loss: 'never' })],
    [codings(50, 51, 52, 53, 54, 55, 56), dct('jpeg-dct')],
    [codings(57, 58, 70), exact('jpeg-lossless')],
    [codings(59, 60, 61, 62, 63, 64), dct('jpeg-hierarchical')],
    [codings(65, 66), exact('jpeg-hierarchical')],
    [codings(80), exact('jpeg-ls')],
    [codings(81), lossy('jpeg-ls', 'ISO_14495_1')],
    [codings(90, 92), exact('jpeg-2000')],
    [codings(91, 93), lossy('jpeg-2000', 'ISO_15444_1')],
    [codings(201, 202), exact('htj2k')],
    [codings(203), lossy('htj2k', 'ISO_15444_15')],
    [codings(110), exact('jpeg-xl')],
    [codings(111), dct('jpeg-xl')],
    [codings(112), lossy('jpeg-xl', 'ISO_18181_1')],
    [withFragmentable(codings(100, 101)), video('mpeg-2')],
    [withFragmentable(codings(102, 103, 104, 105, 106)), video('h264')],
    [withFragmentable(codings(107, 108)), video('h265')],
    [codings(94, 204), { family: 'referenced' }],
    [codings(95, 205), { family: 'referenced', deflated: true }],
  ];
}

let syntaxes: ReadonlyMap<string, Syntax> | undefined;

/** The record of a transfer syntax. A coding that is newer than this table is still known to be in fragments. */
export function syntaxOf(uid: string): Syntax {
  syntaxes ??= new Map(listSyntaxes().flatMap(([uids, syntax]) => uids.map((one) => [one, syntax] as const)));
  return syntaxes.get(uid) ?? (uid.startsWith(CODINGS_ROOT) ? UNKNOWN_CODING : UNKNOWN);
}

/** Whether this syntax is known to hold uncompressed pixels as one plain value. */
export const isNativeSyntax = (uid: string): boolean => syntaxOf(uid).family === 'native';

export const isEncapsulatedSyntax = (uid: string): boolean => syntaxOf(uid).encapsulated === true;

export const isVideoSyntax = (uid: string): boolean => syntaxOf(uid).video === true;

export const isDeflatedSyntax = (uid: string): boolean => syntaxOf(uid).deflated === true;

/** Whether a syntax holds the coefficients of DCT JPEG, which always loses. */
export const isDctSyntax = (uid: string): boolean => syntaxOf(uid).lossMethod === 'ISO_10918_1';
