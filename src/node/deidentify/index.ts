export {
  type DeidentifyFolderOptions,
  deidentifyFolder,
  type FolderOutcome,
  type ReidentifyFolderOptions,
  reidentifyFolder,
} from './folder.js';
export type { FileOutcome } from './outcome.js';
