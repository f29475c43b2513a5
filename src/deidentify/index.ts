export { createDeidentifier, deidentify } from './deidentify.js';
export type { DeidentifyFlag } from './flags.js';
export type { Deidentified, Deidentifier, DeidentifierOptions, DeidentifyOptions } from './options.js';
export type { CleanOption, RetainOption } from './profile/row.js';
export type { ChangeAction, DeidentifyChange, DeidentifyReport } from './report.js';
export type { KeyMaterial } from './reversible/envelope.js';
export { type ReidentifyOptions, reidentify } from './reversible/originals.js';
export { parseDeidentifyRules } from './rules/rule-file.js';
export type {
  ConditionalRules,
  DeidentifyRules,
  ReplacementValue,
  RuleKey,
  SafePrivateElement,
} from './rules/rules.js';
