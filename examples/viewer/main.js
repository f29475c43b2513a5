import { runBenchmark } from './benchmark.js';
import { scan } from './dicomet/index.js';
import { byId, counted, line, shown } from './dom.js';
import { droppedFiles } from './dropped-files.js';
import './gestures.js';
import { sampleFiles } from './sample.js';
import { saveDeidentifiedFile, saveDeidentifiedStudy } from './save.js';
import { showSeriesList } from './series-list.js';
import { shownDataset, showSeries } from './slices.js';

const status = byId('status');

let instances = [];
let shownStudy;
let loading;

function summaryOf({ counts }, seriesCount) {
  const others = counts.notDicom + counts.dicomdirs;
  return line(
    `${counted(counts.instances, 'file')} in ${seriesCount} series`,
    counts.unreadable > 0 && `${counts.unreadable} unreadable`,
    others > 0 && `${others} skipped`,
  );
}

function whyNoImages({ counts, unreadable: [first] }) {
  if (first) return `${first.path}: ${first.message}.`;
  if (counts.dicomdirs > 0) return 'A DICOMDIR only lists files. Open the folder that holds it.';
  if (counts.notDicom === 0) return 'There are no files in it.';
  return counts.notDicom === 1 ? 'That is not a DICOM file.' : `None of these ${counts.notDicom} files is DICOM.`;
}

function setStatus(text, isWarning = false) {
  status.value = shown(text);
  status.classList.toggle('warned', isWarning);
}

/** Replaces what is on show by the files that `getFiles` gives, if any is DICOM. A later call cancels this one. */
async function load(getFiles) {
  loading?.abort();
  loading = new AbortController();
  const { signal } = loading;
  const onProgress = ({ done, total }) => setStatus(`Reading ${done} of ${total}…`);
  try {
    setStatus('Reading…');
    const index = await scan(await getFiles(), { signal, onProgress });
    const series = index.patients.flatMap(({ studies }) => studies).flatMap((study) => study.series);
    if (series.length === 0) throw new Error(whyNoImages(index));
    instances = series.flatMap((one) => one.instances);
    setStatus(summaryOf(index, series.length));
    byId('welcome').hidden = true;
    byId('saving').hidden = false;
    document.querySelector('main').hidden = false;
    byId('timings').replaceChildren();
    await showSeriesList(index, (chosen, study) => {
      shownStudy = study;
      showSeries(chosen, index.unreadable);
    });
  } catch ({ message }) {
    if (!signal.aborted) setStatus(shownStudy ? `${message} The earlier files are still on show.` : message, true);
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
byId('save').onclick = () => saveDeidentifiedFile(shownDataset);
byId('save-study').onclick = () => saveDeidentifiedStudy(shownStudy);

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
