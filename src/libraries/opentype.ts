export { parse } from 'opentype.js';
