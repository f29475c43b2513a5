export const BOLD = 'node_modules/@expo-google-fonts/arimo/700Bold/Arimo_700Bold.ttf';

/** The least rectangle that holds every pixel in which two images differ. */
export function changedRectangle(before, after, width, channels = 1) {
  const pixels = [...after.keys()].filter((i) => after[i] !== before[i]).map((i) => Math.floor(i / channels));
  const [columns, rows] = [pixels.map((pixel) => pixel % width), pixels.map((pixel) => Math.floor(pixel / width))];
  const [x, y] = [Math.min(...columns), Math.min(...rows)];
  return { x, y, width: Math.max(...columns) + 1 - x, height: Math.max(...rows) + 1 - y };
}
