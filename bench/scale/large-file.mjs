// Writes a multi-frame file frame by frame, reads it back the same way, and prints each process's peak memory.
// usage, after a build: node bench/scale/large-file.mjs [--size GIB] [--transcode SYNTAX] [--folder DIR]
// With --transcode, the file is also converted to that syntax and read back again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statfsSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { createImage, decodeFrames, frameCount } from 'dicomet';
import { createFileWriter, open, writeFile } from 'dicomet/node';
import { peakMemory } from '../peak-memory.mjs';

const SIDE = 1024;
const FRAME_BYTES = SIDE * SIDE * 2;
const PERIOD = 65521;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    size: { type: 'string', default: '6' },
    transcode: { type: 'string' },
    folder: { type: 'string', default: tmpdir() },
  },
});

/** Frames are windows on one pattern, each at its own offset, so a misplaced frame or sample shows. */
function frameMaker() {
  const pattern = new Uint16Array(SIDE * SIDE + PERIOD).map((_, i) => (i * 31) % PERIOD);
  return (index) => pattern.subarray(index % PERIOD, (index % PERIOD) + SIDE * SIDE);
}

const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);

const steps = {
  async write(path, frames) {
    const frameAt = frameMaker();
    const image = createImage({ data: new Uint16Array(0), rows: SIDE, columns: SIDE, frames: Number(frames) });
    const writer = await createFileWriter(path, image, { oversize: 'encapsulate' });
    for (let index = 0; index < Number(frames); index++) await writer.writeFrame(frameAt(index));
    await writer.close();
  },
  async read(path, frames) {
    const frameAt = frameMaker();
    const dataset = await open(path, { strict: true });
    if (frameCount(dataset) !== Number(frames)) throw new Error(`The file has ${frameCount(dataset)} frames`);
    for await (const { index, data } of decodeFrames(dataset, { into: new Uint16Array(SIDE * SIDE) })) {
      if (!bytesOf(data).equals(bytesOf(frameAt(index)))) throw new Error(`Frame ${index} is not what was written`);
    }
  },
  async transcode(path, source, transferSyntax) {
    await writeFile(path, await open(source), { transferSyntax, oversize: 'encapsulate' });
  },
};

async function runStep([name, ...parameters]) {
  const start = performance.now();
  await steps[name](...parameters);
  const seconds = (performance.now() - start) / 1000;
  console.log(JSON.stringify({ seconds, peak: peakMemory() }));
}

/** Each step has a process of its own, so that the peak is that step's. */
async function measure(signal, name, path, ...parameters) {
  const command = [fileURLToPath(import.meta.url), name, path, ...parameters];
  const child = spawn(process.execPath, command, { stdio: ['ignore', 'pipe', 'inherit'], signal });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  if (status !== 0) throw new Error(`The ${name} step failed`);
  const { seconds, peak } = JSON.parse(output);
  const size = `${(statSync(path).size / 2 ** 30).toFixed(2)} GiB`;
  console.log(`${name.padEnd(9)} ${size}  ${seconds.toFixed(1).padStart(6)} s  peak ${Math.round(peak / 1e6)} MB`);
}

async function main() {
  const frames = Math.ceil((Number(options.size) * 2 ** 30) / FRAME_BYTES);
  if (!(frames >= 1)) throw new Error('--size takes a number of GiB');
  const needed = frames * FRAME_BYTES * (options.transcode ? 2.1 : 1.05);
  const { bavail, bsize } = statfsSync(options.folder);
  if (bavail * bsize < needed) throw new Error(`${options.folder} needs ${(needed / 2 ** 30).toFixed(1)} GiB free`);
  const interrupt = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interrupt.abort());
  const folder = mkdtempSync(join(options.folder, 'dicomet-large-'));
  const [plain, converted] = [join(folder, 'plain.dcm'), join(folder, 'converted.dcm')];
  try {
    console.log(`${frames} frames of ${SIDE}x${SIDE} 16-bit samples; every sample read is checked`);
    await measure(interrupt.signal, 'write', plain, frames);
    await measure(interrupt.signal, 'read', plain, frames);
    if (!options.transcode) return;
    await measure(interrupt.signal, 'transcode', converted, plain, options.transcode);
    await measure(interrupt.signal, 'read', converted, frames);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

await (positionals.length > 0 ? runStep(positionals) : main());
