export { type AttributeDefinition, type AttributeKey, type Keyword, lookUpAttribute } from './dictionary.js';
export { formatTag } from './tag.js';
export { TransferSyntax, type TransferSyntaxName } from './transfer-syntax.js';
export { uidName } from './uid-name.js';
export type { VR } from './vr.js';
