import { DicomError } from '../base/dicom-error.js';
import type { TaskOptions } from '../base/task.js';
import type { Dataset } from '../dataset/dataset.js';
import { DIRECTORY_RECORD_SEQUENCE } from '../standard/tag.js';
import { AttributeCleaner } from './attributes/cleaner.js';
import { MethodRecord } from './attributes/record.js';
import { addMeta, requireWhole } from './file.js';
import { cleanPixels } from './pixels/clean.js';
import { type DeidentifyReport, flagsOf } from './report.js';
import { type CipherMaker, createSealer, type KeyMaterial, type Sealer } from './reversible/envelope.js';
import { addOriginals } from './reversible/originals.js';
import { Policy } from './rules/policy.js';
import type { DeidentifyRules } from './rules/rules.js';
import { Secret } from './secret.js';

/** The rules, key and certificate of a de-identification, which are the same for all the files of a run. */
export interface DeidentifierOptions extends DeidentifyRules {
  /** The secret that new UIDs, pseudonyms and date shifts are made from. Default: a random one, which is not kept. */
  key?: string | Uint8Array;
  /** Also store the originals, encrypted for this X.509 certificate (PEM or DER), so that `reidentify` can undo it. */
  certificate?: KeyMaterial;
  /** Accept a dataset that lacks part of its file: bytes that could not be read, or elements that were left out. */
  allowIncomplete?: boolean;
}

/** The options of `deidentify`: the rules, the key, a signal, and progress, which counts frames. */
export interface DeidentifyOptions extends DeidentifierOptions, TaskOptions {}

/** The new dataset, and the report on it. */
export interface Deidentified {
  /** The de-identified copy. Its large values may still be in the input's source, which must stay readable until it is written. */
  readonly dataset: Dataset;
  /** What was changed, and what is left to check. It holds no value from the file. */
  readonly report: DeidentifyReport;
}

/** De-identifies one dataset of a run. Progress counts frames. */
export type Deidentifier = (dataset: Dataset, task?: TaskOptions) => Promise<Deidentified>;

/** The checked options of a run, and what is worked out once from them. */
export class Run {
  readonly policy: Policy;
  readonly secret: Secret;
  private readonly record: MethodRecord;
  private sealer: Promise<Sealer> | undefined;

  constructor(
    private readonly options: DeidentifierOptions,
    private readonly makeCipher?: CipherMaker,
  ) {
    const { key, certificate, allowIncomplete, ...rules } = options;
    this.policy = new Policy(rules);
    this.secret = new Secret(key);
    this.record = new MethodRecord(this.policy);
  }

  /** Fails if the certificate cannot be used. */
  prepare(): Promise<Sealer> | undefined {
    const { certificate } = this.options;
    if (certificate !== undefined) this.sealer ??= createSealer(certificate, this.makeCipher);
    return this.sealer;
  }

  async apply(input: Dataset, task: TaskOptions): Promise<Deidentified> {
    const { policy } = this;
    await requireWhole(input, this.options.allowIncomplete, task.signal);
    if (input.has(DIRECTORY_RECORD_SEQUENCE))
      throw new DicomError('unsupported', 'A DICOMDIR is not de-identified; make a new one from the new files');
    const cleaner = new AttributeCleaner(input, policy, this.secret);
    const dataset = cleaner.clean();
    dataset.tape.transferSyntax = input.transferSyntax;
    const { changes } = cleaner;
    changes.push(...(await cleanPixels(input, dataset, policy, task)));
    this.record.addTo(dataset, input);
    const sealer = this.prepare();
    if (sealer) await addOriginals(input, dataset, cleaner.originals, await sealer, task.signal);
    const keepsUids = !policy.appliesProfile || policy.retained.has('uids');
    addMeta(dataset, input, keepsUids ? undefined : (uid) => this.secret.uid(uid));
    const flags = flagsOf(input, policy, cleaner.hasUnreadableSequence);
    return { dataset, report: { changes, flags, repairs: [...new Set(input.warnings.map(({ code }) => code))] } };
  }
}

/**
 * A function that de-identifies many datasets under the same options, which are checked once. Even with no key, its
 * outputs agree with each other: one UID or patient gets the same replacement in all.
 *
 * @example
 * ```ts
 * const deidentify = createDeidentifier({ retain: ['shifted-dates'] });
 * for (const file of files) await upload(await write((await deidentify(await open(file))).dataset));
 * ```
 * @throws A `DicomError` for an unknown option or keyword, or rules that contradict each other.
 */
export function createDeidentifier(options: DeidentifierOptions = {}): Deidentifier {
  const run = new Run(options);
  return (dataset, task = {}) => run.apply(dataset, task);
}

/**
 * A new dataset under the Basic Profile of PS3.15, and a report. The input is not changed. Text that is burned into
 * the pixels is not found. For files that belong together, give a `key` or use `createDeidentifier`.
 *
 * @example
 * ```ts
 * const { dataset, report } = await deidentify(parse(bytes), { retain: ['patient-characteristics'] });
 * for (const { message } of report.flags) console.warn(message);
 * const shared = await write(dataset);
 * ```
 * @throws A `DicomError` for wrong options, a DICOMDIR, a file that is cut off, or pixel data that cannot be checked.
 */
export async function deidentify(dataset: Dataset, options: DeidentifyOptions = {}): Promise<Deidentified> {
  const { signal, onProgress, ...others } = options;
  return new Run(others).apply(dataset, { signal, onProgress });
}
