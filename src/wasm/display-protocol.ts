// Sample types, as the display kernels know them. Shared with assembly/display.

export const SAMPLE_U8 = 0;
export const SAMPLE_I8 = 1;
export const SAMPLE_U16 = 2;
export const SAMPLE_I16 = 3;
export const SAMPLE_U32 = 4;
export const SAMPLE_I32 = 5;
export const SAMPLE_U64 = 6;
export const SAMPLE_I64 = 7;
export const SAMPLE_F32 = 8;
export const SAMPLE_F64 = 9;
