import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createImage, decodeFrame, parse, TransferSyntax, write } from '../../../src/index.js';
import { createFileWriter, open, writeFile } from '../../../src/node/index.js';
import { temporaryFolder } from '../../support/outside.js';
import { failure, samplesOf, saved, slope } from '../../write/support.js';

const data = slope(Uint16Array, 3 * 200 * 200);
const image = () => createImage({ data, rows: 200, columns: 200 });
const frame = (index) => data.subarray(40000 * index, 40000 * (index + 1));

describe('writeFile', () => {
  it('replaces a file only when asked, even the one that it reads from', async () => {
    const original = await write(image());
    const folder = temporaryFolder();
    const path = saved(original, folder);
    const dataset = (await open(path)).set('PatientName', 'Doe^Jane');
    await expect(writeFile(path, dataset)).rejects.toMatchObject(failure('file-exists'));
    await writeFile(path, dataset, { overwrite: true });
    expect(Buffer.compare(readFileSync(path), await write(parse(original).set('PatientName', 'Doe^Jane')))).toBe(0);
    expect(readdirSync(folder)).toEqual(['file.dcm']);
  });

  it('leaves nothing behind when it fails', async () => {
    const source = saved(await write(image()));
    const dataset = await open(source);
    const folder = temporaryFolder();
    truncateSync(source, 1000);
    await expect(writeFile(join(folder, 'a.dcm'), dataset)).rejects.toMatchObject(failure('source-changed'));
    await expect(writeFile(join(folder, 'no/a.dcm'), image())).rejects.toMatchObject(failure('write-failed'));
    await expect(writeFile(undefined, image())).rejects.toMatchObject(failure('invalid-argument'));
    expect(readdirSync(folder)).toEqual([]);
  });

  it('transcodes a large image in one pass, to the bytes of write', async () => {
    const dataset = createImage({
      data: new Uint16Array(20 * 2 ** 20).map((_, i) => i >> 9),
      rows: 1024,
      columns: 1024,
    });
    const file = await write(dataset);
    let read = 0;
    const counted = async (at, length) => {
      read += length;
      return file.slice(at, at + length);
    };
    const path = join(temporaryFolder(), 'a.dcm');
    await writeFile(path, await open({ size: file.length, read: counted }), { transferSyntax: 'rle' });
    expect(read).toBeLessThan(file.length * 1.01);
    expect(Buffer.compare(readFileSync(path), await write(dataset, { transferSyntax: 'rle' }))).toBe(0);
    expect((await decodeFrame(await open(path), 19)).data[0]).toBe(19 << 11);
  });

  it('follows the choice for pixels past the longest value', async () => {
    const folder = temporaryFolder();
    const path = join(folder, 'a.dcm');
    const compressed = parse(await write(image(), { transferSyntax: 'rle' }));
    const options = { transferSyntax: 'explicit', maxPixelDataSize: 160000 };
    await expect(writeFile(path, compressed, options)).rejects.toMatchObject(failure('limit-exceeded'));
    await writeFile(path, compressed, { ...options, oversize: 'encapsulate' });
    expect((await open(path)).transferSyntax).toBe(TransferSyntax['encapsulated-uncompressed']);
    await writeFile(path, image(), { ...options, oversize: 'split' });
    expect(readdirSync(folder).sort()).toEqual(['a-1.dcm', 'a-2.dcm', 'a.dcm']);
    expect(await samplesOf(await open(join(folder, 'a-2.dcm')))).toEqual([...frame(2)]);
  });
});

describe('createFileWriter', () => {
  const visible = (folder) => readdirSync(folder).filter((name) => !name.startsWith('.'));

  it('shows the file only once it is closed, with its offset table filled in', async () => {
    const [folder, dataset] = [temporaryFolder(), image()];
    const options = { transferSyntax: 'rle', extendedOffsetTable: true };
    const writer = await createFileWriter(join(folder, 'a.dcm'), dataset, options);
    for (let i = 0; i < 3; i++) await writer.writeFrame(frame(i));
    expect(visible(folder)).toEqual([]);
    await writer.close();
    expect(Buffer.compare(readFileSync(join(folder, 'a.dcm')), await write(dataset, options))).toBe(0);
    await expect(createFileWriter(join(folder, 'a.dcm'), dataset)).rejects.toMatchObject(failure('file-exists'));
  });

  it('leaves no part of a series that is not completed', async () => {
    const folder = temporaryFolder();
    const controller = new AbortController();
    const options = { oversize: 'split', maxPixelDataSize: 80000, signal: controller.signal };
    const writer = await createFileWriter((index) => join(folder, `${index}.dcm`), image(), options);
    for (let i = 0; i < 2; i++) await writer.writeFrame(frame(i));
    controller.abort();
    await expect(writer.writeFrame(frame(2))).rejects.toMatchObject(failure('aborted'));
    expect(readdirSync(folder)).toEqual([]);
  });
});

it('frames that straddle the blocks of the file writer come out whole, under a true offset table', async () => {
  const [frames, side] = [20, 701];
  const volume = createImage({ data: new Uint8Array(0), rows: side, columns: side, frames });
  const frame = new Uint8Array(side * side);
  for (const transferSyntax of ['explicit', 'rle']) {
    const path = join(temporaryFolder(), 'volume.dcm');
    const writer = await createFileWriter(path, volume, { transferSyntax });
    for (let index = 0; index < frames; index++) await writer.writeFrame(frame.fill(index));
    await writer.close();
    const written = parse(readFileSync(path), { strict: true });
    for (let index = 0; index < frames; index++) {
      expect(Buffer.compare((await decodeFrame(written, index)).data, frame.fill(index))).toBe(0);
    }
  }
});
