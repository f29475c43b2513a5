// Loads one series in a page that has decoded nothing yet, and gives the time and a digest of the pixels.
import * as cornerstone from '@cornerstonejs/core';
import loader from '@cornerstonejs/dicom-image-loader';
import { installDicomet } from 'dicomet/cornerstone';

const query = Object.fromEntries(new URLSearchParams(location.search));
/** Long enough for either loader's Workers to have started, as they have by the time a user chooses a series. */
const SETTLING_MS = 1000;

async function digestOf(images) {
  const samples = await new Blob(images.map((image) => image.getPixelData())).arrayBuffer();
  return new Uint8Array(await crypto.subtle.digest('SHA-256', samples)).join();
}

async function main() {
  cornerstone.init();
  loader.init({ maxWebWorkers: Number(query.workers), wasmBasePath: '/codecs/' });
  if (query.loader === 'dicomet') installDicomet({ worker: () => new Worker('decode.js', { type: 'module' }) });
  // The files are in memory first, so that the server's work is not timed.
  const imageIds = [];
  for (let i = 0; i < Number(query.slices); i++)
    imageIds.push(loader.wadouri.fileManager.add(await (await fetch(`${query.syntax}/${i}.dcm`)).blob()));
  await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));
  const start = performance.now();
  const images = await Promise.all(cornerstone.imageLoader.loadAndCacheImages(imageIds));
  return { seconds: (performance.now() - start) / 1000, digest: await digestOf(images) };
}

globalThis.result = main();
