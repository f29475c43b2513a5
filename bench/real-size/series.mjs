// Volumes and NIfTI files of a long series, of a zip, and of an archive. nibabel and pydicom read the results.
import assert from 'node:assert/strict';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const VOLUME_BY_PYDICOM = `
import hashlib, json, pathlib, sys, numpy, pydicom
def rescaled(one):
    return (one.pixel_array * float(one.get('RescaleSlope', 1)) + float(one.get('RescaleIntercept', 0))).astype('f4')
paths = sorted(pathlib.Path(sys.argv[1]).iterdir(), key=lambda path: float(pydicom.dcmread(path, stop_before_pixels=True).ImagePositionPatient[2]))
digest = hashlib.sha256()
for path in paths:
    digest.update(rescaled(pydicom.dcmread(path)))
print(json.dumps([digest.hexdigest(), [float(value) for value in pydicom.dcmread(paths[0]).ImagePositionPatient]]))`;

const VOLUME_BY_NIBABEL = `
import hashlib, json, sys, numpy, nibabel
image = nibabel.load(sys.argv[1])
digest = hashlib.sha256(numpy.ascontiguousarray(image.get_fdata(dtype='f4').T))
print(json.dumps([digest.hexdigest(), (image.affine[:3, 3] * [-1, -1, 1] + 0).tolist()]))`;

const SLICES_BY_NIBABEL = `
import json, pathlib, sys, numpy, nibabel
print(sum(int(numpy.prod(nibabel.load(path).dataobj.get_unscaled().shape[2:])) for path in pathlib.Path(sys.argv[1]).glob('*.nii')))`;

/** In a process of its own, so that its peak memory is that of the load. */
const LOAD = `
const [entry, path, options] = process.argv.slice(1);
require(entry).loadVolume(path, JSON.parse(options)).then(async ({ data, origin }) => {
  const { peakMemory } = await import('${new URL('../peak-memory.mjs', import.meta.url)}');
  const beyond = (peakMemory() - data.byteLength) / 2 ** 20;
  console.log(JSON.stringify([require('node:crypto').createHash('sha256').update(data).digest('hex'), origin, beyond]));
});`;

export default async function series(site) {
  const { path } = await site.series();
  const [digest, origin] = site.python(VOLUME_BY_PYDICOM, path);
  const check = ([found, place]) => {
    assert.equal(found, digest);
    assert.ok(
      place.every((value, axis) => Math.abs(value - origin[axis]) < 0.01),
      `the origin is ${place}`,
    );
  };

  for (const options of [{}, { workers: 2 }]) {
    await site.step(`loadVolume with ${JSON.stringify(options)}`, async () => {
      const result = JSON.parse(
        site.run(process.execPath, '-e', LOAD, site.require.resolve('dicomet/node'), path, JSON.stringify(options)),
      );
      check(result);
      console.log(`    peak memory: the volume and ${Math.round(result[2])} MB`);
    });
  }

  const out = join(site.folder, 'out');
  for (const flags of [['--strict'], ['--overwrite', '--workers', '2'], ['--gzip']]) {
    await site.step(`nifti ${flags.join(' ')}`, async () => {
      const [written] = site.dicomet('nifti', path, '--out', out, ...flags).split('\t');
      check(site.python(VOLUME_BY_NIBABEL, written));
    });
  }

  for (const input of ['zip', 'archive']) {
    await site.step(`nifti of the ${input}`, async () => {
      rmSync(out, { recursive: true, force: true });
      const { path: source, files } = await site[input]();
      const lines = site.dicomet('nifti', source, '--out', out).trim().split('\n');
      assert.equal(readdirSync(out).filter((name) => name.endsWith('.nii')).length, lines.length);
      assert.equal(site.python(SLICES_BY_NIBABEL, out), files);
    });
  }
}
