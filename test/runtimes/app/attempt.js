// For hosts where something is expected to fail: each step gives its pixels, or its error.
import { Dataset, decodeFrame, init, parse, renderFrame } from 'dicomet';
import { parseDicom } from 'dicomet/dicom-parser';
import samples from './samples.js';

const IMAGE = {
  SamplesPerPixel: 1,
  PhotometricInterpretation: 'MONOCHROME2',
  Rows: 1,
  Columns: 2,
  BitsAllocated: 8,
  BitsStored: 8,
  HighBit: 7,
  PixelRepresentation: 0,
  PixelData: Uint8Array.of(0, 255),
};

async function outcomeOf(step) {
  try {
    return await step();
  } catch ({ name, code, message }) {
    return { name, code, message };
  }
}

export async function attempt(kernels) {
  if (kernels) init(kernels);
  const outcomes = {
    dropIn: await outcomeOf(() => parseDicom(samples.rle).uint16('x00280011')),
    rendered: await outcomeOf(async () => (await renderFrame(new Dataset(IMAGE), 0, { channels: 1 })).data.join()),
  };
  for (const [name, bytes] of Object.entries(samples)) {
    outcomes[name] = await outcomeOf(async () => (await decodeFrame(parse(bytes), 0)).data.join());
  }
  return outcomes;
}
