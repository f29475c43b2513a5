import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import {
  copyImage,
  createImage,
  decodeFrame,
  deriveImage,
  frameGeometry,
  renderFrame,
  replacePixels,
  transcode,
  write,
} from '../../src/index.js';
import { hasTools } from '../support/outside.js';
import { failure, rewrite, samplesOf, saved, slope } from './support.js';

const SC = '1.2.840.10008.5.1.4.1.1.7';
const pixels = (Type, frames = 1, more = {}) => ({
  rows: 8,
  columns: 6,
  data: slope(Type, 48 * frames * (more.samplesPerPixel ?? 1), more.bitsStored),
  ...more,
});
const KINDS = [
  ['bytes', pixels(Uint8Array), SC],
  ['signed words', pixels(Int16Array, 1, { bitsStored: 12 }), SC],
  ['inverted words', pixels(Uint16Array, 1, { photometric: 'MONOCHROME1' }), SC],
  ['32-bit integers', pixels(Uint32Array), SC],
  ['color', pixels(Uint8Array, 1, { samplesPerPixel: 3 }), SC],
  ['one frame of bits', pixels(Uint8Array, 1, { bitsStored: 1 }), `${SC}.1`],
  ['frames of bits', pixels(Uint8Array, 3, { bitsStored: 1 }), `${SC}.1`],
  ['frames of bytes', pixels(Uint8Array, 3), `${SC}.2`],
  ['frames of words', pixels(Uint16Array, 3, { bitsStored: 12 }), `${SC}.3`],
  ['frames of color', pixels(Uint8Array, 3, { samplesPerPixel: 3 }), `${SC}.4`],
  ['frames of signed words', pixels(Int16Array, 3, { bitsStored: 12 }), '1.2.840.10008.5.1.4.1.1.30'],
  ['frames of few bits in words', pixels(Uint16Array, 3, { bitsStored: 6 }), `${SC}.3`],
  ['floats', pixels(Float32Array), '1.2.840.10008.5.1.4.1.1.30'],
  ['frames of doubles', pixels(Float64Array, 3), '1.2.840.10008.5.1.4.1.1.30'],
];

const ct = () =>
  rewrite(
    createImage(pixels(Int16Array, 1, { bitsStored: 12 }), {
      SOPClassUID: '1.2.840.10008.5.1.4.1.1.2',
      SpecificCharacterSet: 'ISO_IR 100',
      Modality: 'CT',
      ImageType: ['ORIGINAL', 'PRIMARY', 'AXIAL'],
      PatientName: 'Doe^Zoé',
      PatientID: 'P1',
      PatientPosition: 'HFS',
      BodyPartExamined: 'HEAD',
      FrameOfReferenceUID: '1.2.3',
      PositionReferenceIndicator: null,
      PixelSpacing: [0.5, 0.5],
      ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
      ImagePositionPatient: [0, 0, 0],
      SliceThickness: 1,
      KVP: 120,
      AcquisitionNumber: 1,
      RescaleIntercept: -1024,
      RescaleSlope: 1,
      LargestImagePixelValue: 2047,
    }),
  );
const uids = (image) =>
  ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'].map((keyword) => image.get(keyword));
const sharedUids = (a, b) => uids(a).map((uid, i) => uid === uids(b)[i]);
const references = (image) => image.get('SourceImageSequence').map((item) => item.get('ReferencedSOPInstanceUID'));
const throwing = (code) => expect.objectContaining(failure(code));

describe('createImage', () => {
  it.each(KINDS)('holds %s in the class that fits', async (_, given, sopClass) => {
    const image = await rewrite(createImage(given));
    expect([image.get('SOPClassUID'), await samplesOf(image)]).toEqual([sopClass, [...given.data]]);
    expect(sharedUids(image, createImage(given))).toEqual([false, false, false]);
  });

  it.each([
    ['invalid-argument', { rows: 0 }],
    ['invalid-argument', { columns: 70000 }],
    ['invalid-argument', { rows: 7 }],
    ['invalid-argument', { frames: 2 }],
    ['invalid-argument', { data: [1, 2] }],
    ['invalid-argument', { photometric: 'RGB' }],
    ['invalid-argument', { bitsStored: 9 }],
    ['invalid-value', { bitsStored: 7 }],
    ['missing-attribute', { photometric: 'PALETTE COLOR' }],
    ['missing-attribute', { photometric: 'MONOCHROME1', rows: 4 }],
  ])('refuses with %s: %j', (code, change) => {
    expect(() => createImage({ ...pixels(Uint8Array), ...change })).toThrow(throwing(code));
  });

  it('refuses attributes that would misdescribe the pixels', () => {
    expect(() => createImage(pixels(Uint8Array), { Rows: 6 })).toThrow(throwing('invalid-argument'));
  });
});

describe('from other images', () => {
  it('replacePixels keeps class, geometry and study', async () => {
    const source = await transcode(await ct(), 'rle');
    const frame = await decodeFrame(source);
    const data = frame.data.map((value) => value >> 1);
    const image = await rewrite(replacePixels(source, { data, rows: 8, columns: 6 }, { SeriesDescription: 'Halved' }));
    expect([await samplesOf(image), image.get('BitsStored'), image.get('PixelSpacing')]).toEqual([
      [...data],
      12,
      [0.5, 0.5],
    ]);
    expect([image.get('SOPClassUID'), image.get('ImageType')]).toEqual([
      source.get('SOPClassUID'),
      ['DERIVED', 'PRIMARY', 'AXIAL'],
    ]);
    expect([sharedUids(image, source), references(image)]).toEqual([
      [true, false, false],
      [source.get('SOPInstanceUID')],
    ]);
    expect(image.has('LargestImagePixelValue')).toBe(false);
    expect(await samplesOf(source)).toEqual([...frame.data]);
    expect(replacePixels(source, pixels(Int16Array)).get('BitsStored')).toBe(16);
  });

  it('replacePixels refuses pixels of which the attributes would be untrue', async () => {
    const source = await ct();
    for (const other of [pixels(Uint8Array), pixels(Int16Array, 2), { ...pixels(Int16Array), rows: 6, columns: 8 }]) {
      expect(() => replacePixels(source, other)).toThrow(throwing('invalid-argument'));
    }
  });

  it('deriveImage takes patient, study and loss, and refers to every source', async () => {
    const first = await ct();
    const second = await transcode(first, 'jpeg-2000', { lossy: true });
    const image = await rewrite(deriveImage([first, second], pixels(Uint8Array)));
    expect([image.get('PatientName'), image.get('ImageType'), image.get('LossyImageCompression')]).toEqual([
      'Doe^Zoé',
      ['DERIVED', 'SECONDARY'],
      '01',
    ]);
    expect([sharedUids(image, first), references(image)]).toEqual([
      [true, false, false],
      [first, second].map((one) => uids(one)[2]),
    ]);
    expect([image.has('PixelSpacing'), image.has('RescaleIntercept')]).toEqual([false, false]);
    for (const sources of [[], [first, second.set('PatientID', 'P2')]]) {
      expect(() => deriveImage(sources, pixels(Uint8Array))).toThrow(throwing('invalid-argument'));
    }
  });

  it('copyImage keeps the pixels as they are stored', async () => {
    const source = await rewrite(await ct(), { transferSyntax: 'jpeg-lossless' });
    const image = await rewrite(copyImage(source, { ImageComments: 'Reviewed' }));
    expect([image.element('PixelData').bytes, image.get('ImageType')[0]]).toEqual([
      source.element('PixelData').bytes,
      'ORIGINAL',
    ]);
    expect([sharedUids(image, source), image.meta.get('MediaStorageSOPInstanceUID')]).toEqual([
      [true, true, false],
      uids(image)[2],
    ]);
  });
});

describe.skipIf(!hasTools('dciodvfy'))('dciodvfy finds no error', () => {
  async function errorsIn(image, options?) {
    const { stderr } = spawnSync('dciodvfy', [saved(await write(image, options))], { encoding: 'utf8' });
    expect(stderr).toMatch(/^(\w*Image|ParametricMap)$/m);
    return stderr.split('\n').filter((line) => /Error|Abort/.test(line));
  }

  // It cannot read 32-bit integer pixels at all.
  it.each(KINDS.filter(([name]) => name !== '32-bit integers'))('in a new or derived image of %s', async (_, given) => {
    expect(await errorsIn(createImage(given))).toEqual([]);
    expect(await errorsIn(deriveImage(await ct(), given))).toEqual([]);
  });

  it('in a volume with geometry, a rescale and a window', async () => {
    const attributes = {
      PixelSpacing: [0.5, 0.5],
      SliceThickness: 2,
      ImagePositionPatient: [1, 2, 3],
      RescaleIntercept: -1024,
      WindowCenter: 40,
      WindowWidth: 400,
    };
    const volume = createImage(pixels(Int16Array, 3), attributes);
    expect(await errorsIn(volume)).toEqual([]);
    expect(frameGeometry(volume, 2)).toMatchObject({ position: [1, 2, 7], spacing: [0.5, 0.5] });
  });

  it('in changed and unchanged pixels', async () => {
    expect(await errorsIn(replacePixels(await ct(), pixels(Int16Array)))).toEqual([]);
    expect(await errorsIn(copyImage(await ct()))).toEqual([]);
  });

  it.each(['rle', 'jpeg-baseline', 'jpeg-lossless', 'jpeg-ls', 'jpeg-2000', 'jpeg-2000-lossless'])(
    'in color frames in %s',
    async (transferSyntax) => {
      expect(
        await errorsIn(createImage(pixels(Uint8Array, 3, { samplesPerPixel: 3 })), { transferSyntax, lossy: true }),
      ).toEqual([]);
    },
  );
});

describe('a window on rescaled values', () => {
  it.each([1, 2])('shows the same grays in an image of %i frames, whichever class that takes', async (frames) => {
    const data = Int16Array.from({ length: 4 * frames }, (_, i) => [480, 500, 520, 540][i % 4]);
    const attributes = { RescaleIntercept: -1000, RescaleSlope: 2, WindowCenter: 0, WindowWidth: 101 };
    const image = await rewrite(createImage({ data, rows: 1, columns: 4 }, attributes));
    // PS3.3 section C.11.2.1.2.1 for -40, 0, 40 and 80.
    expect([...(await renderFrame(image, 0, { channels: 1 })).data]).toEqual([27, 129, 231, 255]);
  });
});
