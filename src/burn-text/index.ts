export { type BurnedText, type BurnTextOptions, burnText } from './burn.js';
export { drawText } from './draw.js';
export type { DrawTextOptions, TextBox } from './layout.js';
export {
  type Choice,
  type Placement,
  parseTextPlan,
  type RandomKind,
  type Spread,
  type TextEntry,
  type TextPlan,
} from './plan.js';
