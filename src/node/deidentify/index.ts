export {
  type DeidentifyFolderOptions,
  deidentifyFolder,
  type OutcomeCounts,
  type ReidentifyFolderOptions,
  reidentifyFolder,
} from './folder.js';
export type { FileOutcome } from './outcome.js';
