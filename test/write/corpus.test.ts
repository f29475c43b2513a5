import { describe, expect, it } from 'vitest';
import { decodeFrame, frameCount, parse, transcode, write } from '../../src/index.js';
import { corpusFile, corpusNames, hasCorpus, isWholeCorpus } from '../support/outside.js';

/** Faults that the reader has no need to repair, and that the writer mends. */
function hasQuietFault(dataset, file) {
  const pixels = dataset.element('PixelData');
  const isOddDeflate = dataset.transferSyntax === '1.2.840.10008.1.2.1.99' && file.length % 2 === 1;
  return isOddDeflate || (pixels?.fragments !== undefined && pixels.vr === 'OW');
}

function* wholeFiles() {
  for (const name of corpusNames().filter((one) => !/truncated|no_meta\.dcm/.test(one))) {
    const file = corpusFile(name);
    yield [name, file, parse(file)];
  }
}

describe.skipIf(!hasCorpus())('the corpus', { timeout: 300000 }, () => {
  it('comes out byte for byte, or else mended and with equal values', async () => {
    let checked = 0;
    for (const [name, file, dataset] of wholeFiles()) {
      checked++;
      const isConformant = dataset.warnings.length === 0 && !hasQuietFault(dataset, file);
      const written = await write(dataset);
      if (isConformant) expect(Buffer.compare(written, file), name).toBe(0);
      else {
        expect(parse(written).warnings, name).toEqual([]);
        expect(parse(written).equals(dataset), name).toBe(true);
      }
    }
    expect(checked).toBeGreaterThanOrEqual(isWholeCorpus ? 381 : 100);
  });

  it.each(['implicit', 'big-endian', 'rle'])('keeps the last frame of its smaller images in %s', async (syntax) => {
    let checked = 0;
    for (const [name, file, dataset] of wholeFiles()) {
      const last = frameCount(dataset) - 1;
      const frame = file.length < 150000 && (await decodeFrame(dataset, last).catch(() => undefined));
      if (!frame || (syntax === 'rle' && !dataset.has('PixelData'))) continue;
      const { data } = await decodeFrame(parse(await write(await transcode(dataset, syntax))), last);
      expect(data.constructor, name).toBe(frame.data.constructor);
      expect(Buffer.compare(Buffer.from(data.buffer), Buffer.from(frame.data.buffer)), name).toBe(0);
      checked++;
    }
    expect(checked).toBeGreaterThanOrEqual(isWholeCorpus ? 198 : 75);
  });
});
