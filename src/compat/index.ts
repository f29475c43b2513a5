// `dicomet/dicom-parser`: the API of dicom-parser on dicomet's scanner.
import { TransferSyntax } from '../standard/transfer-syntax.js';
import * as api from './api.js';
import type * as bytes from './bytes.js';
import type * as dataSet from './data-set.js';
import type * as parsing from './parse-dicom.js';

export * from './api.js';
export type { ByteArray, ByteArrayParser } from './bytes.js';
export type { Element, Fragment } from './data-set.js';
export type { ParseDicomOptions } from './parse-dicom.js';
export type { PlainDataSet } from './values.js';

/** Every named export, with the UIDs of implicit (`LEI`) and explicit (`LEE`) little endian. */
const dicomParser = { ...api, LEI: TransferSyntax.implicit as string, LEE: TransferSyntax.explicit as string };

/** The bundler of declarations flattens `bytes.ByteArray` to `ByteArray`, which inside the namespace would name itself. */
interface Types {
  ByteArray: bytes.ByteArray;
  ByteArrayParser: bytes.ByteArrayParser;
  ByteStream: api.ByteStream;
  DataSet: api.DataSet;
  Element: dataSet.Element;
  Fragment: dataSet.Fragment;
  ParseDicomOptions: parsing.ParseDicomOptions;
}

/** Lets programs that import the default write `dicomParser.DataSet` as a type. */
declare namespace dicomParser {
  export type ByteArray = Types['ByteArray'];
  export type ByteArrayParser = Types['ByteArrayParser'];
  export type ByteStream = Types['ByteStream'];
  export type DataSet = Types['DataSet'];
  export type Element = Types['Element'];
  export type Fragment = Types['Fragment'];
  export type ParseDicomOptions = Types['ParseDicomOptions'];
}

export default dicomParser;
