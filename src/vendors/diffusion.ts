// The diffusion weighting of a frame. Each vendor has its own elements, and some their own axes.
import { cross, norm, plus, scaled, unit, type Vector3 } from '../base/vector.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import { type Scopes, scopesOf, valueIn } from '../pixels/functional-groups.js';
import { frameGeometry } from '../pixels/geometry.js';
import { csaNumbersOf } from './csa.js';
import { finiteNumbers, type PrivateKey, privateNumbers } from './private-value.js';

/** The diffusion weighting of a frame. */
export interface Diffusion {
  /** In s/mm². */
  readonly bValue: number;
  /** The gradient as a unit vector in the patient's coordinates (LPS). Absent at b = 0, and in trace images. */
  readonly direction?: Vector3;
  /** Present where the direction rests on a convention that is not confirmed for such a scan. */
  readonly doubt?: string;
}

/** What one source says. `gradient` is in the patient's coordinates, and of any length. */
interface Statement {
  readonly bValue?: number;
  readonly gradient?: Vector3;
  readonly doubt?: string;
}

/** The frame whose weighting is wanted. */
interface Subject {
  readonly dataset: Dataset;
  readonly index: number;
  readonly scopes: Scopes;
}

const SIEMENS_B: PrivateKey = ['SIEMENS MR HEADER', 0x0019, 0x0c, 'IS'];
const SIEMENS_GRADIENT: PrivateKey = ['SIEMENS MR HEADER', 0x0019, 0x0e, 'FD'];
const SIEMENS_MATRIX: PrivateKey = ['SIEMENS MR HEADER', 0x0019, 0x27, 'FD'];
const GE_B: PrivateKey = ['GEMS_PARM_01', 0x0043, 0x39, 'IS'];
const GE_DIRECTION_COUNT: PrivateKey = ['GEMS_ACQU_01', 0x0019, 0xe0, 'DS'];
const PHILIPS_B: PrivateKey = ['Philips Imaging DD 001', 0x2001, 0x03, 'FL'];
const UIH_B: PrivateKey = ['Image Private Header', 0x0065, 0x09, 'FD'];
const UIH_GRADIENT: PrivateKey = ['Image Private Header', 0x0065, 0x37, 'FD'];
const CANON_COMMENT = /^b=([\d.]+)\(([-+\d.]+),([-+\d.]+),([-+\d.]+)\)/;
/** Some GE software adds a billion to the b-value. */
const GE_B_OFFSET = 1e9;
/** A GE gradient that is shorter than this belongs to a lower shell, and was not just rounded. */
const GE_FULL_LENGTH = 0.97;
/** The gradient has few digits, so a shell's b-value is rounded to a multiple of this. */
const GE_B_STEP = 5;
const MATRIX_TERMS = ['XX', 'XY', 'XZ', 'YY', 'YZ', 'ZZ'] as const;

/** A vector, unless it is absent or zero. */
function vectorOf(values: readonly unknown[] | undefined): Vector3 | undefined {
  const numbers = finiteNumbers(values);
  return numbers?.length === 3 && numbers.some(Boolean) ? (numbers as unknown as Vector3) : undefined;
}

/** The main axis of a b-matrix, by repeated multiplication. Its sign is not known. */
function mainAxisOf(terms: readonly number[] | undefined): Vector3 | undefined {
  if (terms?.length !== 6) return undefined;
  const [xx, xy, xz, yy, yz, zz] = terms;
  const rows: Vector3[] = [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
  let axis = rows.reduce((longest, row) => (norm(row) > norm(longest) ? row : longest));
  for (let round = 0; round < 8; round++) axis = combine(rows, unit(axis));
  // In a trace image, no axis has most of the weight.
  return norm(axis) > (xx + yy + zz) / 2 ? vectorOf(axis) : undefined;
}

const combine = (axes: readonly Vector3[], weights: Vector3): Vector3 =>
  axes.map((axis, i) => scaled(axis, weights[i])).reduce(plus);

/** Along a row, down a column, and their normal. */
function imageAxes({ dataset, index }: Subject): Vector3[] | undefined {
  const { orientation } = frameGeometry(dataset, index);
  if (!orientation) return undefined;
  const [a, b, c, d, e, f] = orientation;
  return [[a, b, c], [d, e, f], cross([a, b, c], [d, e, f])];
}

function standard({ scopes }: Subject): Statement {
  const direction = valueIn(scopes, 'DiffusionGradientDirectionSequence')?.[0];
  const matrix = valueIn(scopes, 'DiffusionBMatrixSequence')?.[0];
  const bValue = valueIn(scopes, 'DiffusionBValue');
  const stated = vectorOf(valueIn(direction ? [direction] : scopes, 'DiffusionGradientOrientation'));
  const terms = matrix && finiteNumbers(MATRIX_TERMS.map((term) => matrix.get(`DiffusionBValue${term}`)));
  return { bValue, gradient: stated ?? mainAxisOf(terms) };
}

function siemens({ dataset }: Subject): Statement {
  const csa = csaNumbersOf(dataset);
  const read = (name: string, key: PrivateKey): number[] | undefined => csa(name) ?? privateNumbers(dataset, key);
  const stated = vectorOf(read('DiffusionGradientDirection', SIEMENS_GRADIENT));
  // A trace image has -1.0001 on every axis.
  const gradient = stated && norm(stated) > 1.5 ? undefined : (stated ?? mainAxisOf(read('B_matrix', SIEMENS_MATRIX)));
  return { bValue: read('B_value', SIEMENS_B)?.[0], gradient };
}

/** From GE's axes of frequency, phase and slice to the patient's. The signs are those that dcm2niix has found. */
function fromEncodingAxes(subject: Subject, [frequency, phase, slice]: Vector3): Statement {
  const axes = imageAxes(subject);
  if (!axes) return {};
  const [sagittal, coronal, axial] = axes[2].map(Math.abs);
  const isSagittal = sagittal >= coronal && sagittal >= axial;
  const [x, y, z] = isSagittal ? [frequency, phase, -slice] : [-frequency, coronal >= axial ? phase : -phase, slice];
  const phaseAxis = valueIn(subject.scopes, 'InPlanePhaseEncodingDirection');
  const isConfirmed = phaseAxis === 'COL' && subject.dataset.get('PatientPosition') === 'HFS';
  const doubt = 'GE gradients are confirmed only for head-first, supine scans with the phase along columns';
  // With the phase along the rows, the scan is turned by a quarter within its plane.
  return {
    gradient: combine(axes, phaseAxis === 'ROW' ? [y, -x, z] : [x, y, z]),
    doubt: isConfirmed ? undefined : doubt,
  };
}

/** A scan of several shells states its highest b-value in every image, and shortens the gradient for the others. */
function geShellOf(dataset: Dataset, highest: number, length: number): number {
  if (length >= GE_FULL_LENGTH) return highest;
  if (length > 0) return Math.round((highest * length ** 2) / GE_B_STEP) * GE_B_STEP;
  // Only in a tensor scan is an image without a gradient a baseline. In any other it is a trace image.
  const isTensorScan = Number(privateNumbers(dataset, GE_DIRECTION_COUNT)?.[0]) > 0;
  return isTensorScan && dataset.get('ImageType')?.[0] !== 'DERIVED' ? 0 : highest;
}

function ge(subject: Subject, statedB: number | undefined): Statement {
  const { dataset } = subject;
  const sequence = dataset.get('ScanningSequence');
  // Other sequences keep other things in these elements.
  if (statedB === undefined && sequence && (!sequence.includes('EP') || sequence.includes('GR'))) return {};
  const privateB = privateNumbers(dataset, GE_B)?.[0];
  const parts = [0xbb, 0xbc, 0xbd].map((low) => privateNumbers(dataset, ['GEMS_ACQU_01', 0x0019, low, 'DS'])?.[0]);
  const vector = vectorOf(parts);
  const nominal = statedB ?? privateB;
  if (nominal === undefined || (privateB === undefined && !vector)) return {};
  const highest = nominal % GE_B_OFFSET;
  const bValue = parts.includes(undefined) ? highest : geShellOf(dataset, highest, vector ? norm(vector) : 0);
  return { ...(vector && fromEncodingAxes(subject, vector)), bValue };
}

function philips({ dataset }: Subject): Statement {
  const part = (low: number): number | undefined =>
    privateNumbers(dataset, ['Philips MR Imaging DD 001', 0x2005, low, 'FL'])?.[0];
  return { bValue: privateNumbers(dataset, PHILIPS_B)?.[0], gradient: vectorOf([0xb0, 0xb1, 0xb2].map(part)) };
}

function canon(subject: Subject): Statement {
  const { dataset } = subject;
  if (!/^(CANON|TOSHIBA)/i.test(dataset.get('Manufacturer') ?? '')) return {};
  const [bValue, phase, frequency, slice] = CANON_COMMENT.exec(dataset.get('ImageComments') ?? '')?.slice(1) ?? [];
  const vector = vectorOf([frequency, phase, slice]);
  const doubt =
    'The gradients in Image Comments are right for one polarity of phase encoding, which Canon does not state';
  return { ...(vector && fromEncodingAxes(subject, vector)), bValue: finiteNumbers([bValue])?.[0], doubt };
}

function uih(subject: Subject): Statement {
  const vector = vectorOf(privateNumbers(subject.dataset, UIH_GRADIENT));
  const axes = vector && imageAxes(subject);
  return { bValue: privateNumbers(subject.dataset, UIH_B)?.[0], gradient: vector && axes && combine(axes, vector) };
}

/** The standard's statement, with what it lacks from the vendor's. */
function statementOf(subject: Subject): Statement {
  const stated = standard(subject);
  if (stated.bValue !== undefined && stated.gradient) return stated;
  // GE alone corrects a b-value that the standard attribute has.
  const ofGe = ge(subject, stated.bValue);
  if (ofGe.bValue !== undefined) return stated.gradient ? { ...stated, bValue: ofGe.bValue } : ofGe;
  for (const vendor of [siemens, philips, canon, uih]) {
    const own = vendor(subject);
    if (own.bValue === undefined && !own.gradient) continue;
    return { ...(stated.gradient ? stated : own), bValue: stated.bValue ?? own.bValue };
  }
  return stated;
}

/**
 * The b-value and gradient direction of a frame, counted from 0, or undefined if the file states no b-value. It reads
 * the standard attributes first, and then the private ones of Siemens, GE, Philips, Canon and UIH.
 *
 * @example
 * ```ts
 * const { bValue, direction } = frameDiffusion(dataset) ?? { bValue: 0 };
 * ```
 * @throws `frame-out-of-range` if there is no such frame.
 */
export function frameDiffusion(dataset: Dataset, index = 0): Diffusion | undefined {
  checkDataset(dataset);
  const scopes = scopesOf(dataset, index);
  const { bValue, gradient, doubt } = statementOf({ dataset, index, scopes });
  if (bValue === undefined || !Number.isFinite(bValue) || bValue < 0) return undefined;
  const isDirected = bValue > 0 && valueIn(scopes, 'DiffusionDirectionality') !== 'ISOTROPIC';
  const direction = isDirected && gradient ? vectorOf(unit(gradient)) : undefined;
  return direction ? { bValue, direction, ...(doubt && { doubt }) } : { bValue };
}
