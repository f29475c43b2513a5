export {
  createDeidentifier,
  type Deidentified,
  type Deidentifier,
  type DeidentifierOptions,
  type DeidentifyOptions,
  deidentify,
} from './deidentify.js';
export { type ReidentifyOptions, reidentify } from './originals.js';
export type { DeidentifyChange, DeidentifyFlag, DeidentifyReport } from './report.js';
export { type DeidentifyRules, parseDeidentifyRules, type RetainOption, type SafePrivateElement } from './rules.js';
