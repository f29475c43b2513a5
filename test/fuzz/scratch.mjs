// Gets hold of the kernels' memories, so that they can be filled as an earlier patient's file would have filled them.
// Import this before dicomet.

const instances = [];

WebAssembly.Instance = class extends WebAssembly.Instance {
  constructor(...args) {
    super(...args);
    if (this.exports.scratchBase) instances.push(this.exports);
  }
};

export function fillScratch(marker) {
  for (const { memory, scratchBase } of instances) new Uint8Array(memory.buffer).fill(marker, scratchBase());
  return instances.length;
}
