// Zooms and pans the image. The canvas keeps the frame's own size, and the browser scales it.
import { byId } from './dom.js';

const LEAST_ZOOM = 0.25;
const MOST_ZOOM = 64;
/** From this many screen pixels for each of the image's, they are shown as squares. */
const SQUARE_PIXELS = 4;

const stage = byId('stage');
const canvas = stage.querySelector('canvas');

/** A zoom of 1 fits the stage. `x` and `y` are the image's center, from the stage's, in CSS pixels. */
let view = { zoom: 1, x: 0, y: 0 };

function setView(next) {
  view = next;
  canvas.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.zoom})`;
  canvas.classList.toggle('magnified', view.zoom > 1 && view.zoom * canvas.offsetWidth >= SQUARE_PIXELS * canvas.width);
  byId('zoom').textContent = view.zoom === 1 ? '' : `Zoom ${view.zoom.toFixed(1)}×`;
}

export const resetView = () => setView({ zoom: 1, x: 0, y: 0 });

export const panBy = (dx, dy) => setView({ ...view, x: view.x + dx, y: view.y + dy });

/** Zooms so that a point of the window, by default the stage's center, stays where it is. */
export function zoomBy(factor, point) {
  const { left, top, width, height } = stage.getBoundingClientRect();
  const [x, y] = point ? [point.x - left - width / 2, point.y - top - height / 2] : [0, 0];
  const zoom = Math.min(Math.max(view.zoom * factor, LEAST_ZOOM), MOST_ZOOM);
  const growth = zoom / view.zoom;
  setView({ zoom, x: x + (view.x - x) * growth, y: y + (view.y - y) * growth });
}

/** The column and row of the image at a point of the window, if it is on the image. */
export function pixelAt({ x, y }) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const column = Math.floor(((x - left) / width) * canvas.width);
  const row = Math.floor(((y - top) / height) * canvas.height);
  return column >= 0 && column < canvas.width && row >= 0 && row < canvas.height ? { column, row } : undefined;
}
