export type { Vector3 } from '../../base/vector.js';
