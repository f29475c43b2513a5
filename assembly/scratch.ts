/** Where static data ends. TypeScript lays out everything above it. */
export function scratchBase(): usize {
  return __heap_base;
}
