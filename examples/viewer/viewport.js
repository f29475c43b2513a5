// Draws one frame in the user's window, and shows the value under the pointer.
import { applyModality, autoWindow, renderPixels } from './dicomet/index.js';
import { byId, shown } from './dom.js';
import { pixelAt } from './zoom.js';

const CT_WINDOWS = [
  { explanation: 'Brain', center: 40, width: 80 },
  { explanation: 'Soft tissue', center: 40, width: 400 },
  { explanation: 'Lung', center: -600, width: 1500 },
  { explanation: 'Bone', center: 400, width: 1800 },
];
/** A drag of this many pixels doubles the width, or moves the center by one width. */
const DRAG_SCALE = 200;

const canvas = byId('stage').querySelector('canvas');
const preset = byId('preset');

/** The frame, its display settings, the unit of its values, its presets by name, and the ImageData to render into. */
let image;
/** The name of a preset, or the user's own window. It holds for a whole series. */
let choice;
let invert = false;
/** Where the pointer is in the window, while it is over the stage. */
let pointer;

function presetsOf(frame, settings, modality) {
  if (frame.samplesPerPixel > 1 || frame.photometric.startsWith('PALETTE')) return new Map();
  const stated = [...settings.voiLuts, ...settings.windows];
  return new Map([
    ...stated.map((voi, i) => [`${i + 1}: ${shown(voi.explanation || 'As stored')}`, voi]),
    ...(stated.length === 0 && frame.bitsStored <= 8 ? [['Full range', 'full']] : []),
    ['Automatic', autoWindow(frame, settings)],
    ...(modality === 'CT' ? CT_WINDOWS.map((voi) => [voi.explanation, voi]) : []),
  ]);
}

const isCustom = () => typeof choice === 'object';
const presetName = () => (image.presets.has(choice) ? choice : [...image.presets.keys()][0]);
const chosenWindow = () => (isCustom() ? choice : image.presets.get(presetName()));

/** A lookup table has no center or width to start from. */
const adjustableWindow = () => (chosenWindow()?.width ? chosenWindow() : image.presets.get('Automatic'));

function draw() {
  const voi = chosenWindow();
  renderPixels(image.frame, image.settings, { window: voi, invert, into: image.pixels.data });
  canvas.getContext('2d').putImageData(image.pixels, 0, 0);
  preset.value = isCustom() ? 'Custom' : presetName();
  for (const name of ['center', 'width']) byId(name).value = voi?.width ? Number(voi[name].toPrecision(6)) : '';
}

function setWindow(center, width) {
  if (Number.isFinite(center) && Number.isFinite(width) && width > 0) choice = { center, width };
  draw();
}

export function resetWindow() {
  choice = undefined;
  invert = false;
}

export function resetDisplay() {
  resetWindow();
  if (image) draw();
}

export function toggleInvert() {
  invert = !invert;
  if (image) draw();
}

function valueAt({ column, row }) {
  const { frame, settings, unit } = image;
  const start = (row * frame.columns + column) * frame.samplesPerPixel;
  const data = frame.data.subarray(start, start + frame.samplesPerPixel);
  if (data.length > 1) return `RGB ${data.join(' ')}`;
  if (frame.photometric.startsWith('PALETTE')) return `Index ${data[0]}`;
  const [value] = applyModality({ ...frame, data, rows: 1, columns: 1 }, settings);
  return shown(`${Number.isInteger(value) ? value : Number(value.toPrecision(6))} ${unit}`.trim());
}

/** Shows the value at a point of the window, now and in the frames that follow. */
export function pointAt(point) {
  pointer = point;
  const pixel = image && point && pixelAt(point);
  byId('value').textContent = pixel ? `${valueAt(pixel)}\nx ${pixel.column}, y ${pixel.row}` : '';
}

export function showFrame(frame, settings, modality, unit) {
  const { columns: width, rows: height } = frame;
  const presets = presetsOf(frame, settings, modality);
  image = { frame, settings, unit, presets, pixels: new ImageData(width, height) };
  Object.assign(canvas, { width, height, hidden: false });
  canvas.style.setProperty('--aspect', width / (height * settings.pixelAspect));
  const custom = Object.assign(new Option('Custom'), { disabled: true });
  preset.replaceChildren(...Array.from(presets.keys(), (name) => new Option(name, name)), custom);
  byId('window').disabled = presets.size === 0;
  byId('no-image').hidden = true;
  draw();
  pointAt(pointer);
}

/** Takes the last image away, so that it is never seen beside another file's tags. */
export function showNoFrame(reason) {
  image = undefined;
  canvas.hidden = true;
  pointAt(pointer);
  byId('window').disabled = true;
  Object.assign(byId('no-image'), { hidden: false, textContent: shown(reason) });
}

preset.onchange = () => {
  choice = preset.value;
  draw();
};

for (const name of ['center', 'width']) {
  byId(name).onchange = () => {
    const { center, width } = { ...adjustableWindow(), [name]: byId(name).valueAsNumber };
    setWindow(center, width);
  };
}

/** Starts a drag. The result takes how far it has come: across for the width, and down for the center. */
export function dragWindow() {
  const from = image?.presets.size > 0 && adjustableWindow();
  const rounded = (value) => (from.width >= 50 ? Math.round(value) : value);
  return (dx, dy) => {
    if (from && image)
      setWindow(rounded(from.center + (from.width * dy) / DRAG_SCALE), rounded(from.width * 2 ** (dx / DRAG_SCALE)));
  };
}
