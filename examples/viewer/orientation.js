// The letters at the edges of the image, which say what part of the patient lies that way.
import { frameGeometry } from './dicomet/index.js';
import { byId } from './dom.js';

/** The two ends of each axis of the patient's coordinates (PS3.3 section C.7.6.2.1.1). */
const AXES = ['RL', 'AP', 'FH'];
/** An axis that counts for less than this in a direction gets no letter. */
const LEAST_SHARE = 0.25;

function lettersOf(direction) {
  const axes = [0, 1, 2].filter((axis) => Math.abs(direction[axis]) >= LEAST_SHARE);
  axes.sort((a, b) => Math.abs(direction[b]) - Math.abs(direction[a]));
  return axes.map((axis) => AXES[axis][Number(direction[axis] > 0)]).join('');
}

function opposite(letters) {
  return Array.from(letters, (letter) => AXES.find((axis) => axis.includes(letter)).replace(letter, '')).join('');
}

/** The letters to the right and at the bottom. Animals on four legs have other axes, and get none. */
export function orientationOf(dataset, index) {
  if (dataset.get('AnatomicalOrientationType') === 'QUADRUPED') return undefined;
  const { orientation } = frameGeometry(dataset, index);
  if (orientation) return [orientation.slice(0, 3), orientation.slice(3)].map(lettersOf);
  const stated = dataset.get('PatientOrientation');
  return stated?.length === 2 && stated.every((letters) => /^[RLAPFH]{1,3}$/.test(letters)) ? stated : undefined;
}

export function showOrientation([right, bottom] = ['', '']) {
  const edges = { right, bottom, left: opposite(right), top: opposite(bottom) };
  for (const [edge, letters] of Object.entries(edges)) byId(`edge-${edge}`).textContent = letters;
}
