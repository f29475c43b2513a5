export {
  createDeidentifier,
  type Deidentified,
  type Deidentifier,
  type DeidentifierOptions,
  type DeidentifyOptions,
  deidentify,
} from './deidentify.js';
export type { RetainOption } from './profile/row.js';
export type { ChangeAction, DeidentifyChange, DeidentifyFlag, DeidentifyReport } from './report.js';
export type { KeyMaterial } from './reversible/envelope.js';
export { type ReidentifyOptions, reidentify } from './reversible/originals.js';
export {
  type DeidentifyRules,
  parseDeidentifyRules,
  type ReplacementValue,
  type RuleKey,
  type SafePrivateElement,
} from './rules/rules.js';
