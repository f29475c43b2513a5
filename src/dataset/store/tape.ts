import type { TaskOptions } from '../../base/task.js';
import {
  BLOCK_COUNT,
  BLOCK_LENGTH_HIGH,
  BLOCK_LENGTH_LOW,
  ENTRY_INFO,
  ENTRY_LENGTH,
  ENTRY_OFFSET,
  ENTRY_TAG,
  FILE_FLAGS,
  FILE_ROOT_BLOCK,
  INFO_CONTAINER,
  OFFSET_HIGH_SHIFT,
  ROW_WORDS,
} from '../../wasm/tape-layout.js';
import type { Dataset } from '../dataset.js';
import type { PrivateDictionary } from '../values/stored-value.js';
import { WarningLog } from '../warning.js';
import { type Backing, ByteStore } from './byte-store.js';

const HIGH_WORD = 2 ** 32;

/** The options of a read that still matter when values are converted. */
export interface ValueOptions {
  /** Throw a `DicomError` in place of each warning. A value's faults are thrown when it is read. */
  strict?: boolean;
  /** Read text in this Specific Character Set, such as `GB18030`, whatever the file declares. */
  characterSet?: string;
  /** VRs and names for private elements. */
  privateDictionary?: PrivateDictionary;
}

/** A frame, by the dataset that holds it in memory and its index there. */
export interface FetchedFrame {
  readonly dataset: Dataset;
  readonly index: number;
}

/** Gives what the metadata of a DICOMweb instance left behind bulk data URIs. */
export interface InstanceServer {
  fetchFrame(dataset: Dataset, index: number, signal?: AbortSignal): Promise<FetchedFrame>;
  /** Fills in the wanted values, at any depth. `isWanted` gets the path of each. */
  fetchValues(dataset: Dataset, isWanted: (path: readonly number[]) => boolean, task: TaskOptions): Promise<void>;
}

/** One file: its bytes, the scanner's rows (see wasm/tape-layout.ts), and what all its datasets share. */
export class Tape extends ByteStore {
  log: WarningLog | undefined = undefined;
  meta: Dataset | undefined = undefined;
  /** The syntax of the pixel data, once it has been worked out or set. */
  transferSyntax: string | undefined = undefined;
  /** Whether the caller's options left elements out. */
  partial = false;
  /** The file's own deflate stream, if it is whole, so that an unchanged file can be written as it was. */
  deflated: Uint8Array | undefined = undefined;
  /** Set where `open` paused at the pixel data: scans the whole file. */
  rescan: ((task: TaskOptions) => Promise<Dataset>) | undefined = undefined;
  /** Set for the metadata of a DICOMweb instance. */
  server: InstanceServer | undefined = undefined;

  constructor(
    bytes: Uint8Array,
    backing: Backing | undefined,
    /** Shared with other tapes; this one starts at `base`. Row and block indices below include it. */
    readonly words: Uint32Array,
    readonly base: number,
    readonly options: ValueOptions,
  ) {
    super(bytes, backing);
  }

  /** FILE_* flags. */
  get flags(): number {
    return this.words[this.base + FILE_FLAGS];
  }

  get warningLog(): WarningLog {
    this.log ??= new WarningLog();
    return this.log;
  }

  /** The block that a word of the file header names. */
  topBlock(word: number): number {
    return this.base + this.words[this.base + word];
  }

  blockOf(row: number): number {
    return this.base + this.words[row + ENTRY_LENGTH];
  }

  /** One past the last child row of a block. */
  endOf(block: number): number {
    return block + (this.words[block + BLOCK_COUNT] + 1) * ROW_WORDS;
  }

  offsetOf(row: number): number {
    const high = this.words[row + ENTRY_INFO] >>> OFFSET_HIGH_SHIFT;
    return high === 0 ? this.words[row + ENTRY_OFFSET] : high * HIGH_WORD + this.words[row + ENTRY_OFFSET];
  }

  lengthOf(row: number): number {
    const { words } = this;
    if ((words[row + ENTRY_INFO] & INFO_CONTAINER) === 0) return words[row + ENTRY_LENGTH];
    const block = this.blockOf(row);
    const high = words[block + BLOCK_LENGTH_HIGH];
    return high === 0 ? words[block + BLOCK_LENGTH_LOW] : high * HIGH_WORD + words[block + BLOCK_LENGTH_LOW];
  }

  /** The row of a tag in a block, or -1. */
  find(block: number, tag: number): number {
    const { words } = this;
    let low = 1;
    let high = words[block + BLOCK_COUNT];
    while (low <= high) {
      const middle = (low + high) >> 1;
      const found = words[block + middle * ROW_WORDS + ENTRY_TAG];
      if (found === tag) return block + middle * ROW_WORDS;
      if (found < tag) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  /** The sequence tags and item indices that enclose a file offset, then `tag`. */
  pathTo(offset: number, tag: number): number[] {
    const path: number[] = [];
    for (let block = this.topBlock(FILE_ROOT_BLOCK); ; ) {
      const row = this.containerAround(block, offset);
      if (row < 0 || this.words[row + ENTRY_TAG] === tag) return path.length % 2 ? path : [...path, tag];
      path.push(path.length % 2 ? (row - block) / ROW_WORDS - 1 : this.words[row + ENTRY_TAG]);
      block = this.blockOf(row);
    }
  }

  private containerAround(block: number, offset: number): number {
    for (let row = block + ROW_WORDS, end = this.endOf(block); row < end; row += ROW_WORDS) {
      const start = this.offsetOf(row);
      if (this.words[row + ENTRY_INFO] & INFO_CONTAINER && offset >= start && offset <= start + this.lengthOf(row))
        return row;
    }
    return -1;
  }

  /** A tape over the same file with warnings of its own, for a copy of the dataset. */
  fork(): Tape {
    const fork = new Tape(this.bytes, this.backing, this.words, this.base, this.options);
    for (const warning of this.log?.list ?? []) fork.warningLog.add(warning);
    fork.transferSyntax = this.transferSyntax;
    fork.partial = this.partial;
    fork.deflated = this.deflated;
    fork.rescan = this.rescan;
    fork.server = this.server;
    return fork;
  }
}

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);
/** A file header whose blocks are both the header itself, which reads as a block of no children. */
const NO_ROWS = /* @__PURE__ */ new Uint32Array(ROW_WORDS);

/** The tape of a dataset that comes from no file. */
export function blankTape(options: ValueOptions = {}): Tape {
  return new Tape(NO_BYTES, undefined, NO_ROWS, 0, options);
}
