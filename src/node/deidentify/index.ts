export { deidentifyFolder, reidentifyFolder } from './folder.js';
export type {
  DeidentifyFolderOptions,
  FolderOptions,
  FolderOutcome,
  ReidentifyFolderOptions,
} from './folder-options.js';
export type { FileOutcome } from './outcome.js';
export { parseSubjects } from './subjects.js';
