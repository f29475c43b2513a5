import * as cornerstone from '@cornerstonejs/core';
import loader from '@cornerstonejs/dicom-image-loader';
import { DataSet } from 'dicomet/dicom-parser';

async function show(name) {
  const imageId = `wadouri:${location.origin}/files/${name}.dcm`;
  const image = await cornerstone.imageLoader.loadAndCacheImage(imageId);
  const canvas = Object.assign(document.createElement('canvas'), { width: image.columns, height: image.rows });
  document.body.append(canvas);
  await cornerstone.utilities.renderToCanvasCPU(canvas, image);
  const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  return {
    isOurs: image.data instanceof DataSet,
    pixels: image.getPixelData().join(),
    grays: [...data.filter((_, i) => i % 4 === 0)],
  };
}

async function main() {
  cornerstone.init();
  // Without this, version 5 parses with dcmjs.
  loader.init({ useLegacyMetadataProvider: true, maxWebWorkers: 1 });
  const shown = {};
  for (const name of ['rle', 'jpeg-lossless', 'jpeg-2000']) shown[name] = await show(name);
  return shown;
}

globalThis.result = main();
