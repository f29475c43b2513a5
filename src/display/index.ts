export { type FrameGeometry, frameAttribute, frameGeometry } from './functional-groups.js';
export { applyPalette, type Palette, readPalette } from './palette.js';
