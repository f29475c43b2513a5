// From sources to the files that they will make. Only headers are read here.
import type { InstanceEntry } from '../collection/scan/entry.js';
import { groupBy } from '../collection/scan/tree.js';
import type { Host } from '../collection/series/host.js';
import { isEntry, openAll, type VolumeSource } from '../collection/series/sources.js';
import { stacksOf } from '../collection/series/split.js';
import type { Stack } from '../collection/series/stack.js';
import { refuseIfStrict, warningsOf } from '../collection/series/volume.js';
import type { DicomWarning } from '../dataset/warning.js';
import type { OpenOptions } from '../read/open.js';
import { chunksOfFile, gzipped } from './content.js';
import { dimensionsOf } from './header.js';
import { type FilePart, fslTables, partsOf } from './parts.js';

interface PlanOptions extends Pick<OpenOptions, 'strict' | 'signal' | 'onProgress'> {
  readonly gzip?: boolean;
}

/** A file whose bytes are yet to be made. `NiftiFile` describes the members that it shares. */
export interface PlannedFile {
  readonly name: string;
  readonly dimensions: readonly number[];
  readonly bval?: string;
  readonly bvec?: string;
  readonly stacks: readonly Stack[];
  /** A chunk is good until the next is asked for. */
  chunks(): AsyncGenerator<Uint8Array>;
  /** Decoding can add to them. */
  warnings(): DicomWarning[];
}

/** What NIfTI cannot say, and what was doubtful in joining the stacks. */
function doubtsOf({ stacks, doubts }: FilePart): DicomWarning[] {
  const [{ dataset }] = stacks[0].slices;
  const found: DicomWarning[] = [];
  const warn = (code: DicomWarning['code'], message: string): number => found.push({ code, message, offset: 0 });
  for (const doubt of doubts) warn('series-geometry', doubt);
  if (dataset.get('AnatomicalOrientationType') === 'QUADRUPED')
    warn('series-geometry', "The axes are a quadruped's, and were written as if they were a person's");
  if (/^PALETTE/i.test(dataset.get('PhotometricInterpretation') ?? ''))
    warn('lookup-table', 'The voxels are indices of a palette, which is left out');
  return found;
}

function planFile(host: Host, part: FilePart, stem: string, options: PlanOptions): PlannedFile {
  const { stacks } = part;
  const { gzip, signal, onProgress } = options;
  const doubts = doubtsOf(part);
  const warnings = (): DicomWarning[] => [...warningsOf(stacks), ...doubts];
  async function* chunks(): AsyncGenerator<Uint8Array> {
    refuseIfStrict(warnings(), options);
    const content = chunksOfFile(host, stacks, { signal, onProgress });
    yield* gzip ? gzipped(content) : content;
    refuseIfStrict(warnings(), options);
  }
  const name = `${stem}.nii${gzip ? '.gz' : ''}`;
  return { name, dimensions: dimensionsOf(stacks), ...fslTables(part), stacks, chunks, warnings };
}

/** Descriptions and protocol names may hold a patient's name, so only the number is used. */
function stemOf({ slices: [{ dataset }] }: Stack, taken: Set<string>): string {
  const number = dataset.get('SeriesNumber');
  const usual = Number.isSafeInteger(number) && Number(number) >= 0 ? `series-${number}` : 'series';
  let stem = usual;
  for (let copy = 2; taken.has(stem); copy++) stem = `${usual}_${copy}`;
  taken.add(stem);
  return stem;
}

/** The files of the stacks of one series. `taken` has the stems of the names that other series were given. */
export function planSeries(
  host: Host,
  series: readonly Stack[],
  options: PlanOptions,
  taken: Set<string>,
): PlannedFile[] {
  if (!series[0]?.slices.length) return [];
  const stem = stemOf(series[0], taken);
  return partsOf(series).map((part, i, all) =>
    planFile(host, part, all.length > 1 ? `${stem}-part${i + 1}` : stem, options),
  );
}

export async function planSources(
  host: Host,
  sources: VolumeSource[],
  options: PlanOptions,
  taken: Set<string>,
): Promise<PlannedFile[]> {
  const series = groupBy(await openAll(host, sources, options), (dataset) => dataset.get('SeriesInstanceUID'));
  return series.flatMap((datasets) => planSeries(host, stacksOf(datasets, { splitFilms: true }), options, taken));
}

/** Entries of an index tell their series unopened, so only one series at a time need be in memory. */
export function entriesBySeries<Source>(sources: Source[]): Source[][] {
  if (!sources.every(isEntry)) return [sources];
  return groupBy(sources, (entry) => (entry as InstanceEntry).attributes.SeriesInstanceUID);
}
