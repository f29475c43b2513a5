export {
  createDeidentifier,
  type Deidentified,
  type Deidentifier,
  type DeidentifierOptions,
  type DeidentifyOptions,
  deidentify,
} from './deidentify.js';
export type { KeyMaterial } from './envelope.js';
export { type ReidentifyOptions, reidentify } from './originals.js';
export type { ChangeAction, DeidentifyChange, DeidentifyFlag, DeidentifyReport } from './report.js';
export {
  type DeidentifyRules,
  parseDeidentifyRules,
  type ReplacementValue,
  type RetainOption,
  type RuleKey,
  type SafePrivateElement,
} from './rules.js';
