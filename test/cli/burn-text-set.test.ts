// Training sets, read by Python's own JSON and XML parsers and by Pillow.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encapsulated, imageFile } from '../builders/file.mjs';
import { fileOf, saved } from '../display/support.js';
import { dicomet, hasTools, isPosix, python, temporaryFolder } from '../support/outside.js';
import { interrupt } from './process.js';

function workplace() {
  const cwd = temporaryFolder();
  const folder = join(cwd, 'in');
  mkdirSync(folder);
  saved(fileOf(new Uint8Array(200 * 120), [], { rows: 120 }), 'a&<b>.dcm', folder);
  saved(fileOf(new Uint8Array(3 * 180 * 100).fill(230), [], { rows: 100, frames: 3 }), 'cine.dcm', folder);
  writeFileSync(join(folder, 'notes.txt'), 'Not an image');
  const burn = (...args) => dicomet(['burn-text', ...args], { cwd });
  return { cwd, burn, read: (name) => readFileSync(join(cwd, name)) };
}

/** For each image: its source and seed, whether all its changed pixels are in boxes, and whether each box is tight. */
const CHECK = `
import glob, json, numpy, sys
from xml.etree import ElementTree
from PIL import Image
folder, kind = sys.argv[1:]
def coco():
    data = json.load(open(folder + '/annotations.json'))
    for image in data['images']:
        boxes = [one['bbox'] for one in data['annotations'] if one['image_id'] == image['id']]
        yield image['file_name'], image['source'], image['seed'], boxes
def voc():
    for path in sorted(glob.glob(folder + '/annotations/*.xml')):
        root = ElementTree.parse(path)
        ends = [[int(box.findtext(key)) for key in ('xmin', 'ymin', 'xmax', 'ymax')] for box in root.iter('bndbox')]
        boxes = [[a - 1, b - 1, c - a + 1, d - b + 1] for a, b, c, d in ends]
        yield root.findtext('filename'), root.findtext('source/image'), int(root.findtext('source/seed')), boxes
def check(name, source, seed, boxes):
    changed = numpy.array(Image.open(f'{folder}/images/{name}')) != numpy.array(Image.open(f'{folder}/clean/{name}'))
    parts = [changed[y:y + h, x:x + w] for x, y, w, h in boxes]
    tight = [all(edge.any() for edge in (part[0], part[-1], part[:, 0], part[:, -1])) for part in parts]
    return dict(source=source, seed=seed, tight=tight, inside=bool(changed.sum() == sum(part.sum() for part in parts)))
print(json.dumps([check(*one) for one in globals()[kind]()]))`;

/** Its header is sound, so it is chosen, and fails only when it is decoded. */
const DAMAGED = imageFile({ rows: 99, columns: 99 }, encapsulated([new Uint8Array(8)]), { uid: '1.2.840.10008.1.2.5' });

describe('a training set', () => {
  test.skipIf(!isPosix)('has its count although files fail, and is the same after a kill', async () => {
    const { cwd, burn, read } = workplace();
    for (const name of ['bad1', 'bad2']) writeFileSync(join(cwd, 'in', name), DAMAGED);
    const { status, stderr } = burn('in', 'whole', '--count', '9', '--workers', '1');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/bad.: not written.*9 files written/s)]);
    const { images } = JSON.parse(read('whole/annotations.json'));
    expect(images.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(readdirSync(join(cwd, 'whole/images'))).toEqual(images.map((image) => image.file_name));
    const args = ['in', 'broken', '--count', '9', '--workers', '0'];
    await interrupt(['burn-text', ...args], cwd, 'broken/clean/', 'SIGKILL');
    expect(burn(...args, '--resume').stderr).toBe(stderr);
    expect(String(read('broken/annotations.json'))).toBe(String(read('whole/annotations.json')));
  });

  test('ends when every file has failed', () => {
    const { cwd, burn } = workplace();
    writeFileSync(join(cwd, 'bad'), DAMAGED);
    expect(burn('bad', 'set', '--count', '3').stderr).toMatch(/0 files written, 3 failed/);
  });

  test.skipIf(!hasTools('pydicom')).each(['coco', 'voc'])('has its count of images, twins and %s boxes', (kind) => {
    const { cwd, burn } = workplace();
    expect(burn('in', 'set', '--count', '6', '--labels', kind)).toMatchObject({ status: 0 });
    const images = python(CHECK, join(cwd, 'set'), kind);
    expect(images).toMatchObject(new Array(6).fill({ inside: true, tight: [true, true, true] }));
    expect(new Set(images.map(({ seed }) => seed)).size).toBe(6);
    expect(images.map(({ source }) => source).sort()).toEqual(
      ['a&<b>.dcm', 'cine.dcm'].flatMap((one) => [one, one, one]),
    );
  });

  test('is the same on threads, and one image can be made again from its labels', () => {
    const { burn, read } = workplace();
    burn('in', 'one', '--count', '4', '--seed', '3', '--workers', '0');
    burn('in', 'two', '--count', '4', '--seed', '3', '--workers', '2');
    expect(String(read('two/annotations.json'))).toBe(String(read('one/annotations.json')));
    const { source, seed, frame, file_name: name } = JSON.parse(read('one/annotations.json')).images[3];
    burn(join('in', source), 'again.png', '--seed', String(seed), '--frame', String(frame));
    expect(read('again.png').equals(read(`two/images/${name}`))).toBe(true);
  });

  test('has one image for each file by default, and is not replaced unasked', () => {
    const { cwd, burn } = workplace();
    expect(burn('in', 'set').stderr).toMatch(/2 files written, 0 failed, 1 skipped/);
    expect(burn('in', 'set')).toMatchObject({ status: 1, stderr: expect.stringMatching(/exists.*--overwrite/) });
    expect(burn('in', 'set.png').stderr).toMatch(/must be a folder/);
    expect(burn('in', 'other', '--dry-run').status).toBe(0);
    expect(readdirSync(cwd)).toEqual(['in', 'set']);
  });
});
