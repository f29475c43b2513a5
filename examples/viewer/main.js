import { runBenchmark } from './benchmark.js';
import { scan } from './dicomet/index.js';
import { byId, counted, line, shown } from './dom.js';
import { droppedFiles } from './dropped-files.js';
import { sampleFiles } from './sample.js';
import { saveDeidentified } from './save.js';
import { showSeriesList } from './series-list.js';
import { shownDataset, showSeries } from './slices.js';

const status = byId('status');

let instances = [];
let loading;

function summaryOf({ counts }, seriesCount) {
  const others = counts.notDicom + counts.dicomdirs;
  return line(
    `${counted(counts.instances, 'file')} in ${seriesCount} series`,
    counts.unreadable > 0 && `${counts.unreadable} unreadable`,
    others > 0 && `${others} skipped`,
  );
}

/** Replaces what is on show by the files that `getFiles` gives. A later call cancels this one. */
async function load(getFiles) {
  loading?.abort();
  loading = new AbortController();
  const { signal } = loading;
  const onProgress = ({ done, total }) => {
    status.value = `Reading ${done} of ${total}…`;
  };
  try {
    status.value = 'Reading…';
    const index = await scan(await getFiles(), { signal, onProgress });
    const series = index.patients.flatMap(({ studies }) => studies).flatMap((study) => study.series);
    instances = series.flatMap((one) => one.instances);
    status.value = summaryOf(index, series.length);
    byId('welcome').hidden = true;
    document.querySelector('main').hidden = false;
    byId('timings').replaceChildren();
    if (series.length === 0) showSeries(undefined, index.unreadable);
    await showSeriesList(index, (chosen) => showSeries(chosen, index.unreadable));
  } catch ({ message }) {
    if (!signal.aborted) status.value = shown(message);
  }
}

for (const id of ['files', 'folder']) {
  const input = byId(id);
  byId(`open-${id}`).onclick = () => input.click();
  input.onchange = () => {
    load(() => [...input.files]);
    input.value = '';
  };
}

byId('sample').onclick = () => load(sampleFiles);
byId('save').onclick = () => saveDeidentified(shownDataset);

byId('benchmark').onclick = async ({ target }) => {
  target.disabled = true;
  await runBenchmark(instances).catch(({ message }) => byId('timings').replaceChildren(shown(message)));
  target.disabled = false;
};

const tabs = document.querySelectorAll('[role=tab]');
for (const tab of tabs) {
  tab.onclick = () => {
    for (const other of tabs) {
      other.ariaSelected = other === tab;
      byId(other.getAttribute('aria-controls')).hidden = other !== tab;
    }
  };
}

for (const type of ['dragover', 'dragleave', 'drop']) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dropping', type === 'dragover');
    if (type === 'drop') load(() => droppedFiles(event.dataTransfer));
  });
}
