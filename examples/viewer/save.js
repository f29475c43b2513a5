// Downloads de-identified copies: of one file, or of a study as a zip.
import { createDeidentifier, write } from './dicomet/index.js';
import { byId, counted, make, shown } from './dom.js';
import { openInstance } from './instances.js';

/** One for the life of the page, so that copies from one study still belong together. */
let deidentifier;

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(make('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copyOf(original) {
  deidentifier ??= createDeidentifier();
  const { dataset, report } = await deidentifier(original);
  return { dataset, report, blob: new Blob([await write(dataset)], { type: 'application/dicom' }) };
}

const listOf = (rows) =>
  make('ul', '', ...rows.map(([label, text]) => make('li', '', make('code', '', label), shown(text))));

const summary = (title, name, outcome, rows) => [
  make('h2', '', title),
  make('p', 'faint', shown(name)),
  make('p', '', outcome),
  make('p', '', 'Text and faces in the pixels are not removed. Look at the images before you share them.'),
  listOf(rows),
];

async function saveFile(original) {
  const { dataset, report, blob } = await copyOf(original);
  // The original's name may hold the patient's.
  const name = `${dataset.get('SOPInstanceUID') ?? 'deidentified'}.dcm`;
  download(blob, name);
  const outcome = `The Basic Profile of DICOM PS3.15 changed ${counted(report.changes.length, 'attribute')}.`;
  const flags = report.flags.map(({ code, message }) => [code, message]);
  return summary('Saved a de-identified copy', name, outcome, flags);
}

/** The study's files, each with a name in the zip that says nothing of the original. */
const numberedFiles = (study) =>
  study.series.flatMap(({ instances }, i) =>
    instances.map((instance, j) => [`series-${i + 1}/${String(j + 1).padStart(5, '0')}.dcm`, instance]),
  );

async function saveStudy(study) {
  const { BlobReader, BlobWriter, ZipWriter } = await import('./zip/zip-core-custom.js');
  const zip = new ZipWriter(new BlobWriter('application/zip'), { useWebWorkers: false });
  const files = numberedFiles(study);
  const flags = new Map();
  const leftOut = [];
  let name;
  for (const [i, [path, instance]] of files.entries()) {
    byId('progress').value = `De-identifying ${i + 1} of ${files.length}…`;
    const copy = await openInstance(instance)
      .then(copyOf)
      .catch(({ message }) => void leftOut.push(['left out', `${instance.path}: ${message}`]));
    if (!copy) continue;
    await zip.add(path, new BlobReader(copy.blob));
    name ??= `${copy.dataset.get('StudyInstanceUID') ?? 'deidentified'}.zip`;
    for (const { code, message } of copy.report.flags)
      flags.set(code, { message, count: (flags.get(code)?.count ?? 0) + 1 });
  }
  if (name === undefined) return [make('h2', '', 'Nothing was saved'), listOf(leftOut)];
  download(await zip.close(), name);
  const outcome = `It has ${files.length - leftOut.length} of ${counted(files.length, 'file')}, under the Basic Profile of DICOM PS3.15.`;
  const flagged = Array.from(flags, ([code, { message, count }]) => [`${code} in ${counted(count, 'file')}`, message]);
  return summary('Saved a de-identified study', name, outcome, [...leftOut, ...flagged]);
}

/** Saves with one of the functions above, and says what was done. */
async function saveWith(save, subject) {
  const failure = ({ message }) => [make('h2', '', 'Nothing was saved'), make('p', '', shown(message))];
  byId('saving').disabled = true;
  byId('report').replaceChildren(...(await save(subject).catch(failure)));
  byId('saving').disabled = false;
  byId('progress').value = '';
  byId('saved').showModal();
}

export const saveDeidentifiedFile = (dataset) => saveWith(saveFile, dataset);
export const saveDeidentifiedStudy = (study) => saveWith(saveStudy, study);

byId('close-report').onclick = () => byId('saved').close();
