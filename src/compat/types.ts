import type { DataSet } from './data-set.js';

/** A Uint8Array, or Node's Buffer. */
export type ByteArray = Uint8Array;

/** One item of encapsulated pixel data. */
export interface Fragment {
  /** Of its item tag, from the end of the Basic Offset Table. */
  offset: number;
  /** Of its data, in the dataset's `byteArray`. */
  position: number;
  length: number;
}

/** Where an element or an item lies. */
export interface Element {
  /** `x` and eight lower-case hex digits. */
  tag: string;
  /** Undefined in implicit VR, unless `vrCallback` gave one. */
  vr?: string;
  length: number;
  /** Of the value, in the dataset's `byteArray`. */
  dataOffset: number;
  items?: Element[];
  /** The contents of an item. */
  dataSet?: DataSet;
  /** The byte order, where it may differ from the dataset's. */
  parser?: ByteArrayParser;
  hadUndefinedLength?: boolean;
  encapsulatedPixelData?: boolean;
  basicOffsetTable?: number[];
  fragments?: Fragment[];
  /** The transfer syntax that the caller gave for a file with no header. */
  Value?: string;
}

/** Reads numbers in one byte order. */
export interface ByteArrayParser {
  readUint16(byteArray: ByteArray, position: number): number;
  readInt16(byteArray: ByteArray, position: number): number;
  readUint32(byteArray: ByteArray, position: number): number;
  readInt32(byteArray: ByteArray, position: number): number;
  readFloat(byteArray: ByteArray, position: number): number;
  readDouble(byteArray: ByteArray, position: number): number;
}

/** Gives the VR of a tag in implicit data, or undefined. */
export type VrCallback = (tag: string) => string | undefined;

/** The options of `parseDicom`. Callbacks may return anything, as dicom-parser's declarations allow. */
export interface ParseDicomOptions {
  /** The syntax of input that has no Part 10 header. */
  TransferSyntaxUID?: string;
  /** Stop at this top-level tag. Its element is included, without items or fragments. */
  untilTag?: string;
  /** Gives the VR of a tag in implicit data, or undefined. */
  vrCallback?: (tag: string) => unknown;
  /** Gives the bytes ahead of `position`, followed by the rest inflated. */
  inflater?: (byteArray: Uint8Array, position: number) => unknown;
}
