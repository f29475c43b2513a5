import { describe, expect, test } from 'vitest';
import { open, parse, readWaveforms } from '../../src/index.js';
import { BIG_ENDIAN, EXPLICIT, element, IMPLICIT, item, part10, sequence } from '../builders/file.mjs';
import { corpusFile, corpusPath, hasCorpus, hasTools } from '../support/outside.js';
import { base64Of, codesOf, pydicomArray, ramp, saved } from './support.js';

const code = (tag, value, meaning) =>
  sequence(tag, [item([element(0x00080100, 'SH', value), element(0x00080104, 'LO', meaning)])]);
const channel = (sensitivity, correction, baseline) =>
  item([
    code(0x003a0208, '2:2', 'Lead II'),
    element(0x003a0210, 'DS', sensitivity),
    code(0x003a0211, 'uV', 'microvolt'),
    element(0x003a0212, 'DS', correction),
    element(0x003a0213, 'DS', baseline),
  ]);

function waveformFile(interpretation, data, { channels = [item([])], encoding = EXPLICIT, ...stated } = {}) {
  const { count = channels.length, bits = data.BYTES_PER_ELEMENT * 8, samples = data.length / count, padding } = stated;
  const vr = bits === 8 ? 'OB' : 'OW';
  const group = [
    element(0x003a0005, 'US', count),
    element(0x003a0010, 'UL', samples),
    element(0x003a001a, 'DS', 500),
    element(0x003a0020, 'SH', 'RHYTHM'),
    sequence(0x003a0200, channels),
    element(0x54001004, 'US', bits),
    element(0x54001006, 'CS', interpretation),
    ...(padding ? [element(0x5400100a, vr, padding)] : []),
    element(0x54001010, vr, data),
  ];
  return part10([element(0x00080060, 'CS', 'ECG'), sequence(0x54000100, [item(group)])], encoding);
}

const firstChannel = async (dataset) => (await readWaveforms(dataset))[0].channels[0].samples;

test.each([EXPLICIT, IMPLICIT, BIG_ENDIAN])('channels are scaled, then offset, in $uid', async (encoding) => {
  const options = { channels: [channel(2, 1.5, 100), item([])], padding: Int16Array.of(-32768), encoding };
  const dataset = parse(waveformFile('SS', Int16Array.of(1, -2, -32768, 300), options));
  expect(await readWaveforms(dataset)).toEqual([
    {
      label: 'RHYTHM',
      samplingFrequency: 500,
      channels: [
        { label: 'Lead II', unit: 'uV', samples: Float64Array.of(103, Number.NaN) },
        { samples: Float64Array.of(-2, 300) },
      ],
    },
  ]);
  expect(codesOf(dataset)).toEqual([]);
});

test.each([
  ['MB', [0xff, 0x80, 0x00, 0xfe], [0, 32124, -32124, 8]],
  ['AB', [0x80, 0x00, 0xff, 0x7f], [8, -8, 32256, -32256]],
])('%s is expanded by G.711', async (interpretation, codes, expected) => {
  expect([...(await firstChannel(parse(waveformFile(interpretation, Uint8Array.from(codes)))))]).toEqual(expected);
});

test('a long waveform is read from the source', async () => {
  const dataset = await open(new Blob([waveformFile('UL', ramp(Uint32Array, 50000))]));
  expect((await firstChannel(dataset)).at(-1)).toBe(49999);
});

test.each([
  ['SS', { samples: 4e9 }, 'malformed'],
  ['SS', { count: 0, samples: 1 }, 'malformed'],
  ['SB', {}, 'malformed'],
  ['XX', {}, 'unsupported'],
])('%s with %j is refused', async (interpretation, stated, code) => {
  const dataset = parse(waveformFile(interpretation, new Int16Array(4), stated));
  await expect(readWaveforms(dataset)).rejects.toMatchObject({ code });
});

test.each([
  [{ samples: 2 }, 'value-length'],
  [{ count: 2 }, 'assumed-attribute'],
])('%j is warned about', async (stated, warning) => {
  const dataset = parse(waveformFile('SS', new Int16Array(4), stated));
  expect([(await firstChannel(dataset)).length, codesOf(dataset)]).toEqual([2, [warning]]);
});

test('a dataset without waveforms has none', async () => {
  expect(await readWaveforms(parse(part10([element(0x00080060, 'CS', 'CT')])))).toEqual([]);
});

describe.runIf(hasTools('pydicom'))('equal to pydicom', () => {
  const joined = ({ channels }) => base64Of(Float64Array.from(channels.flatMap(({ samples }) => [...samples])));

  // Baselines are 0, because pydicom 2 adds them before it scales.
  test.each([
    ['SB', Int8Array],
    ['UB', Uint8Array],
    ['SS', Int16Array],
    ['US', Uint16Array],
    ['SL', Int32Array],
    ['UL', Uint32Array],
    ['SV', BigInt64Array],
    ['UV', BigUint64Array],
  ])('%s', async (interpretation, Type) => {
    const data = Type.from([-100, -1, 0, 1, 77, 70000].map(Type.name.startsWith('Big') ? BigInt : Number));
    const file = waveformFile(interpretation, data, { channels: [channel(1.25, 0.98, 0), channel(3, 1, 0)] });
    expect(joined((await readWaveforms(parse(file)))[0])).toBe(pydicomArray(saved(file), 'ds.waveform_array(0).T'));
  });

  test.runIf(hasCorpus('pydicom/waveform_ecg.dcm')).each([0, 1])('group %i of a 12-lead ECG', async (group) => {
    const name = 'pydicom/waveform_ecg.dcm';
    const ours = joined((await readWaveforms(parse(corpusFile(name))))[group]);
    expect(ours === pydicomArray(corpusPath(name), `ds.waveform_array(${group}).T`)).toBe(true);
  });
});
