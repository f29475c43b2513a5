// Chooses the files to measure, and lays them out in a folder that every runtime reads.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDicom } from 'dicomet';
import { ctFile, generateFiles } from './generate.mjs';

const CORPUS = process.env.DICOMET_CORPUS && resolve(process.env.DICOMET_CORPUS, 'files');
/** Every runtime holds all the files in memory, and a run should take minutes. */
const MOST_FILES = 400;
const MOST_BYTES = 256 * 2 ** 20;

/** At most `count` items, evenly spaced. */
export const thinOut = (items, count) =>
  items.filter((_, i) => Math.floor((i * count) / items.length) !== Math.floor(((i - 1) * count) / items.length));

function readFolder(folder) {
  const sizeOf = (name) => {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    return stats?.isFile() ? stats.size : 0;
  };
  const names = readdirSync(folder, { recursive: true }).filter(sizeOf).sort();
  const files = [];
  let room = MOST_BYTES;
  for (const name of thinOut(names, MOST_FILES)) {
    const bytes = sizeOf(name) <= room && new Uint8Array(readFileSync(join(folder, name)));
    if (!bytes || !isDicom(bytes)) continue;
    files.push({ name, bytes });
    room -= bytes.length;
  }
  if (files.length === 0) throw new Error(`${folder} holds no DICOM file of up to ${MOST_BYTES / 2 ** 20} MB`);
  return { files, count: `${files.length} of its ${names.length} files` };
}

async function readCorpus() {
  const { files, count } = readFolder(CORPUS);
  const marked = files.map((file) => ({ ...file, isCodecSample: file.name.startsWith('wg04') }));
  const added = (await generateFiles('jpeg-xl-lossless')).map((file) => ({ ...file, isHeaderSample: false }));
  return { files: [...marked, ...added], description: `the corpus (${count}), and generated JPEG XL, which it lacks` };
}

/** The files of `folder`; without one, the corpus if it is wanted and present, or else generated files. */
export async function chooseFiles(folder, wantsCorpus) {
  if (folder !== undefined) {
    const { files, count } = readFolder(folder);
    return { files, description: `${folder} (${count})` };
  }
  if (wantsCorpus && CORPUS && existsSync(CORPUS)) return readCorpus();
  if (wantsCorpus) console.error('DICOMET_CORPUS names no corpus; measuring generated files instead.');
  const files = await generateFiles();
  return { files, description: `${files.length} generated files` };
}

/** Returns the job's files, those for the workloads on headers marked. */
export async function writeJob(folder, chosen, effort) {
  const headers = chosen.filter(({ isHeaderSample }) => isHeaderSample !== false);
  const sampled = new Set(thinOut(headers, MOST_FILES * effort));
  const files = chosen.map((file) => ({ ...file, isHeaderSample: sampled.has(file) }));
  let end = 0;
  const entries = files.map(({ bytes, ...file }) => {
    end += bytes.length;
    return { ...file, start: end - bytes.length, end };
  });
  writeFileSync(join(folder, 'files.bin'), Buffer.concat(files.map(({ bytes }) => bytes)));
  writeFileSync(join(folder, 'job.json'), JSON.stringify({ effort, entries }));
  writeFileSync(join(folder, 'slice.dcm'), await ctFile('explicit'));
  return files;
}
