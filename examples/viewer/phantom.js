// A head made of ellipsoids, in a cube from -1 to 1: x to the patient's left, y to the back, z up.

/** What each scanner sees: Hounsfield units for CT, and a T2-like signal for MR. */
const TISSUES = {
  air: { CT: -1000, MR: 0 },
  scalp: { CT: 25, MR: 620 },
  bone: { CT: 1100, MR: 60 },
  fluid: { CT: 6, MR: 1000 },
  gray: { CT: 42, MR: 520 },
  white: { CT: 28, MR: 340 },
  lesion: { CT: 68, MR: 820 },
};

/** Later shapes cover earlier ones. `turn` is about z, and `folds` ripples the outline. */
const SHAPES = [
  { tissue: 'scalp', radii: [0.73, 0.9, 0.86] },
  { tissue: 'bone', radii: [0.7, 0.87, 0.83] },
  { tissue: 'fluid', radii: [0.655, 0.82, 0.78] },
  { tissue: 'gray', radii: [0.635, 0.8, 0.76], folds: 0.012 },
  { tissue: 'white', radii: [0.53, 0.68, 0.64], folds: 0.09 },
  { tissue: 'fluid', radii: [0.008, 0.24, 0.7], at: [0, -0.57, 0] },
  { tissue: 'fluid', radii: [0.008, 0.22, 0.7], at: [0, 0.59, 0] },
  { tissue: 'gray', radii: [0.075, 0.16, 0.22], at: [0.2, -0.04, 0], turn: 0.25 },
  { tissue: 'fluid', radii: [0.045, 0.17, 0.3], at: [0.075, -0.2, 0.05], turn: -0.35 },
  { tissue: 'fluid', radii: [0.04, 0.15, 0.26], at: [0.13, 0.26, 0], turn: 0.6 },
  { tissue: 'lesion', radii: [0.06, 0.07, 0.16], at: [0.34, 0.3, 0], isSingle: true },
].map(({ at = [0, 0, 0], turn = 0, ...shape }) => ({ ...shape, at, cos: Math.cos(turn), sin: Math.sin(turn) }));

function contains({ radii, at, cos, sin, folds, isSingle }, x, y, z) {
  const dx = (isSingle ? x : Math.abs(x)) - at[0];
  const dy = y - at[1];
  const u = (dx * cos - dy * sin) / radii[0];
  const v = (dx * sin + dy * cos) / radii[1];
  const w = (z - at[2]) / radii[2];
  const squared = u * u + v * v + w * w;
  if (!folds || Math.abs(squared - 1) > 4 * folds) return squared < 1;
  const angle = Math.atan2(v, u);
  return Math.sqrt(squared) < 1 + folds * (Math.sin(15 * angle + 9 * w) + 0.5 * Math.sin(26 * angle - 7 * w));
}

/** Softens edges as a scanner does, toward the neighbors that are `step` pixels away. */
const blurred = (pixels, step) =>
  pixels.map((value, i) => (2 * value + (pixels[i - step] ?? value) + (pixels[i + step] ?? value)) / 4);

/** One axial slice of `size` by `size` pixels, for the modality 'CT' or 'MR'. */
export function phantomSlice(modality, size, z) {
  const pixels = new Int16Array(size * size);
  for (let i = 0; i < pixels.length; i++) {
    const x = (2 * (i % size) + 1) / size - 1;
    const y = (2 * Math.floor(i / size) + 1) / size - 1;
    let shape = contains(SHAPES[0], x, y, z) ? SHAPES.length - 1 : -1;
    while (shape > 0 && !contains(SHAPES[shape], x, y, z)) shape--;
    pixels[i] = TISSUES[shape < 0 ? 'air' : SHAPES[shape].tissue][modality];
  }
  return blurred(blurred(pixels, 1), size);
}
