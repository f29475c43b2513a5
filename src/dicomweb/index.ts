// `dicomet/dicomweb`: a client for QIDO-RS, WADO-RS and STOW-RS (PS3.18).
export { type DicomWebClient, dicomWebClient } from './client.js';
export type { DicomWebOptions, DicomWebTarget } from './connection.js';
export type { SearchLevel, SearchQuery } from './query.js';
export type { RetrieveOptions } from './retrieve.js';
export type { SearchOptions } from './search.js';
export type { StoreInput, StoreOptions, StoreOutcome } from './store.js';
