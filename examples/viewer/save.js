import { createDeidentifier, write } from './dicomet/index.js';
import { byId, counted, make, shown } from './dom.js';

/** One for the life of the page, so that copies from one study still belong together. */
let deidentifier;

function download(bytes, name) {
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/dicom' }));
  Object.assign(make('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function save(original) {
  deidentifier ??= createDeidentifier();
  const { dataset, report } = await deidentifier(original);
  // The original's name may hold the patient's.
  const name = `${dataset.get('SOPInstanceUID') ?? 'deidentified'}.dcm`;
  download(await write(dataset), name);
  const changes = counted(report.changes.length, 'attribute');
  return [
    make('h2', '', 'Saved a de-identified copy'),
    make('p', 'faint', shown(name)),
    make('p', '', `The Basic Profile of DICOM PS3.15 changed ${changes}.`),
    make('p', '', 'Text and faces in the pixels are not removed. Look at the image before you share it.'),
    make('ul', '', ...report.flags.map(({ code, message }) => make('li', '', make('code', '', code), message))),
  ];
}

/** Downloads a de-identified copy of one file, and says what was done. */
export async function saveDeidentified(dataset) {
  const failure = ({ message }) => [make('h2', '', 'Nothing was saved'), make('p', '', shown(message))];
  byId('report').replaceChildren(...(await save(dataset).catch(failure)));
  byId('saved').showModal();
}

byId('close-report').onclick = () => byId('saved').close();
