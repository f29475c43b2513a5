// `dicomet convert` against the commands of DCMTK and GDCM, as whole processes.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dicomet';
import { ctFile } from '../data/generate.mjs';
import { locate } from '../paths.mjs';
import { measure } from '../suite/measure.mjs';
import { inNode } from './footprint.mjs';

const FRAMES = 100;

const pixelsIn = (path) => parse(readFileSync(path)).element('PixelData').bytes;

async function decompress(syntax, dcmtkCommand, { folder, effort, versions }) {
  const input = join(folder, 'compressed.dcm');
  const contender = (name, command, args) => {
    const output = join(folder, `${name}.dcm`);
    return () => {
      execFileSync(command, [...args, input, output], { stdio: 'ignore' });
      return output;
    };
  };
  const peers = {};
  for (const [name, command, ...args] of [
    ['DCMTK', dcmtkCommand],
    ['GDCM', 'gdcmconv', '--raw'],
  ]) {
    const version = /\d+\.\d+\.\d+/.exec(spawnSync(command, ['--version']).stdout)?.[0];
    versions[name] = version ?? versions[name] ?? 'not installed';
    if (version) peers[name] = contender(name, command, args);
  }
  if (Object.keys(peers).length === 0) return [];
  writeFileSync(input, await ctFile(syntax, Math.ceil(FRAMES * effort)));
  const ours = contender('dicomet', process.execPath, [
    locate('dist/cli.cjs'),
    'convert',
    '--syntax',
    'explicit',
    '--overwrite',
  ]);
  const agree = (theirs, ours) => Buffer.compare(pixelsIn(theirs), pixelsIn(ours)) === 0;
  return measure({ sampleTime: 1, prepare: () => ({ ours, peers, agree }) }, [{ name: syntax }], effort);
}

export const commandProbes = [
  ['RLE', 'rle', 'dcmdrle'],
  ['lossless JPEG', 'jpeg-lossless', 'dcmdjpeg'],
].map(([format, syntax, dcmtkCommand]) => ({
  name: `Command to decompress, ${format}`,
  timed: `dicomet convert, ${dcmtkCommand} and gdcmconv on ${FRAMES} generated CT frames, start-up and writing included.`,
  runsIn: inNode,
  run: (_, job) => decompress(syntax, dcmtkCommand, job),
}));
