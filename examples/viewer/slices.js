// Steps through the frames of a series, and shows each with its tags and warnings.
import { decodeFrame, open, readDisplaySettings, uidName } from './dicomet/index.js';
import { byId, line } from './dom.js';
import { captionOf } from './series-list.js';
import { showTags } from './tag-tree.js';
import { resetWindow, showFrame, showNoFrame } from './viewport.js';
import { showWarnings } from './warnings.js';

const slider = byId('slice');

let instances = [];
let unreadable = [];
/** The last file that was opened, so that its other frames need no new read of the header. */
let opened = {};
/** Counts moves, so that one made during a load is not missed. */
let latestRequest = 0;
let isLoading = false;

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
    if (opened.instance !== instance) opened = { instance, dataset: await open(instance.file) };
    ({ dataset } = opened);
    return { dataset, frame: await decodeFrame(dataset, index), settings: await readDisplaySettings(dataset, index) };
  } catch (error) {
    return { dataset, error };
  }
}

function show({ attributes = {}, path } = {}, { dataset, frame, settings, error }) {
  try {
    if (error) throw error;
    showFrame(frame, settings, attributes.Modality);
  } catch ({ message }) {
    showNoFrame(message);
  }
  const syntax = dataset && uidName(dataset.transferSyntax);
  const size = frame && `${frame.columns} × ${frame.rows}`;
  byId('about-patient').textContent = captionOf(attributes);
  byId('about-image').textContent = `${line(path, size)}\n${line(syntax)}`;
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
      const loaded = slice ? await load(slice) : { error: new Error('None of these files can be read as DICOM.') };
      if (series !== instances) continue;
      show(slice?.instance, loaded);
      byId('position').value = slice ? `${position + 1} / ${Number(slider.max) + 1}` : '';
    }
  } finally {
    isLoading = false;
  }
}

/** Shows the middle of a series. `failures` are the index's unreadable files. */
export function showSeries(series, failures) {
  [instances, unreadable] = [series?.instances ?? [], failures];
  const count = instances.reduce((sum, instance) => sum + framesOf(instance), 0);
  Object.assign(slider, { max: Math.max(count - 1, 0), value: count >> 1, disabled: count < 2 });
  resetWindow();
  refresh();
}

function step(event, direction) {
  event.preventDefault();
  slider.valueAsNumber += direction;
  refresh();
}

slider.oninput = refresh;
byId('stage').addEventListener('wheel', (event) => step(event, Math.sign(event.deltaY)), { passive: false });
addEventListener('keydown', (event) => {
  const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (direction && instances.length > 0 && !event.target.closest('input, select, aside')) step(event, direction);
});
