// `dicomet/dicom-parser`: the API of dicom-parser on dicomet's scanner.
import { TransferSyntax } from '../standard/transfer-syntax.js';
import * as api from './api.js';
import type * as types from './types.js';

export * from './api.js';
export type { ByteArray, ByteArrayParser, Element, Fragment, ParseDicomOptions } from './types.js';
export type { PlainDataSet } from './values.js';

/** Every named export, with the UIDs of implicit (`LEI`) and explicit (`LEE`) little endian. */
const dicomParser = { ...api, LEI: TransferSyntax.implicit as string, LEE: TransferSyntax.explicit as string };

/** The bundler of declarations flattens `types.X`, which inside the namespace would name itself. */
interface Types {
  ByteArray: types.ByteArray;
  ByteArrayParser: types.ByteArrayParser;
  ByteStream: api.ByteStream;
  DataSet: api.DataSet;
  Element: types.Element;
  Fragment: types.Fragment;
  ParseDicomOptions: types.ParseDicomOptions;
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
