export { spreadChannels, toLuma } from '../display/channels';
export { gather, toIndices } from '../display/lookup';
export { ramp, rescale, setRamp } from '../display/ramp';
export { findRange } from '../display/range';
export { addRow, filterRow } from '../display/resize';
export { setPadding } from '../display/samples';
export { scratchBase } from '../scratch';
