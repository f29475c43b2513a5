// Reads a multipart body (RFC 2046 section 5.1, PS3.18 section 8.6.1.2) as it arrives, a part at a time.
import { joinBytes, startsWith } from '../../base/bytes.js';
import { DicomError, raiseLimit } from '../../base/dicom-error.js';
import { decodeAs } from '../../dataset/text/decode-text.js';
import { limitOf } from '../options.js';

export interface Part {
  /** Its Content-Type, or empty. */
  readonly contentType: string;
  /** Its own Content-Encoding, which has not been undone. */
  readonly encoding?: string;
  /** What is not read of it is skipped when the next part is asked for. */
  readonly body: AsyncIterable<Uint8Array>;
}

/** The limit on what is held of an answer. */
export interface AnswerLimit {
  /** The most bytes held of a DICOMweb answer: one instance, frame or JSON text. Default 2 GiB. */
  maxAnswerSize?: number;
}

const MAX_ANSWER_SIZE = 2 ** 31;
/** For the headers of a part, and for what lies ahead of the first. */
const LONGEST_HEADERS = 16384;
const [TAB, LF, CR, SPACE, DASH] = [0x09, 0x0a, 0x0d, 0x20, 0x2d];

/** A parameter of a media type. One inside the quotation marks of `type` counts too, as Orthanc puts it there. */
export function parameterOf(contentType: string, name: string): string | undefined {
  const match = new RegExp(`;\\s*${name}\\s*=\\s*(?:\\\\?"([^"\\\\]*)|([^;"]+))`, 'i').exec(contentType);
  return match?.[1] ?? match?.[2].trim();
}

function headerIn(headers: string, name: string): string | undefined {
  return new RegExp(`^${name}:(.*)`, 'im').exec(headers.replace(/\r?\n[ \t]+/g, ' '))?.[1].trim();
}

/** All the chunks as one array. */
export async function collect(chunks: AsyncIterable<Uint8Array>, options: AnswerLimit): Promise<Uint8Array> {
  const limit = limitOf('maxAnswerSize', options.maxAnswerSize, MAX_ANSWER_SIZE);
  const held: Uint8Array[] = [new Uint8Array(0)];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit)
      throw new DicomError(
        'limit-exceeded',
        `The answer has more than ${limit} bytes`,
        raiseLimit('maxAnswerSize', 'read it'),
      );
    held.push(chunk);
  }
  return joinBytes(held);
}

/** Horspool's search, which looks at about one byte for each length of the pattern. */
function searchFor(pattern: readonly number[]): (bytes: Uint8Array, from: number) => number {
  const last = pattern.length - 1;
  const steps = new Int32Array(256).fill(pattern.length);
  for (let i = 0; i < last; i++) steps[pattern[i]] = last - i;
  return (bytes, from) => {
    for (let at = from; at + last < bytes.length; at += steps[bytes[at + last]]) {
      if (bytes[at] === pattern[0] && bytes[at + last] === pattern[last] && startsWith(bytes, pattern, at)) return at;
    }
    return -1;
  };
}

class MultipartReader {
  private unread: Uint8Array = new Uint8Array(0);
  private delimiter: number[] = [];
  private find = searchFor([LF]);
  private isInBody = false;
  /** How many more bytes the Content-Length of the part promises. */
  private promised = 0;

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** Moves to the end of the first boundary. Without a stated one, the first line that starts with `--` gives it. */
  async start(boundary: string | undefined): Promise<void> {
    for (let skipped = 0; skipped <= LONGEST_HEADERS; ) {
      const line = await this.peekLine(LONGEST_HEADERS - skipped);
      const text = line.trim();
      const isFirst = boundary === undefined ? /^--./.test(text) : [`--${boundary}`, `--${boundary}--`].includes(text);
      if (isFirst) {
        const opening = boundary === undefined ? text : `--${boundary}`;
        // Text-mode tools leave bare line feeds. Then a carriage return before a boundary is data.
        const lineBreak = line.endsWith('\r\n') ? '\r\n' : '\n';
        this.delimiter = Array.from(lineBreak + opening, (letter) => letter.charCodeAt(0));
        this.find = searchFor(this.delimiter);
        this.take(line.indexOf('--') + opening.length);
        return;
      }
      if (!line.endsWith('\n')) break;
      skipped += this.take(line.length).length;
    }
    throw new DicomError('malformed', 'The multipart answer does not start with its boundary');
  }

  /** Reads the headers behind a boundary, and gives their part; undefined behind the closing boundary. */
  async openPart(): Promise<Part | undefined> {
    for await (const _ of this.body());
    while (this.unread.length < 2) await this.readOn();
    if (this.unread[0] === DASH) return undefined;
    // The first line is the rest of the boundary's.
    let headers = await this.takeLine(LONGEST_HEADERS);
    while (!/\n\r?\n$/.test(headers.slice(-3))) headers += await this.takeLine(LONGEST_HEADERS - headers.length);
    this.isInBody = true;
    const encoding = headerIn(headers, 'Content-Encoding');
    this.promised = encoding ? 0 : Number(headerIn(headers, 'Content-Length') ?? 0);
    return { contentType: headerIn(headers, 'Content-Type') ?? '', encoding, body: this.body() };
  }

  private async *body(): AsyncGenerator<Uint8Array> {
    while (this.isInBody) {
      const at = this.findDelimiter();
      this.isInBody = at < 0;
      // The end of what has come may be the start of a delimiter, and two bytes must follow that.
      const bytes = this.take(at < 0 ? Math.max(this.unread.length - this.delimiter.length - 1, 0) : at);
      if (at >= 0) this.take(this.delimiter.length);
      this.promised -= bytes.length;
      // A server that fails inside a part may still close the answer in good order.
      if (at >= 0 && this.promised > 0)
        throw new DicomError('truncated', 'A part of the multipart answer is shorter than its Content-Length');
      if (bytes.length > 0) yield bytes;
      if (at < 0) await this.readOn();
    }
  }

  /** Data may hold the boundary as the start of something longer. */
  private findDelimiter(): number {
    const { unread, delimiter } = this;
    for (let at = this.find(unread, 0); at >= 0; at = this.find(unread, at + 1)) {
      const [next, second] = unread.subarray(at + delimiter.length);
      if (second !== undefined && (next === DASH ? second === DASH : [CR, LF, SPACE, TAB].includes(next))) return at;
    }
    return -1;
  }

  /** The next line with its line break, or the rest of the body if that has none. */
  private async peekLine(most: number): Promise<string> {
    for (let searched = 0; ; ) {
      const end = this.unread.indexOf(LF, searched) + 1;
      searched = this.unread.length;
      if ((end || searched) > most)
        throw new DicomError(
          'malformed',
          `The multipart answer has more than ${LONGEST_HEADERS} bytes of headers, or lacks its boundary`,
        );
      if (end > 0 || !(await this.tryToReadOn())) return decodeAs('latin1', this.unread.subarray(0, end || searched));
    }
  }

  private async takeLine(most: number): Promise<string> {
    const line = await this.peekLine(most);
    if (!line.endsWith('\n')) throw cutOff();
    this.take(line.length);
    return line;
  }

  private take(length: number): Uint8Array {
    const bytes = this.unread.subarray(0, length);
    this.unread = this.unread.subarray(length);
    return bytes;
  }

  private async tryToReadOn(): Promise<boolean> {
    const { done, value } = await this.chunks.next();
    if (!done) this.unread = this.unread.length === 0 ? value : joinBytes([this.unread, value]);
    return !done;
  }

  private async readOn(): Promise<void> {
    if (!(await this.tryToReadOn())) throw cutOff();
  }
}

function cutOff(): DicomError {
  return new DicomError('truncated', 'The multipart answer is cut off: it has no closing boundary');
}

/** The parts of a body. A part's own body fails unless a boundary follows it, so a cut part never passes for whole. */
export async function* readParts(body: AsyncIterable<Uint8Array>, boundary?: string): AsyncGenerator<Part> {
  const chunks = body[Symbol.asyncIterator]();
  const reader = new MultipartReader(chunks);
  try {
    await reader.start(boundary);
    for (let part = await reader.openPart(); part; part = await reader.openPart()) yield part;
    // Reading to the end lets the connection be used again.
    await chunks.next().catch(() => undefined);
  } finally {
    await chunks.return?.();
  }
}
