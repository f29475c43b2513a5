// The groups of overlay planes, and the element numbers within each (PS3.3 sections C.9.2 and C.9.3).

export const overlayGroups = (): number[] => Array.from({ length: 16 }, (_, i) => 0x6000 + 2 * i);

export const ROWS = 0x0010;
export const COLUMNS = 0x0011;
export const FRAMES = 0x0015;
export const DESCRIPTION = 0x0022;
export const TYPE = 0x0040;
export const ORIGIN = 0x0050;
export const FIRST_FRAME = 0x0051;
export const BITS_ALLOCATED = 0x0100;
export const BIT_POSITION = 0x0102;
export const LOCATION = 0x0200;
export const LABEL = 0x1500;
export const DATA = 0x3000;
