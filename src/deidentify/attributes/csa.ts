// Rebuilds a Siemens CSA header from the fields that are known to be safe. The whole holds dates, UIDs and serial numbers.

import { DicomError } from '../../base/dicom-error.js';
import { type CsaField, encodeCsa, parseCsa } from '../../vendors/csa-format.js';

const NUMBER = /^[-+]?(\d{1,7}(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Geometry, timing and diffusion. Each of their items must be a number. */
const NUMBER_FIELDS = `NumberOfImagesInMosaic SliceNormalVector ProtocolSliceNumber MosaicRefAcqTimes TimeAfterStart
  SliceMeasurementDuration B_value B_matrix DiffusionGradientDirection PhaseEncodingDirectionPositive RealDwellTime
  BandwidthPerPixelPhaseEncode EchoLinePosition EchoColumnPosition EchoPartitionPosition MeasuredFourierLines
  Actual3DImaPartNumber SlicePosition_PCS FlowVenc SliceArrayConcatenations SliceResolution ReadoutOS`.split(/\s+/);

/** Text that the scanner composes, with the form that it must have. */
const TEXT_FIELDS: ReadonlyMap<string, RegExp> = new Map([
  ['AcquisitionMatrixText', /^\d{1,4}p?\*\d{1,4}[ sI]*$/],
  ['DiffusionDirectionality', /^(NONE|ISOTROPIC|DIRECTIONAL|BMATRIX)$/],
  ['ICE_Dims', /^(X|\d{1,4})(_(X|\d{1,4}))*$/],
  ['ImaPATModeText', /^[ps]\d\d?( [ps]\d\d?)?$/],
]);

const PROTOCOL_FIELD = 'MrPhoenixProtocol';
/** The settings of the protocol that describe the acquisition. Only those whose value is a number stay. */
const SETTINGS =
  /^(sSliceArray|sKSpace|sPat|sFastImaging|sDiffusion|sAsl|sWi[pP]MemBlock|sPrepPulses|sRSatArray|alT[REID]|lRepetitions|lContrasts|lDelayTimeInTR|ucReadOutMode|ucCoilCombineMode)\b[\w.[\]]{0,96}$/;

function cleanProtocol(protocol: string): string {
  const start = protocol.indexOf('### ASCCONV BEGIN');
  const lines = start < 0 ? [] : protocol.slice(start).split('\n');
  const settings = lines.flatMap((line) => {
    const [name, value = ''] = line.split('=').map((part) => part.trim());
    const isNumber = NUMBER.test(value) || /^0x[\da-f]{1,4}$/i.test(value);
    return isNumber && SETTINGS.test(name) ? [`${name}\t = \t${value}\n`] : [];
  });
  return `### ASCCONV BEGIN ###\n${settings.join('')}### ASCCONV END ###`;
}

function cleanField(field: CsaField): CsaField[] {
  const { name, items } = field;
  const vr = /^[A-Z]{2}$/.test(field.vr) ? field.vr : 'UN';
  if (name === PROTOCOL_FIELD) return [{ ...field, vr, items: items.slice(0, 1).map(cleanProtocol) }];
  const form = NUMBER_FIELDS.includes(name) ? NUMBER : TEXT_FIELDS.get(name);
  return form && items.every((item) => form.test(item)) ? [{ ...field, vr }] : [];
}

/** Undefined if the header cannot be read. */
export function rebuildCsa(bytes: Uint8Array): Uint8Array | undefined {
  try {
    return encodeCsa(parseCsa(bytes).flatMap(cleanField));
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}
