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
export const PAPYRUS_IMPLICIT = '1.2.840.10008.1.20';

/** Whether everything after the meta group is deflated; the JPIP Referenced Deflate syntaxes are too. */
export function isDeflatedSyntax(uid: string): boolean {
  return /^1\.2\.840\.10008\.1\.2\.(1\.99|4\.95|4\.205)$/.test(uid);
}

/** Whether the standard puts this syntax's Pixel Data in fragments. */
export function isEncapsulatedSyntax(uid: string): boolean {
  return /^1\.2\.840\.10008\.1\.2\.(1\.98|5|8\.1|4\.(?!(94|95|204|205)$)[\d.]+)$/.test(uid);
}

/** MPEG-2, H.264 and HEVC, with their fragmentable forms. */
export function isVideoSyntax(uid: string): boolean {
  return /^1\.2\.840\.10008\.1\.2\.4\.10[0-8](\.1)?$/.test(uid);
}
