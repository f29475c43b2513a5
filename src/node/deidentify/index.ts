export {
  type DeidentifyFolderOptions,
  deidentifyFolder,
  type FolderOptions,
  type FolderOutcome,
  type ReidentifyFolderOptions,
  reidentifyFolder,
} from './folder.js';
export type { FileOutcome } from './outcome.js';
