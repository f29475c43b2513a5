// Shows each series of series.json in a stack viewport and in a volume viewport. With ?dicomet, after
// the one call that the manual gives.
import * as cornerstone from '@cornerstonejs/core';
import loader from '@cornerstonejs/dicom-image-loader';
import { calculateSUVScalingFactors } from '@cornerstonejs/metadata';
import { installDicomet } from 'dicomet/cornerstone';

const { Enums, imageLoader, metaData, volumeLoader } = cornerstone;
const SIZE = 96;

async function imageIdsOf({ scheme, slices }) {
  const ids = [];
  for (const { url, frame, json } of slices) {
    const address = new URL(url, location.href).href;
    const query = frame ? `?frame=${frame}` : '';
    if (scheme === 'dicomfile') ids.push(loader.wadouri.fileManager.add(await (await fetch(address)).blob()));
    else ids.push(`${scheme}:${address}${query}`);
    if (json) loader.wadors.metaDataManager.add(ids.at(-1), json);
  }
  return ids;
}

/** As Cornerstone's examples do, the app works out SUV from what the parser gave. */
function provideSuv(type, imageId) {
  const instance = type === 'scalingModule' && metaData.get('instance', imageId);
  if (instance?.Modality !== 'PT') return undefined;
  return calculateSUVScalingFactors([{ ...instance, ...instance.RadiopharmaceuticalInformationSequence[0] }])[0];
}

async function drawn(engine, type, fill) {
  const element = document.body.appendChild(document.createElement('div'));
  Object.assign(element.style, { width: `${SIZE}px`, height: `${SIZE}px` });
  const defaultOptions = type === Enums.ViewportType.STACK ? {} : { orientation: Enums.OrientationAxis.CORONAL };
  engine.enableElement({ viewportId: 'only', type, element, defaultOptions });
  const viewport = engine.getViewport('only');
  await fill(viewport);
  await new Promise((resolve) => {
    element.addEventListener(Enums.Events.IMAGE_RENDERED, resolve);
    viewport.render();
  });
  const { data } = viewport.getCanvas().getContext('2d').getImageData(0, 0, SIZE, SIZE);
  engine.disableElement('only');
  element.remove();
  return { shades: new Set(new Uint32Array(data.buffer)).size, rgba: data.join() };
}

async function volumeOf(engine, name, imageIds) {
  // The volume is to load its slices itself, into its own type of array.
  cornerstone.cache.purgeCache();
  const volumeId = `cornerstoneStreamingImageVolume:${name}`;
  const volume = await volumeLoader.createAndCacheVolume(volumeId, { imageIds });
  await new Promise((resolve) => {
    cornerstone.eventTarget.addEventListenerOnce(Enums.Events.IMAGE_VOLUME_LOADING_COMPLETED, resolve);
    volume.load();
  });
  const picture = await drawn(engine, Enums.ViewportType.ORTHOGRAPHIC, (one) => one.setVolumes([{ volumeId }]));
  return { picture, voxels: volume.voxelManager.getCompleteScalarDataArray().join() };
}

async function show(engine, name, series) {
  const imageIds = await imageIdsOf(series);
  const images = await Promise.all(imageLoader.loadAndCacheImages(imageIds));
  return {
    isOurs: images.map(({ imageFrame, data }) => [imageFrame.warnings, data?.warnings].map(Array.isArray))[0],
    pixels: images.map((image) => Array.from(image.getPixelData())),
    facts: images.map((one) => [one.dataType, one.minPixelValue, one.maxPixelValue, one.windowWidth, one.preScale]),
    stack: await drawn(engine, Enums.ViewportType.STACK, (one) => one.setStack(imageIds, imageIds.length - 1)),
    volume: await volumeOf(engine, name, imageIds),
  };
}

async function main() {
  cornerstone.init();
  loader.init({ maxWebWorkers: 1 });
  if (location.search === '?dicomet')
    installDicomet({ worker: () => new Worker(new URL('./decode.js', import.meta.url), { type: 'module' }) });
  metaData.addProvider(provideSuv, 10_000);
  const engine = new cornerstone.RenderingEngine('engine');
  const shown = {};
  for (const [name, series] of Object.entries(await (await fetch('files/series.json')).json()))
    shown[name] = await show(engine, name, series);
  return shown;
}

globalThis.result = main();
