// Waveforms, such as ECGs and audio (PS3.3 section C.10.9).

import { checkObject } from '../base/arguments.js';
import { DicomError } from '../base/dicom-error.js';
import { phrase, quote } from '../base/phrase.js';
import { checkDataset } from '../dataset/check-dataset.js';
import type { Dataset } from '../dataset/dataset.js';
import type { DataElement } from '../dataset/element.js';
import { warnAbout } from '../dataset/report.js';
import { fetchBulkData, isCutOff } from '../dataset/store/load.js';
import { littleEndianBytes } from '../dataset/values/read-binary.js';
import { isInFragments, loadValue, malformed, type SignalOptions } from '../pixels/tables/lookup-table.js';

/** One signal of a waveform. */
export interface WaveformChannel {
  /** The values in `unit`: stored value × sensitivity × correction factor + baseline. Padding is NaN. */
  readonly samples: Float64Array;
  /** Its label, or else the name of its source, such as `Lead II`. */
  readonly label?: string;
  /** A UCUM code, such as `uV`. Without one the samples are in arbitrary units. */
  readonly unit?: string;
}

/** A multiplex group: channels that were sampled together. */
export interface Waveform {
  /** The signals, all of one length. */
  readonly channels: readonly WaveformChannel[];
  /** Samples per second. */
  readonly samplingFrequency: number;
  /** Multiplex Group Label, such as `RHYTHM`. */
  readonly label?: string;
  /** Milliseconds from the file's reference time to the first sample. */
  readonly timeOffset?: number;
}

const WAVEFORM_GROUP = 0x5400;

type SampleReader = (view: DataView, at: number) => number;
type Encoding = readonly [bits: number, read: SampleReader];

/** ITU-T G.711, to the scale of 16-bit audio. */
function expandMuLaw(byte: number): number {
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + 132) << ((code >> 4) & 7)) - 132;
  return code & 128 ? 0 - magnitude : magnitude;
}

/** DICOM stores A-law without the inversion of even bits that telephone lines use (PS3.3 section C.10.9.1.5). */
function expandALaw(code: number): number {
  const segment = (code >> 4) & 7;
  const step = ((code & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 256) << (segment - 1);
  return code & 128 ? magnitude : -magnitude;
}

const ENCODINGS: Readonly<Record<string, Encoding>> = {
  SB: [8, (view, at) => view.getInt8(at)],
  UB: [8, (view, at) => view.getUint8(at)],
  MB: [8, (view, at) => expandMuLaw(view.getUint8(at))],
  AB: [8, (view, at) => expandALaw(view.getUint8(at))],
  SS: [16, (view, at) => view.getInt16(at, true)],
  US: [16, (view, at) => view.getUint16(at, true)],
  SL: [32, (view, at) => view.getInt32(at, true)],
  UL: [32, (view, at) => view.getUint32(at, true)],
  SV: [64, (view, at) => Number(view.getBigInt64(at, true))],
  UV: [64, (view, at) => Number(view.getBigUint64(at, true))],
};

function required<Value>(value: Value | undefined, keyword: string): Value {
  if (value === undefined) throw new DicomError('missing-attribute', `The waveform has no ${keyword}`);
  return value;
}

function viewOf(element: DataElement): DataView {
  const { buffer, byteOffset, length } = littleEndianBytes(element);
  return new DataView(buffer, byteOffset, length);
}

function encodingOf(item: Dataset, data: DataElement): Encoding {
  const name = required(item.get('WaveformSampleInterpretation'), 'WaveformSampleInterpretation');
  if (!Object.hasOwn(ENCODINGS, name)) {
    throw new DicomError('unsupported', phrase`The waveform's sample interpretation ${quote(name)} is unknown`);
  }
  const [bits] = ENCODINGS[name];
  const allocated = item.get('WaveformBitsAllocated') ?? bits;
  if (allocated !== bits) throw malformed(data, `${name} samples have ${bits} bits, but ${allocated} are allocated`);
  return ENCODINGS[name];
}

function shapeOf(item: Dataset, data: DataElement, size: number): [channels: number, samples: number] {
  const channels = required(item.get('NumberOfWaveformChannels'), 'NumberOfWaveformChannels');
  const samples = required(item.get('NumberOfWaveformSamples'), 'NumberOfWaveformSamples');
  const length = channels * samples * size;
  const shape = `${channels} channels of ${samples} samples`;
  if (isCutOff(data)) throw new DicomError('truncated', 'The file is cut off inside its waveform');
  if (![channels, samples].every((count) => Number.isInteger(count) && count > 0) || data.length < length) {
    throw malformed(data, `${data.length} bytes cannot be ${shape}`);
  }
  if (data.length > length + 1) warnAbout(data, 'value-length', `longer than ${shape}; the rest was ignored`);
  return [channels, samples];
}

function scaleChannel(samples: Float64Array, definition: Dataset | undefined): WaveformChannel {
  const sensitivity = definition?.get('ChannelSensitivity') ?? 1;
  const correction = definition?.get('ChannelSensitivityCorrectionFactor') ?? 1;
  const baseline = definition?.get('ChannelBaseline') ?? 0;
  for (let i = 0; i < samples.length; i++) samples[i] = samples[i] * sensitivity * correction + baseline;
  const label = definition?.get('ChannelLabel') ?? definition?.get('ChannelSourceSequence')?.[0]?.get('CodeMeaning');
  return { samples, label, unit: definition?.get('ChannelSensitivityUnitsSequence')?.[0]?.get('CodeValue') };
}

async function readWaveform(item: Dataset, options: SignalOptions): Promise<Waveform> {
  const data = required(item.element('WaveformData'), 'WaveformData');
  const samplingFrequency = required(item.get('SamplingFrequency'), 'SamplingFrequency');
  const [bits, read] = encodingOf(item, data);
  const size = bits / 8;
  const [channelCount, sampleCount] = shapeOf(item, data, size);
  const definitions = item.get('ChannelDefinitionSequence') ?? [];
  if (definitions.length < channelCount) {
    const problem = `${definitions.length} of ${channelCount} channels are defined; the rest are unscaled`;
    warnAbout(data, 'assumed-attribute', problem);
  }
  await loadValue(data, options);
  if (isInFragments(data)) throw malformed(data, 'it is in fragments');
  const view = viewOf(data);
  const paddingElement = item.element('WaveformPaddingValue');
  const padding = paddingElement && paddingElement.length >= size ? read(viewOf(paddingElement), 0) : undefined;
  const channels = Array.from({ length: channelCount }, (_, channel) => {
    const samples = new Float64Array(sampleCount);
    for (let i = 0; i < sampleCount; i++) {
      const value = read(view, (i * channelCount + channel) * size);
      samples[i] = value === padding ? Number.NaN : value;
    }
    return scaleChannel(samples, definitions[channel]);
  });
  const [label, timeOffset] = [item.get('MultiplexGroupLabel'), item.get('MultiplexGroupTimeOffset')];
  return { channels, samplingFrequency, label, timeOffset };
}

/** Every multiplex group of the Waveform Sequence, with its channels scaled to their units. */
export async function readWaveforms(dataset: Dataset, options: SignalOptions = {}): Promise<Waveform[]> {
  checkDataset(dataset);
  checkObject(options);
  await fetchBulkData(dataset, (tag) => tag >>> 16 === WAVEFORM_GROUP, options.signal);
  const waveforms: Waveform[] = [];
  for (const item of dataset.get('WaveformSequence') ?? []) waveforms.push(await readWaveform(item, options));
  return waveforms;
}
