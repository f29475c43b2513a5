// convert, edit, frames, dump and bench on an archive, a zip, a cine and a mammogram. pydicom, GDCM and Pillow read the results.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Lists `files(folder)` as relative paths. `some` thins a long list out, since pydicom takes milliseconds a file. */
const PRELUDE = `import sys, os, json, hashlib, numpy, pydicom
from PIL import Image
def files(folder):
    return sorted(os.path.relpath(os.path.join(top, name), folder) for top, _, names in os.walk(folder) for name in names)
def some(names):
    return names[::max(len(names) // 500, 1)]
def pixels(*path):
    return pydicom.dcmread(os.path.join(*path)).pixel_array
`;

export default async (site) => {
  const at = (name) => join(site.folder, name);
  const check = (source, ...args) => site.python(`${PRELUDE}${source}\nprint('true')`, ...args);
  const remove = (...names) => {
    for (const name of names) rmSync(at(name), { recursive: true, force: true });
  };
  const linesOf = (name) => readFileSync(at(name), 'utf8').trimEnd().split('\n');
  const archive = await site.archive();

  await site.step('convert an archive to RLE, with a report', async () => {
    await site.dicomet('convert', archive.path, 'rle', '--syntax', 'rle', '--report', 'report.jsonl');
    assert.equal(linesOf('report.jsonl').filter((line) => JSON.parse(line).kind === 'written').length, archive.files);
    await check(
      `source, output = sys.argv[1:]
assert files(source) == files(output)
for name in some(files(source)):
    assert pydicom.dcmread(os.path.join(output, name)).file_meta.TransferSyntaxUID == pydicom.uid.RLELossless
    assert (pixels(source, name) == pixels(output, name)).all()`,
      archive.path,
      at('rle'),
    );
  });

  await site.step('convert --dry-run of a list, under --base', async () => {
    const paths = linesOf('report.jsonl').map((line) => JSON.parse(line).path);
    writeFileSync(at('list.txt'), paths.join('\n'));
    const said = await site.dicomet('convert', '--files-from', 'list.txt', 'none', '--base', archive.path, '--dry-run');
    assert.equal(said.trimEnd().split('\n').length, archive.files);
    assert(!readdirSync(site.folder).includes('none'));
  });

  await site.step('edit an archive in place, and into a folder', async () => {
    await site.dicomet('edit', 'rle', '--set', 'InstitutionName=General', '--in-place');
    await site.dicomet('edit', 'rle', '--delete', 'PatientName', '--out', 'edited');
    await check(
      `source, output = sys.argv[1:]
assert files(source) == files(output)
for name in some(files(source)):
    data = pydicom.dcmread(os.path.join(output, name))
    assert data.InstitutionName == 'General' and 'PatientName' not in data
    assert (pixels(source, name) == data.pixel_array).all()`,
      archive.path,
      at('edited'),
    );
    remove('rle', 'edited');
  });

  for (const format of ['json', 'xml']) {
    await site.step(`convert an archive to ${format} and back`, async () => {
      await site.dicomet('convert', archive.path, 'text', '--to', format);
      await site.dicomet('convert', 'text', 'back', '--from', format);
      await check(
        `source, output = sys.argv[1:]
assert [name + '.dcm' for name in files(source)] == files(output)
for name in some(files(source)):
    first, second = pydicom.dcmread(os.path.join(source, name)), pydicom.dcmread(os.path.join(output, name + '.dcm'))
    assert (first.SOPInstanceUID, first.PatientName, first.PixelData) == (second.SOPInstanceUID, second.PatientName, second.PixelData)`,
        archive.path,
        at('back'),
      );
      remove('text', 'back');
    });
  }

  await site.step('frames of an archive, as arrays and as thumbnails', async () => {
    await site.dicomet('frames', archive.path, '--out', 'arrays', '--format', 'npy');
    await site.dicomet('frames', archive.path, '--out', 'small', '--size', '8', '--reduce', 'auto', '--window', 'auto');
    await check(
      `source, arrays, small = sys.argv[1:]
assert len(files(source)) == len(files(arrays)) == len(files(small))
for name in some(files(source)):
    assert (numpy.load(os.path.join(arrays, name + '-0000.npy')) == pixels(source, name)).all()
    assert Image.open(os.path.join(small, name + '-0000.png')).convert('L').size == (8, 8)`,
      archive.path,
      at('arrays'),
      at('small'),
    );
    remove('arrays', 'small');
  });

  await site.step('dump an archive', async () => {
    const text = await site.dicomet('dump', archive.path, '--tag', 'SOPInstanceUID');
    assert.equal(new Set(text.match(/SOPInstanceUID .*/g)).size, archive.files);
    writeFileSync(at('all.json'), await site.dicomet('dump', archive.path, '--json', '--tag', 'SOPInstanceUID'));
    await check(
      `found = {pydicom.Dataset.from_json(one).SOPInstanceUID for one in json.load(open(sys.argv[2]))}
assert len(found) == len(files(sys.argv[1]))
assert all(pydicom.dcmread(os.path.join(sys.argv[1], name)).SOPInstanceUID in found for name in some(files(sys.argv[1])))`,
      archive.path,
      at('all.json'),
    );
  });

  await site.step('convert a zip to lossless JPEG', async () => {
    const zip = await site.zip();
    await site.dicomet('convert', zip.path, 'unzipped', '--syntax', 'jpeg-lossless');
    await check(
      `import subprocess, zipfile
zipped, output, plain = zipfile.ZipFile(sys.argv[1]), sys.argv[2], sys.argv[3]
names = sorted(name for name in zipped.namelist() if not name.endswith('/'))
assert names == files(output)
for name in names[::max(len(names) // 20, 1)]:
    subprocess.run(['dcmdjpeg', os.path.join(output, name), plain], check=True)
    assert (pixels(plain) == pydicom.dcmread(zipped.open(name)).pixel_array).all()`,
      zip.path,
      at('unzipped'),
      at('plain.dcm'),
    );
    remove('unzipped');
  });

  const cine = await site.cine();
  await site.step('convert and edit a cine', async () => {
    await site.dicomet('convert', cine.path, 'cine.dcm', '--syntax', 'jpeg-lossless');
    await site.dicomet('edit', 'cine.dcm', '--set', 'PatientID=1', '--in-place');
    await site.run('dcmdjpeg', at('cine.dcm'), at('plain.dcm'));
    await check(
      `digest = lambda path: hashlib.md5(pydicom.dcmread(path).PixelData).digest()
assert digest(sys.argv[1]) == digest(sys.argv[2])
assert pydicom.dcmread(sys.argv[2], stop_before_pixels=True).PatientID == '1'`,
      cine.path,
      at('plain.dcm'),
    );
    remove('plain.dcm');
  });

  await site.step('frames of a cine', async () => {
    await site.dicomet('frames', 'cine.dcm', '--out', 'pictures');
    await check(
      `frames, names = pixels(sys.argv[1]), files(sys.argv[2])
assert len(names) == len(frames)
for index in range(0, len(names), 7):
    assert (numpy.asarray(Image.open(os.path.join(sys.argv[2], names[index]))) == frames[index]).all()`,
      cine.path,
      at('pictures'),
    );
    remove('cine.dcm', 'pictures');
  });

  await site.step('a mammogram as raw values, a negative and a reduced array, and under bench', async () => {
    const { path } = await site.mammogram();
    await site.dicomet('frames', path, '--out', 'raw', '--format', 'raw', '--frame', '0');
    await site.dicomet('frames', path, '--out', 'negative', '--bits', '16', '--invert', '--gray', '--no-overlays');
    await site.dicomet('frames', path, '--out', 'reduced', '--format', 'npy', '--reduce', '2');
    await check(
      `whole = pixels(sys.argv[1])
only = lambda folder: os.path.join(folder, files(folder)[0])
assert open(only(sys.argv[2]), 'rb').read() == whole.tobytes()
assert numpy.asarray(Image.open(only(sys.argv[3]))).shape == whole.shape
reduced = numpy.load(only(sys.argv[4]))
assert reduced.shape == tuple(-(-side // 4) for side in whole.shape) and abs(reduced.mean() - whole.mean()) < whole.mean() / 100`,
      path,
      ...['raw', 'negative', 'reduced'].map(at),
    );
    assert(JSON.parse(await site.dicomet('bench', path, '--json', '--time', '20')).microseconds.render.median > 0);
  });
};
