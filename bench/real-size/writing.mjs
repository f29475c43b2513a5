// A mammogram and a cine through the encoders, pictures and documents in and out, and a training set.
import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The largest and the mean error of a file's pixels. pydicom reads plain pixels, and hands HTJ2K to OpenJPH, JPEG XL
 * to libjxl and other streams to GDCM. Of long files, every frame's presence and some frames' values are checked.
 */
const ERRORS = `
import json, subprocess, sys, numpy, pydicom
from pydicom.encaps import encapsulate, generate_pixel_data_frame
from pydicom.pixel_data_handlers import convert_color_space
from PIL import Image
import zlib
source, output = (pydicom.dcmread(path) for path in sys.argv[1:3])
count = int(source.get('NumberOfFrames', 1))
expected = source.pixel_array.reshape(count, -1)
syntax = output.file_meta.TransferSyntaxUID
def decode(stream):
    if syntax.endswith(('.98', '.8.1')):
        return numpy.frombuffer(stream if syntax.endswith('.98') else zlib.decompress(stream, -15), expected.dtype)
    if '.4.11' in syntax:
        path = sys.argv[2] + '.npy'
        open(path + '.jxl', 'wb').write(stream)
        subprocess.run(['djxl', path + '.jxl', path], check=True, capture_output=True)
        return numpy.rint(numpy.load(path).clip(0, 1) * (2 ** source.BitsStored - 1))
    if '.4.20' in syntax:
        path = sys.argv[2] + ('.ppm' if source.SamplesPerPixel > 1 else '.pgm')
        open(path + '.j2c', 'wb').write(stream)
        subprocess.run(['ojph_expand', '-i', path + '.j2c', '-o', path], check=True, capture_output=True)
        return numpy.frombuffer(open(path, 'rb').read()[-expected[0].nbytes:], expected.dtype.newbyteorder('>'))
    output.NumberOfFrames, output.PixelData = 1, encapsulate([stream])
    output._pixel_id = None
    pixels = output.pixel_array
    return convert_color_space(pixels, 'YBR_FULL', 'RGB') if 'FULL' in output.PhotometricInterpretation else pixels
is_plain = not output['PixelData'].is_undefined_length
frames = output.pixel_array.reshape(count, -1) if is_plain else list(generate_pixel_data_frame(output.PixelData, count))
assert len(frames) == count
errors = [abs((frames[i] if is_plain else decode(frames[i])).ravel().astype('i4') - expected[i]) for i in {*range(0, count, 97), count - 1}]
print(json.dumps([max(int(one.max()) for one in errors), max(float(one.mean()) for one in errors) / 2 ** source.BitsStored]))`;

const MAKE_PICTURES = `
import sys, numpy, pydicom
from PIL import Image
deep = pydicom.dcmread(sys.argv[1]).pixel_array
photo = Image.fromarray((deep[..., None] * [1 / 64, 1 / 80, 1 / 100]).astype('u1'))
Image.fromarray(deep).save(sys.argv[2] + '/deep.png', compress_level=1)
photo.save(sys.argv[2] + '/color.png', compress_level=1)
photo.save(sys.argv[2] + '/photo.jpg')
photo.save(sys.argv[2] + '/report.pdf')
print(0)`;

const SAME_PICTURE = `
import json, sys, numpy
from PIL import Image
print(json.dumps(bool(numpy.array_equal(*(numpy.array(Image.open(path)) for path in sys.argv[1:])))))`;

/** The number of images, and of those whose changed pixels are not just those of three boxes. */
const CHECK_SET = `
import collections, json, pathlib, sys, numpy
from xml.etree import ElementTree
from PIL import Image
folder, boxes = pathlib.Path(sys.argv[1]), collections.defaultdict(list)
for path in folder.glob('annotations/*.xml'):
    for box in ElementTree.parse(path).iter('bndbox'):
        left, top, right, bottom = (int(box.findtext(key)) for key in ('xmin', 'ymin', 'xmax', 'ymax'))
        boxes[path.stem + '.png'].append([left - 1, top - 1, right - left + 1, bottom - top + 1])
for path in folder.glob('annotations.json'):
    coco = json.load(open(path))
    names = {image['id']: image['file_name'] for image in coco['images']}
    for one in coco['annotations']:
        boxes[names[one['image_id']]].append(one['bbox'])
def is_wrong(name):
    marked, clean = (numpy.array(Image.open(folder / kind / name)).astype('i4') for kind in ('images', 'clean'))
    change = abs(marked - clean)
    parts = [change[y:y + h, x:x + w] for x, y, w, h in boxes[name]]
    return len(parts) != 3 or min(part.max() for part in parts) < 50 or sum(part.sum() for part in parts) != change.sum()
print(json.dumps([len(boxes), int(sum(map(is_wrong, boxes)))]))`;

const EXACT = [
  ...['implicit', 'big-endian', 'deflated', 'deflated-frames', 'encapsulated-uncompressed', 'rle', 'jpeg-lossless'],
  ...['jpeg-ls-lossless', 'jpeg-2000-lossless', 'htj2k-lossless', 'htj2k-lossless-rpcl', 'jpeg-xl-lossless'],
];
const LOSSY = ['jpeg-ls', 'jpeg-2000', 'htj2k', 'jpeg-xl', 'jpeg-baseline'];
/** Baseline JPEG holds only 8 bits. */
const FOR_MAMMOGRAM = [...EXACT, ...LOSSY].filter((syntax) => syntax !== 'jpeg-baseline');

async function transcodeAll(site, name, path, syntaxes) {
  const output = join(site.folder, 'output.dcm');
  for (const syntax of syntaxes) {
    const isLossy = LOSSY.includes(syntax);
    await site.step(`the ${name} in ${syntax}`, () => {
      site.dicomet('convert', path, output, '--overwrite', '--syntax', syntax, ...(isLossy ? ['--lossy'] : []));
      const [largest, mean] = site.python(ERRORS, path, output);
      assert.ok(
        isLossy ? mean < 0.01 : largest === 0,
        `the largest error is ${largest}, and the mean ${mean} of the range`,
      );
    });
  }
  rmSync(output, { force: true });
}

async function convertMedia(site, mammogram) {
  site.python(MAKE_PICTURES, mammogram, site.folder);
  for (const name of ['deep.png', 'color.png', 'photo.jpg', 'report.pdf']) {
    await site.step(`${name} to DICOM and back`, () => {
      const [original, dicom, back] = [name, `${name}.dcm`, `back-${name}`].map((one) => join(site.folder, one));
      site.dicomet('convert', original, dicom);
      assert.doesNotMatch(site.run('sh', '-c', 'dciodvfy "$0" 2>&1', dicom), /^Error/m);
      site.dicomet('convert', dicom, back);
      assert.ok(
        name.endsWith('.pdf')
          ? readFileSync(back).equals(readFileSync(original))
          : site.python(SAME_PICTURE, original, back),
      );
    });
  }
}

async function makeTrainingSets(site) {
  const { path } = await site.series();
  const plan = join(site.folder, 'plan.json');
  writeFileSync(plan, JSON.stringify({ texts: [{ random: ['name', 'id', 'date'], count: 3, size: [10, 16] }] }));
  for (const [labels, count, ...flags] of [
    ['coco', site.scaled(5000), '--size', '256x256'],
    ['voc', site.scaled(500), '--bits', '16', '--plan', plan],
  ]) {
    await site.step(`a training set of ${count} images with ${labels} boxes`, () => {
      site.dicomet('burn-text', path, labels, '--count', String(count), '--labels', labels, ...flags);
      assert.deepEqual(site.python(CHECK_SET, join(site.folder, labels)), [count, 0]);
    });
  }
}

export default async function writing(site) {
  const mammogram = (await site.mammogram()).path;
  await transcodeAll(site, 'mammogram', mammogram, FOR_MAMMOGRAM);
  await convertMedia(site, mammogram);
  await makeTrainingSets(site);
  await transcodeAll(site, 'cine', (await site.cine()).path, [...EXACT, ...LOSSY]);
}
