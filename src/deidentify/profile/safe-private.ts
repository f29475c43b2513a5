// The private elements that the safe-private option keeps (PS3.15 E.3.10).

import { makeTag } from '../../standard/tag.js';
import type { VR } from '../../standard/vr.js';
import type { PrivateRow } from './row.js';
import { SAFE_PRIVATE_ROWS } from './safe-private.generated.js';

export const CSA_CREATOR = 'SIEMENS CSA HEADER';

/** What dcm2niix reads beyond Table E.3.10-1: slice geometry, timing, phase encoding and diffusion. The manual lists them. */
const CONVERTER_ROWS: readonly PrivateRow[] = [
  [CSA_CREATOR, 0x0029, '10OB 20OB'],
  ['SIEMENS MR HEADER', 0x0019, '0AUS 18IS 28FD 29FD'],
  ['SIEMENS MR HEADER', 0x0051, '0BLO 11LO'],
  ['SIEMENS MR SDS 01', 0x0021, '09LO 5ACS 5BCS 5CCS FESQ'],
  ['SIEMENS MR SDI 02', 0x0021, '04DS 06LO 1CIS 42IS 53FD 58SH 75CS FESQ'],
  ['GEMS_ACQU_01', 0x0019, '9CLO A2SL A9DS B3DS BBDS BCDS BDDS DFDS E0DS'],
  ['GEMS_RELA_01', 0x0021, '4FSS 5EDS'],
  ['GEMS_PARM_01', 0x0043, '2CSS 2FSS 30SS 83DS B6LO'],
  ['Philips MR Imaging DD 001', 0x2005, '71FL 72FL 73FL 78FL 79FL 7AFL A0FL B0FL B1FL B2FL'],
  ['Philips MR Imaging DD 005', 0x2005, '0FSQ 12IS 13IS 29CS'],
  ['Philips MR Imaging DD 006', 0x2005, '96IS'],
  ['Image Private Header', 0x0065, '05SH 09FD 0DSH 37FD 50DS 51SQ 58IS'],
];

/** The VR of each safe element, by its tag with the block as zero. */
type SafeElements = ReadonlyMap<number, VR>;

let elementsByCreator: Map<string, Map<number, VR>> | undefined;

export const listSafePrivate = (): readonly PrivateRow[] => [...SAFE_PRIVATE_ROWS, ...CONVERTER_ROWS];

function unpack(): Map<string, Map<number, VR>> {
  const creators = new Map<string, Map<number, VR>>();
  for (const [creator, group, list] of listSafePrivate()) {
    const elements = creators.get(creator.toUpperCase()) ?? new Map<number, VR>();
    for (const one of list.split(' '))
      elements.set(makeTag(group, Number.parseInt(one.slice(0, 2), 16)), one.slice(2) as VR);
    creators.set(creator.toUpperCase(), elements);
  }
  return creators;
}

/** Older Philips scanners spell their creators in capitals, so case is ignored. */
export function safeElementsOf(creator: string): SafeElements | undefined {
  elementsByCreator ??= unpack();
  return elementsByCreator.get(creator.toUpperCase());
}
