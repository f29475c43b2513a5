// Decodes the tiles that are needed, and puts their samples in place.
import { DicomError } from '../../../base/dicom-error.js';
import { jpeg2000Kernel, Workspace } from '../../../wasm/jpeg-2000.js';
import { BUFFERS } from '../../../wasm/jpeg-2000-layout.js';
import type { DecodeContext } from '../codec.js';
import { intersect, isEmpty, subsample } from './area.js';
import type { Rows } from './band-rows.js';
import { damaged, type MainHeader } from './codestream.js';
import { FEW_PRECINCTS } from './frame.js';
import { type Raster, writeShare } from './output.js';
import { Packets } from './packets.js';
import type { CodedTile, Parameters } from './parameters.js';
import { listPrecincts } from './progression.js';
import { synthesize } from './synthesis.js';
import { countOf, divideTile, type Resolution, tileArea } from './tile.js';

/** Each is an object of over 100 bytes while its tile is decoded. */
const MOST_PRECINCTS_IN_TILE = 2 ** 18;
/** Each change of progression looks at every precinct of its tile. This many looks are allowed for each byte. */
const LOOKS_PER_BYTE = 64;

/** Refuses tiles that would cost far more than the stream's length, since each precinct needs a byte or more. */
function precinctCheck(streamLength: number): (components: readonly Resolution[][], parameters: Parameters) => void {
  const allowed = Math.max(FEW_PRECINCTS, streamLength);
  let [total, looks] = [0, 0];
  return (components, { changes }) => {
    const count = components.flat().reduce((sum, { precincts }) => sum + countOf(precincts), 0);
    total += count;
    looks += (count + 1) * changes.length;
    if (total > allowed) throw damaged('is too short for the precincts that it declares');
    if (count > MOST_PRECINCTS_IN_TILE || looks > LOOKS_PER_BYTE * allowed) {
      throw new DicomError('limit-exceeded', 'The JPEG 2000 stream has too many precincts or changes of progression');
    }
  };
}

/** Fills the rasters, leaving out the `reduce` finest levels. */
export function decodeTiles(
  tiles: readonly CodedTile[],
  header: MainHeader,
  streamLength: number,
  rasters: readonly Raster[],
  reduce: number,
  context: DecodeContext,
): void {
  const checkPrecincts = precinctCheck(streamLength);
  jpeg2000Kernel.use(BUFFERS, (scratch) => {
    for (const tile of tiles) {
      const { parameters } = tile;
      const area = tileArea(header, tile.index);
      const shares = rasters.map((raster) => {
        const [across, down] = header.components[raster.components[0]].steps;
        return intersect(subsample(area, across * 2 ** reduce, down * 2 ** reduce), raster.area);
      });
      if (shares.every(isEmpty)) continue;
      const components = divideTile(area, header, parameters);
      checkPrecincts(components, parameters);
      const kept = components.map((resolutions) => resolutions.slice(0, resolutions.length - reduce));
      const packets = new Packets(tile, context);
      packets.read(listPrecincts(area, components), ({ component, resolution }) => resolution < kept[component].length);
      rasters.forEach((raster, i) => {
        if (isEmpty(shares[i])) return;
        const workspace = new Workspace(scratch);
        const rowsOf = (component: number): Rows => synthesize(kept[component], shares[i], packets, workspace);
        writeShare({ raster, area: shares[i], header, parameters }, rowsOf, workspace);
      });
    }
  });
}
