// Steps through the frames of a series, and shows each with its tags and warnings.
import { decodeFrame, readDisplaySettings, uidName } from './dicomet/index.js';
import { byId, line } from './dom.js';
import { openInstance } from './instances.js';
import { orientationOf, showOrientation } from './orientation.js';
import { captionOf } from './series-list.js';
import { showTags } from './tag-tree.js';
import { resetWindow, showFrame, showNoFrame } from './viewport.js';
import { showWarnings } from './warnings.js';
import { resetView } from './zoom.js';

/** For files that state no rate, such as the slices of a CT. */
const FRAMES_PER_SECOND = 15;
const slider = byId('slice');

let instances = [];
let unreadable = [];
/** The last file that was opened, so that its other frames need no new read of the header. */
let opened = {};
/** Counts moves, so that one made during a load is not missed. */
let latestRequest = 0;
let isLoading = false;
/** The timer of the cine loop, while it plays. */
let player;

/** The dataset on show. */
export let shownDataset;

/** No frame takes less than a bit, whatever the header claims. */
function framesOf({ attributes, size }) {
  return Math.max(1, Math.min(Number.parseInt(attributes.NumberOfFrames, 10) || 1, 8 * size));
}

function sliceAt(position) {
  let index = position;
  for (const instance of instances) {
    if (index < framesOf(instance)) return { instance, index };
    index -= framesOf(instance);
  }
}

async function load({ instance, index }) {
  let dataset;
  try {
    if (opened.instance !== instance) opened = { instance, dataset: await openInstance(instance) };
    ({ dataset } = opened);
    const [frame, settings] = [await decodeFrame(dataset, index), await readDisplaySettings(dataset, index)];
    return { dataset, frame, settings, orientation: orientationOf(dataset, index) };
  } catch (error) {
    return { dataset, error };
  }
}

function unitOf(dataset) {
  const stated = dataset.get('Units') ?? dataset.get('DoseUnits') ?? dataset.get('RescaleType');
  // US stands for unspecified.
  if (stated) return stated === 'US' ? '' : stated;
  return dataset.get('Modality') === 'CT' && dataset.has('RescaleIntercept') ? 'HU' : '';
}

function show({ attributes, path }, { dataset, frame, settings, orientation, error }) {
  try {
    if (error) throw error;
    showFrame(frame, settings, attributes.Modality, unitOf(dataset));
    showOrientation(orientation);
  } catch ({ message }) {
    showNoFrame(message);
    showOrientation();
  }
  const syntax = dataset && uidName(dataset.transferSyntax);
  const size = frame && `${frame.columns} × ${frame.rows}`;
  byId('about-patient').textContent = captionOf(attributes);
  byId('about-image').textContent = `${line(path.split('/').pop(), size)}\n${line(syntax)}`;
  shownDataset = dataset;
  byId('save').disabled = !dataset;
  showTags(dataset);
  showWarnings(dataset?.warnings ?? [], unreadable);
}

/** Loads one frame at a time, and skips those that the user has scrolled past meanwhile. */
async function refresh() {
  latestRequest++;
  if (isLoading) return;
  isLoading = true;
  try {
    for (let request; request !== latestRequest; ) {
      request = latestRequest;
      const [series, position] = [instances, slider.valueAsNumber];
      const slice = sliceAt(position);
      const loaded = await load(slice);
      if (series !== instances) continue;
      show(slice.instance, loaded);
      byId('position').value = `${position + 1} / ${Number(slider.max) + 1}`;
    }
  } finally {
    isLoading = false;
  }
}

/** Shows the middle of a series. `failures` are the index's unreadable files. */
export function showSeries(series, failures) {
  [instances, unreadable] = [series.instances, failures];
  const count = instances.reduce((sum, instance) => sum + framesOf(instance), 0);
  Object.assign(slider, { max: Math.max(count - 1, 0), value: count >> 1 });
  byId('slices').disabled = count < 2;
  pause();
  resetWindow();
  resetView();
  refresh();
}

export function step(count) {
  slider.valueAsNumber = Math.min(Math.max(slider.valueAsNumber + count, 0), slider.max);
  refresh();
}

function millisecondsPerFrame(dataset) {
  const rate = dataset?.get('RecommendedDisplayFrameRate') || dataset?.get('CineRate');
  const stated = rate ? 1000 / rate : dataset?.get('FrameTime');
  return stated > 0 ? stated : 1000 / FRAMES_PER_SECOND;
}

function pause() {
  clearInterval(player);
  player = undefined;
  byId('play').textContent = 'Play';
}

/** Plays in a loop. If frames take too long to load it slows down, and leaves none out. */
export function togglePlay() {
  if (player !== undefined || byId('slices').disabled) return pause();
  const advance = () => isLoading || step(slider.value === slider.max ? -Infinity : 1);
  player = setInterval(advance, millisecondsPerFrame(shownDataset));
  byId('play').textContent = 'Pause';
}

slider.oninput = refresh;
byId('play').onclick = togglePlay;
