// Reads whole files.
import { startsWith } from '../base/bytes.js';
import { DicomError } from '../base/dicom-error.js';
import { DICM } from '../read/foreign.js';
import { inflate } from '../read/inflate.js';
import { DEFAULT_PLAN, metaPrefix, NO_STOP } from '../read/scanner.js';
import { OPTION_INFLATED, WARN_TRUNCATED } from '../wasm/scan-protocol.js';
import {
  BLOCK_COUNT,
  BLOCK_LENGTH_LOW,
  ENTRY_INFO,
  ENTRY_LENGTH,
  FILE_BODY_OFFSET,
  FILE_FLAGS,
  FILE_META_BLOCK,
  FILE_ROOT_BLOCK,
  FILE_TRUNCATED,
  INFO_BIG_ENDIAN,
  INFO_CONTAINER,
  INFO_CUT_OFF,
  INFO_IMPLICIT,
  INFO_UNDEFINED_LENGTH,
  ROW_WORDS,
} from '../wasm/tape-layout.js';
import { ByteStream } from './byte-stream.js';
import { alloc, type ByteArray, littleEndianByteArrayParser, requireByteArray } from './bytes.js';
import { DataSet, type Element } from './data-set.js';
import { preferLastDuplicates } from './duplicates.js';
import { ElementBuilder, type Elements, parserOf, type VrCallback } from './elements.js';
import { readHeader } from './readers.js';
import { describeRepair, type ScanInput, type ScannedRange, scanRange } from './scan-range.js';
import { parseKey, tagAt } from './tags.js';

/** The options of `parseDicom`. Callbacks may return anything, as dicom-parser's declarations allow. */
export interface ParseDicomOptions {
  /** The syntax of input that has no Part 10 header. */
  TransferSyntaxUID?: string;
  /** Stop at this top-level tag. Its element is included, without items or fragments. */
  untilTag?: string;
  /** Gives the VR of a tag in implicit data, or undefined. */
  vrCallback?: (tag: string) => unknown;
  /** Gives the bytes ahead of `position`, followed by the rest inflated. */
  inflater?: (byteArray: Uint8Array, position: number) => unknown;
}

const NO_PREFIX = /* @__PURE__ */ new Uint8Array(0);
/** Programs look for these words of dicom-parser's. */
const NO_DICM =
  'dicomParser.readPart10Header: DICM prefix not found at location 132 - this is not a valid DICOM P10 file.';

/** The caller's transfer syntax, for a file that needs one. */
function headerlessSyntax(bytes: ByteArray, options: ParseDicomOptions): string | undefined {
  requireByteArray(bytes, 'byteArray');
  if (startsWith(bytes, DICM, 128)) return undefined;
  if (options.TransferSyntaxUID) return options.TransferSyntaxUID;
  throw new DicomError(bytes.length === 0 ? 'empty-input' : 'not-dicom', NO_DICM, { offset: 128 });
}

function inputOf(bytes: ByteArray, syntax: string | undefined): ScanInput {
  const hasMeta = syntax === undefined || (bytes[0] === 2 && bytes[1] === 0);
  return { prefix: hasMeta ? NO_PREFIX : metaPrefix(syntax), bytes, start: 0, end: bytes.length };
}

function syntheticMeta(Value: string): Elements {
  return { x00020010: { tag: 'x00020010', vr: 'UI', Value } as Element };
}

function addMeta(elements: Elements, builder: ElementBuilder): Elements {
  // No byte order is this one, so each element gets a parser of its own.
  return builder.addElements(elements, builder.words[FILE_META_BLOCK], -1);
}

function inflateBody(bytes: ByteArray, position: number, { inflater }: ParseDicomOptions): [ByteArray, boolean] {
  if (inflater) {
    const inflated = inflater(bytes, position);
    requireByteArray(inflated, 'What the inflater returns');
    return [inflated, true];
  }
  const limit = DEFAULT_PLAN.maxInflatedSize;
  const checkSize = (size: number): void => {
    if (size <= limit) return;
    const details = { offset: position, remedy: 'pass an inflater to read it' };
    throw new DicomError('limit-exceeded', `The data set inflates to more than ${limit} bytes`, details);
  };
  const inflated = inflate(bytes.subarray(position), bytes.subarray(0, position), 'malformed', checkSize, limit);
  const copy = alloc(bytes, inflated.bytes.length);
  copy.set(inflated.bytes);
  return [copy, inflated.complete];
}

/** Where a scan ended. */
function endOf({ words, shift }: ScannedRange): number {
  return words[FILE_BODY_OFFSET] + words[words[FILE_ROOT_BLOCK] + BLOCK_LENGTH_LOW] + shift;
}

/** Whether the scan stopped at this very tag, and not at one behind it. */
function stoppedAt(result: ScannedRange, bytes: ByteArray, tag: number): boolean {
  const flags = result.words[FILE_FLAGS];
  const end = endOf(result);
  return !(flags & FILE_TRUNCATED) && end + 8 <= bytes.length && tagAt(parserOf(flags), bytes, end) === tag;
}

/**
 * Whether dicom-parser would throw for the place where the file is cut. It goes on only after a cut in an implicit
 * value, or between elements that nothing of defined length surrounds.
 */
function isFatalCut(builder: ElementBuilder, size: number): boolean {
  const { words } = builder;
  for (let block = words[FILE_ROOT_BLOCK], start = 0; ; ) {
    // Less than a tag cannot show that an implicit value has items.
    if (words[block + BLOCK_COUNT] === 0) return size - start >= (words[FILE_FLAGS] & INFO_IMPLICIT ? 4 : 1);
    const row = builder.endOf(block) - ROW_WORDS;
    const info = words[row + ENTRY_INFO];
    const isDefined = (info & INFO_UNDEFINED_LENGTH) === 0;
    start = builder.offsetOf(row);
    if (!(info & INFO_CUT_OFF)) return start + builder.lengthOf(row) + (isDefined ? 0 : 8) !== size;
    if (isDefined && !(info & INFO_IMPLICIT)) return true;
    if (!(info & INFO_CONTAINER)) return false;
    block = words[row + ENTRY_LENGTH];
  }
}

/** An error that carries what could be read, in the fields where dicom-parser has it. */
function cutOff(dataSet: DataSet): DicomError {
  const offset = dataSet.byteArray.length;
  const error = new DicomError('truncated', `The file is cut off at offset ${offset}: buffer overrun`, { offset });
  return Object.defineProperties(error, {
    exception: { value: error.message, enumerable: true, writable: true },
    dataSet: { value: dataSet, writable: true },
  });
}

/**
 * Reads a file. The dataset, with group 0002 merged in, refers to `byteArray` and copies none of it.
 *
 * @example
 * ```ts
 * const name = parseDicom(bytes).string('x00100010');
 * ```
 * @throws {DicomError} `not-dicom` without a DICM prefix, or `truncated`, with what could be read as `dataSet`.
 */
export function parseDicom(byteArray: ByteArray, options: ParseDicomOptions = {}): DataSet {
  const syntax = headerlessSyntax(byteArray, options);
  const vrCallback = options.vrCallback as VrCallback | undefined;
  const stopTag = parseKey(options.untilTag) ?? NO_STOP;
  let input = inputOf(byteArray, syntax);
  let result = scanRange(input, stopTag);
  let flags = 0;
  let isWhole = true;
  if (result.deflatedAt !== undefined) {
    const [inflated, complete] = inflateBody(byteArray, result.deflatedAt, options);
    input = { ...input, bytes: inflated, end: inflated.length };
    flags = OPTION_INFLATED;
    isWhole = complete;
    result = scanRange(input, stopTag, flags);
  }
  const { bytes } = input;
  const stopsAt = stopTag !== NO_STOP && stoppedAt(result, bytes, stopTag) ? endOf(result) : undefined;
  if (stopTag !== NO_STOP && stopsAt === undefined) result = scanRange(input, NO_STOP, flags);

  const builder = new ElementBuilder(result, bytes, vrCallback);
  const found = builder.words[FILE_FLAGS];
  const elements = builder.addElements({}, builder.words[FILE_ROOT_BLOCK], found & INFO_BIG_ENDIAN);
  const dataSet = new DataSet(parserOf(found), bytes, elements);
  dataSet.warnings = result.repairs.map(describeRepair);
  if (stopsAt !== undefined) {
    const last = readHeader(new ByteStream(parserOf(found), bytes, stopsAt), (found & INFO_IMPLICIT) !== 0, vrCallback);
    elements[last.tag] = last;
  }
  if (input.prefix === NO_PREFIX) addMeta(elements, builder);
  if (syntax !== undefined) Object.assign(elements, syntheticMeta(syntax));
  if (stopsAt === undefined && (!isWhole || (found & FILE_TRUNCATED && isFatalCut(builder, bytes.length)))) {
    throw cutOff(dataSet);
  }
  preferLastDuplicates(dataSet, result.repairs, vrCallback);
  return dataSet;
}

/** Reads group 0002 alone. `position` is where the rest starts. */
export function readPart10Header(
  byteArray: ByteArray,
  options: ParseDicomOptions = {},
): DataSet & { position: number } {
  const syntax = headerlessSyntax(byteArray, options);
  const dataSet = new DataSet(littleEndianByteArrayParser, byteArray, {});
  if (syntax !== undefined)
    return Object.assign(dataSet, { elements: syntheticMeta(syntax), warnings: [], position: 0 });
  const input = inputOf(byteArray, undefined);
  const result = scanRange(input, 0);
  // The tape is complete only when a scan ends, so it is made to end where the deflated data starts.
  const header = result.deflatedAt === undefined ? result : scanRange({ ...input, end: result.deflatedAt }, 0);
  addMeta(dataSet.elements, new ElementBuilder(header, byteArray, undefined));
  const position = result.deflatedAt ?? result.words[FILE_BODY_OFFSET];
  const repairs = result.repairs.filter(({ offset }) => position === 0 || offset <= position);
  dataSet.warnings = repairs.map(describeRepair);
  if (position === 0 && repairs.some(({ code }) => code === WARN_TRUNCATED)) throw cutOff(dataSet);
  return Object.assign(dataSet, { position });
}
