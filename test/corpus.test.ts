import { describe, expect, test } from 'vitest';
import { DicomError, decodeFrame, frameCount, load, open, parse } from '../src/index.js';
import { codesOf } from './support/expect.js';
import { corpusFile, corpusNames, hasCorpus, isWholeCorpus } from './support/outside.js';

describe.skipIf(!hasCorpus())('the corpus', () => {
  test('every file opens and decodes, or is refused clearly', async () => {
    const refusals = {};
    for (const name of corpusNames()) {
      try {
        const dataset = parse(corpusFile(name));
        if (frameCount(dataset) > 0) await decodeFrame(dataset, frameCount(dataset) - 1);
      } catch (error) {
        expect(error).toBeInstanceOf(DicomError);
        refusals[name] = error.code;
      }
    }
    expect(corpusNames().length).toBeGreaterThanOrEqual(isWholeCorpus ? 384 : 60);
    const expected = {
      // A delimiter was written over the image size in its codestream.
      'pydicom/JPEG2000-embedded-sequence-delimiter.dcm': 'limit-exceeded',
      'pydicom/MR_truncated.dcm': 'truncated',
      // These two have Pixel Data and no Rows.
      'pydicom/meta_missing_tsyntax.dcm': 'missing-attribute',
      'pydicom/nested_priv_SQ.dcm': 'missing-attribute',
      // A stray byte stands before its first element.
      'pydicom/no_meta.dcm': 'not-dicom',
    };
    const present = Object.entries(expected).filter(([name]) => corpusNames().includes(name));
    expect(refusals).toEqual(Object.fromEntries(present));
  });

  test('a Blob gives the dataset and the warnings that a buffer does', async () => {
    const names = corpusNames().filter((one) => one !== 'pydicom/no_meta.dcm');
    expect(names.length).toBeGreaterThanOrEqual(isWholeCorpus ? 383 : 60);
    for (const name of names) {
      const bytes = corpusFile(name);
      const [parsed, opened] = [parse(bytes), await open(new Blob([bytes]))];
      expect(opened.warnings, name).toEqual(parsed.warnings);
      await load(opened);
      expect(opened.equals(parsed), name).toBe(true);
    }
  });

  // The answer for this file is what ITU T.81 makes of its stream, and is noise: its writer ran predictor 6 on signed
  // samples. `dcmdjpeg` gives -32768 to 32767 with a mean step of 5,995 between neighbors; `dcmdjpeg +w6` gives a
  // CT image, -2000 to 4095 with a step of 35.
  test.runIf(isWholeCorpus)('a file whose listed pixels are noise is at least warned about', async () => {
    const dataset = parse(corpusFile('pylibjpeg-data/JPEGLossless_1s_1f_i_16_16_bad.dcm'));
    await decodeFrame(dataset, 0);
    expect(codesOf(dataset)).toEqual(['stream-sign']);
  });
});
