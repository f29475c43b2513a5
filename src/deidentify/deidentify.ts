import { checkObject } from '../base/arguments.js';
import type { Dataset } from '../dataset/dataset.js';
import { detach } from './detach.js';
import { flagOf } from './flags.js';
import { Ledger, marksOf } from './ledger.js';
import type { Deidentified, Deidentifier, DeidentifierOptions, DeidentifyOptions } from './options.js';
import { Run } from './run.js';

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
  checkObject(options);
  const run = new Run(options);
  const ledger = new Ledger(run.rules);
  return async (input, task = {}) => {
    checkObject(task);
    const { dataset, changes, flags, repairs } = await run.apply(input, task);
    if (run.rules.profile !== 'none' && ledger.notePatient(marksOf(input))) flags.push('shared-patient-id');
    return { dataset: detach(dataset), report: { changes, flags: flags.map((code) => flagOf(code)), repairs } };
  };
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
  checkObject(options);
  const { signal, onProgress, ...others } = options;
  return createDeidentifier(others)(dataset, { signal, onProgress });
}
