// The checked options of a run, what is worked out once from them, and the steps for one file.

import type { WarningCode } from '../base/codes.js';
import { DicomError } from '../base/dicom-error.js';
import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { load } from '../dataset/store/load.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../standard/tag.js';
import { AttributeCleaner } from './attributes/cleaner.js';
import { Disguise } from './attributes/disguise.js';
import { Findings } from './attributes/findings.js';
import { addAttributes, dropOrphanedShutter, treatAges } from './attributes/finish.js';
import { csaTagsOf } from './attributes/private.js';
import { MethodRecord } from './attributes/record.js';
import { Redactor } from './attributes/redact.js';
import { addMeta, requireWhole, textAt } from './file.js';
import { addHeaderFlags, type FlagCode, inFlagOrder, isRisky } from './flags.js';
import type { DeidentifierOptions } from './options.js';
import { Patients } from './patients.js';
import { cleanPixels } from './pixels/clean.js';
import type { DeidentifyChange } from './report.js';
import { type CipherMaker, createSealer, type Sealer } from './reversible/envelope.js';
import { addOriginals } from './reversible/originals.js';
import { checkRules } from './rules/check.js';
import { type Condition, conditionOf } from './rules/conditions.js';
import { nameOfCondition, Policy } from './rules/policy.js';
import type { DeidentifyRules } from './rules/rules.js';
import { Searches } from './search/searches.js';
import { Secret } from './secret.js';

/** A de-identified file. Its dataset still shares the input's memory. */
export interface Cleaned {
  readonly dataset: Dataset;
  readonly changes: DeidentifyChange[];
  readonly flags: FlagCode[];
  readonly repairs: WarningCode[];
  /** Whether identity may remain in it. */
  readonly isRisky: boolean;
  /** The names of the rules that applied. */
  readonly matched: string[];
}

interface FileOptions extends TaskOptions {
  /** The path that the output will have, unless it is made from the key. */
  keptPath?: string;
  /** Default true. */
  listChanges?: boolean;
}

/** What applies to the files that match the same entries of `when`. */
interface Plan {
  readonly policy: Policy;
  readonly record: MethodRecord;
}

export class Run {
  readonly rules: DeidentifyRules;
  readonly secret: Secret;
  readonly patients: Patients;
  private readonly conditions: Condition[];
  private readonly plans = new Map<string, Plan>();
  private readonly searches: Searches;
  private sealer: Promise<Sealer> | undefined;

  constructor(
    private readonly options: DeidentifierOptions,
    private readonly makeCipher?: CipherMaker,
  ) {
    const { key, certificate, allowIncomplete, subjects, ...rules } = options;
    checkRules(rules);
    this.rules = rules;
    if (subjects !== undefined && this.rules.profile === 'none')
      throw new DicomError('invalid-argument', '"subjects" has no meaning without the profile');
    this.secret = new Secret(key);
    this.patients = new Patients(this.secret, subjects);
    this.conditions = this.rules.when?.map(conditionOf) ?? [];
    this.searches = new Searches(this.rules);
    // Rules that cannot be recorded should stop the run, not fail each file.
    for (const chosen of [[], ...this.conditions.map((_, index) => [index])]) this.planOf(chosen);
  }

  /** Fails if the certificate cannot be used. */
  prepare(): Promise<Sealer> | undefined {
    const { certificate } = this.options;
    if (certificate !== undefined) this.sealer ??= createSealer(certificate, this.makeCipher);
    return this.sealer;
  }

  /** The names of the entries of `when` that match, if one of them leaves this file out. */
  exclusionOf(input: Dataset): string[] | undefined {
    const chosen = this.choose(input);
    return this.excludes(chosen) ? chosen.map(nameOfCondition) : undefined;
  }

  async apply(input: Dataset, options: FileOptions): Promise<Cleaned> {
    const { signal } = options;
    await requireWhole(input, this.options.allowIncomplete, signal);
    if (input.has(DIRECTORY_RECORD_SEQUENCE))
      throw new DicomError('unsupported', 'A DICOMDIR is not de-identified', {
        remedy: 'make a new one from the new files',
      });
    const chosen = this.choose(input);
    if (this.excludes(chosen)) throw new DicomError('excluded', 'A rule leaves this file out');
    this.patients.requireListed(input);
    const { policy, record } = this.planOf(chosen);
    if (input.tape.backing && policy.keepsPrivate) await load(input, { tags: csaTagsOf(input), signal });
    const findings = new Findings(options.listChanges ?? true);
    const dataset = await this.cleanAttributes(input, policy, findings, options);
    const isBlanked = await cleanPixels(input, dataset, policy, findings, options);
    record.addTo(dataset, input, isBlanked);
    const sealer = this.prepare();
    if (sealer) await addOriginals(input, dataset, findings.originals, await sealer, signal);
    const keepsUids = !policy.appliesProfile || policy.options.has('uids');
    addMeta(dataset, input, keepsUids ? undefined : (uid) => this.secret.uid(uid));
    addHeaderFlags(findings.flags, input, policy);
    const flags = inFlagOrder(findings.flags);
    const repairs = [...new Set(input.warnings.map(({ code }) => code))];
    const matched = [...chosen.map(nameOfCondition), ...findings.matched];
    return { dataset, changes: findings.changes, flags, repairs, isRisky: isRisky(flags, policy), matched };
  }

  private async cleanAttributes(
    input: Dataset,
    policy: Policy,
    findings: Findings,
    { keptPath, signal }: FileOptions,
  ): Promise<Dataset> {
    const { secret } = this;
    const disguise = new Disguise(input, secret, this.patients, findings);
    const output = new AttributeCleaner(input, policy, disguise, findings).clean();
    output.tape.transferSyntax = input.transferSyntax;
    if (policy.appliesProfile) {
      const search = this.searches.for(findings.identifiers, textAt(input, 'ManufacturerModelName'));
      const redactor = new Redactor(input, search, secret, findings);
      const binaryValues = redactor.redactText();
      if (binaryValues.length > 0) await redactor.redactBinary(binaryValues, signal);
      if (keptPath && search.inText(keptPath, 'text').text !== keptPath) findings.flags.add('identifier-in-path');
      dropOrphanedShutter(input, output, findings);
    }
    if (policy.appliesProfile || policy.rules.poolAges) treatAges(input, policy, findings);
    addAttributes(input, output, policy, findings);
    return output;
  }

  private choose(input: Dataset): number[] {
    return this.conditions.flatMap((matches, index) => (matches(input) ? [index] : []));
  }

  private excludes(chosen: readonly number[]): boolean {
    return chosen.some((index) => this.rules.when?.[index].exclude);
  }

  private planOf(chosen: readonly number[]): Plan {
    let plan = this.plans.get(chosen.join());
    if (plan === undefined) {
      const policy = new Policy(this.rules, chosen);
      plan = { policy, record: new MethodRecord(policy) };
      this.plans.set(chosen.join(), plan);
    }
    return plan;
  }
}
