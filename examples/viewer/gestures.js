// What the mouse, a finger and the keys do.
import { byId } from './dom.js';
import { chooseNeighbor } from './series-list.js';
import { step, togglePlay } from './slices.js';
import { dragWindow, pointAt, resetDisplay, toggleInvert } from './viewport.js';
import { panBy, resetView, zoomBy } from './zoom.js';

/** A drag or a turn of the wheel by this many pixels doubles the zoom. */
const ZOOM_SCALE = 200;
const ZOOM_STEP = Math.SQRT2;
const PAGE = 10;

const stage = byId('stage');
const pointOf = ({ clientX: x, clientY: y }) => ({ x, y });

/** Each takes the point where a drag starts, and gives what to do with a move from one point to the next. */
const TOOLS = {
  window(start) {
    const adjust = dragWindow();
    return (to) => adjust(to.x - start.x, to.y - start.y);
  },
  pan: () => (to, from) => panBy(to.x - from.x, to.y - from.y),
  zoom: (start) => (to, from) => zoomBy(2 ** ((from.y - to.y) / ZOOM_SCALE), start),
};

/** Where each pointer that is down was last, by its id. */
const pointers = new Map();
let drag;

function toolFor({ button, shiftKey }) {
  if (button === 1 || shiftKey) return 'pan';
  return button === 2 ? 'zoom' : byId('tool').value;
}

/** One finger has moved while the other stayed, so their middle has moved half as far. */
function pinch(to, from, other) {
  const spread = ({ x, y }) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
  panBy((to.x - from.x) / 2, (to.y - from.y) / 2);
  zoomBy(spread(to) / spread(from), { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 });
}

stage.onpointerdown = (event) => {
  pointers.set(event.pointerId, pointOf(event));
  stage.setPointerCapture(event.pointerId);
  drag = pointers.size === 1 ? TOOLS[toolFor(event)](pointOf(event)) : undefined;
  pointAt(pointOf(event));
};

stage.onpointermove = (event) => {
  const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
  if (from) {
    const other = [...pointers.values()].find((point) => point !== from);
    pointers.set(event.pointerId, to);
    if (other) pinch(to, from, other);
    else drag?.(to, from);
  }
  pointAt(to);
};

stage.onlostpointercapture = ({ pointerId }) => pointers.delete(pointerId);
// A finger leaves as it lifts, and its value should stay to be read.
stage.onpointerleave = ({ pointerType }) => pointerType === 'touch' || pointAt(undefined);
stage.oncontextmenu = (event) => event.preventDefault();
stage.ondblclick = resetView;

stage.addEventListener(
  'wheel',
  (event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as the wheel with Ctrl.
    if (event.ctrlKey || event.metaKey) zoomBy(2 ** (-event.deltaY / ZOOM_SCALE), pointOf(event));
    else step(Math.sign(event.deltaY));
  },
  { passive: false },
);

function reset() {
  resetView();
  resetDisplay();
}

byId('reset').onclick = reset;

const KEYS = {
  ArrowUp: () => step(-1),
  ArrowDown: () => step(1),
  PageUp: () => step(-PAGE),
  PageDown: () => step(PAGE),
  Home: () => step(-Infinity),
  End: () => step(Infinity),
  ArrowLeft: () => chooseNeighbor(-1),
  ArrowRight: () => chooseNeighbor(1),
  ' ': togglePlay,
  '+': () => zoomBy(ZOOM_STEP),
  '=': () => zoomBy(ZOOM_STEP),
  '-': () => zoomBy(1 / ZOOM_STEP),
  i: toggleInvert,
  r: reset,
};

/** Whether the element with the focus has a use of its own for a key. */
function isTaken({ key, target }) {
  if (target.id === 'slice') return key.startsWith('Arrow');
  // The buttons of the series leave the space bar to the player, since Enter chooses them too.
  const isPressed = key === ' ' && target.matches('button:not(nav *)');
  return isPressed || target.closest('input, select, dialog, [role=tabpanel]') !== null;
}

addEventListener('keydown', (event) => {
  const { key, ctrlKey, metaKey, altKey } = event;
  const action = KEYS[key.length === 1 ? key.toLowerCase() : key];
  if (!action || ctrlKey || metaKey || altKey || isTaken(event) || document.querySelector('main').hidden) return;
  event.preventDefault();
  action();
});
