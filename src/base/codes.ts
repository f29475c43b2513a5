/** Why an operation failed. */
export type ErrorCode =
  | 'empty-input'
  | 'not-dicom'
  | 'truncated'
  | 'malformed'
  | 'limit-exceeded'
  | 'unknown-keyword'
  | 'invalid-value'
  | 'invalid-argument'
  | 'missing-attribute'
  | 'no-pixel-data'
  | 'frame-out-of-range'
  | 'corrupt-frame'
  | 'unsupported'
  | 'codec-unavailable'
  | 'codec-failed'
  | 'not-loaded'
  | 'source-failed'
  | 'source-changed'
  | 'source-consumed'
  | 'aborted'
  | 'write-failed'
  | 'file-exists'
  | 'decryption-failed'
  | 'excluded'
  | 'unlisted-patient'
  | 'wasm-unavailable';

/** A repair to the structure of a file. */
export type StructureWarningCode =
  | 'no-preamble'
  | 'no-meta-group'
  | 'meta-group-length'
  | 'meta-encoding'
  | 'meta-in-dataset'
  | 'no-transfer-syntax'
  | 'unknown-transfer-syntax'
  | 'wrong-transfer-syntax'
  | 'not-deflated'
  | 'zlib-header'
  | 'exchanged-halves'
  | 'exchanged-rows-columns'
  | 'byte-order-switch'
  | 'missing-vr'
  | 'unexpected-vr'
  | 'unknown-vr'
  | 'wrong-length'
  | 'odd-length'
  | 'undefined-length'
  | 'stray-delimiter'
  | 'missing-delimiter'
  | 'delimiter-length'
  | 'opaque-sequence'
  | 'broken-fragments'
  | 'defined-length-fragments'
  | 'duplicate-tag'
  | 'unordered-tags'
  | 'skipped-junk'
  | 'trailing-padding'
  | 'trailing-junk'
  | 'truncated'
  | 'too-many-warnings';

/** A doubt about one value, raised when it is first read. */
export type ValueWarningCode =
  | 'character-set-spelling'
  | 'unknown-character-set'
  | 'undeclared-character-set'
  | 'invalid-text'
  | 'decimal-comma'
  | 'invalid-number'
  | 'inexact-number'
  | 'value-length'
  | 'value-multiplicity'
  | 'nonstandard-model';

/** A repair to pixel data or its description, raised when a frame is decoded or shown. */
export type PixelWarningCode =
  | 'frame-count'
  | 'assumed-attribute'
  | 'high-bit'
  | 'excess-pixel-data'
  | 'short-pixel-data'
  | 'offset-table'
  | 'empty-fragment'
  | 'rle-odd-segment'
  | 'rle-overrun'
  | 'not-subsampled'
  | 'not-encapsulated'
  | 'stream-format'
  | 'stream-size'
  | 'stream-precision'
  | 'stream-sign'
  | 'stream-color'
  | 'stream-markers'
  | 'lookup-table'
  | 'invalid-window'
  | 'invalid-overlay';

/** A doubt about a DICOMDIR, a series or a search. */
export type CollectionWarningCode = 'record-offset' | 'record-link' | 'file-id' | 'series-geometry' | 'server-warning';

/** What was repaired or doubted. With `strict: true` the same code is thrown as an error. */
export type WarningCode = StructureWarningCode | ValueWarningCode | PixelWarningCode | CollectionWarningCode;
