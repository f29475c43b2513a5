import { renderFrame } from './dicomet/index.js';
import { byId, counted, line, make } from './dom.js';
import { openInstance } from './instances.js';

const THUMBNAIL = { width: 96, height: 96 };

const nameOf = ({ PatientName = '' }) => PatientName.replace(/\^+$/, '').replace('^', ', ').replaceAll('^', ' ');
const dateOf = ({ StudyDate = '' }) => StudyDate.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');

/** Who and what a file shows, in two lines. */
export const captionOf = (attributes) =>
  `${line(nameOf(attributes), attributes.PatientID)}\n${line(attributes.SeriesDescription, dateOf(attributes))}`;

async function drawThumbnail(canvas, { instances }) {
  try {
    const dataset = await openInstance(instances[instances.length >> 1]);
    const { data, width } = await renderFrame(dataset, 0, { size: THUMBNAIL, reduce: 'auto' });
    canvas.getContext('2d').putImageData(new ImageData(data, width), 0, 0);
  } catch {
    // It stays black; choosing the series shows why.
  }
}

function seriesButton(series, onChoose, thumbnails) {
  const { attributes, instances } = series;
  const warned = instances.filter(({ warnings }) => warnings).length;
  const canvas = Object.assign(make('canvas'), THUMBNAIL);
  const title = make('b', '', line(attributes.SeriesDescription ?? `Series ${attributes.SeriesNumber ?? ''}`));
  const text = make('span', '', title, make('small', '', line(attributes.Modality, counted(instances.length, 'file'))));
  if (warned > 0) text.append(make('small', 'warned', `${warned} with warnings`));
  const button = make('button', '', canvas, text);
  button.onclick = () => {
    for (const other of byId('series').querySelectorAll('button')) other.ariaPressed = other === button;
    onChoose();
  };
  thumbnails.push(() => canvas.isConnected && drawThumbnail(canvas, series));
  return button;
}

/** Lists the series by patient and study, and chooses the first. */
export async function showSeriesList({ patients }, onChoose) {
  const list = byId('series');
  const thumbnails = [];
  list.replaceChildren();
  for (const { attributes, studies } of patients) {
    list.append(make('h2', '', line(nameOf(attributes) || 'No name', attributes.PatientID)));
    for (const study of studies) {
      list.append(make('h3', '', line(dateOf(study.attributes), study.attributes.StudyDescription) || 'Study'));
      for (const series of study.series) list.append(seriesButton(series, () => onChoose(series, study), thumbnails));
    }
  }
  list.querySelector('button')?.click();
  for (const draw of thumbnails) await draw();
}

/** Chooses the series before or after the one on show. */
export function chooseNeighbor(direction) {
  const buttons = [...byId('series').querySelectorAll('button')];
  const neighbor = buttons[buttons.findIndex(({ ariaPressed }) => ariaPressed === 'true') + direction];
  neighbor?.focus();
  neighbor?.click();
}
