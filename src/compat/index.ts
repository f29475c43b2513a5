// `dicomet/dicom-parser`: the API of dicom-parser on dicomet's scanner.
import { TransferSyntax } from '../standard/transfer-syntax.js';
import * as api from './api.js';
import type * as types from './types.js';

export * from './api.js';
export type { ByteArray, ByteArrayParser, Element, Fragment, ParseDicomOptions } from './types.js';

/** Every named export, with the UIDs of implicit (`LEI`) and explicit (`LEE`) little endian. */
const dicomParser = { ...api, LEI: TransferSyntax.implicit as string, LEE: TransferSyntax.explicit as string };

/** Lets programs that import the default write `dicomParser.DataSet` as a type. */
declare namespace dicomParser {
  export type ByteArray = types.ByteArray;
  export type ByteArrayParser = types.ByteArrayParser;
  export type ByteStream = api.ByteStream;
  export type DataSet = api.DataSet;
  export type Element = types.Element;
  export type Fragment = types.Fragment;
  export type ParseDicomOptions = types.ParseDicomOptions;
}

export default dicomParser;
