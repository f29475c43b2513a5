import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { python, temporaryFolder } from '../support/outside.js';

/** Writes what `toNifti` gives into a new folder. */
export async function saved(files) {
  const folder = temporaryFolder();
  const list = [];
  for await (const file of files) {
    const path = join(folder, file.name);
    writeFileSync(path, file.bytes);
    for (const table of file.bval ? ['bval', 'bvec'] : [])
      writeFileSync(path.replace(/nii(\.gz)?$/, table), file[table]);
    list.push({ ...file, path });
  }
  return list;
}

const COMPARE = `
import json, os, sys, numpy, nibabel
def read(path):
    image = nibabel.load(path)
    stem = path.split('.nii')[0]
    table = None
    if os.path.exists(stem + '.bvec'):
        axes = image.affine[:3, :3] / numpy.linalg.norm(image.affine[:3, :3], axis=0)
        # FSL reverses the first axis of a right-handed image.
        signs = numpy.diag([-1 if numpy.linalg.det(axes) > 0 else 1, 1, 1])
        table = numpy.loadtxt(stem + '.bval'), axes @ signs @ numpy.loadtxt(stem + '.bvec')
    return image, nibabel.as_closest_canonical(image), table
def distance(a, b, shape):
    corners = numpy.array([[x, y, z, 1] for x in (0, shape[0]) for y in (0, shape[1]) for z in (0, shape[2])]).T
    return float(numpy.abs((a - b) @ corners).max())
def compare(ours, theirs, sign):
    (image, a, our_table), (_, b, their_table) = read(ours), read(theirs)
    same = {
        'voxels': a.shape == b.shape and bool(numpy.allclose(a.get_fdata(), b.get_fdata(), rtol=1e-6)),
        'affine': distance(a.affine, b.affine, a.shape) < 0.1,
        'qform': distance(image.get_qform(), image.get_sform(), image.shape) < 0.1,
        'table': our_table is None and their_table is None,
    }
    if our_table and their_table:
        weighted = their_table[0] > 0
        cosines = sign * (our_table[1] * their_table[1]).sum(axis=0)[weighted & our_table[1].any(axis=0)]
        lengths = [numpy.linalg.norm(table[1], axis=0)[weighted] for table in (our_table, their_table)]
        same['table'] = bool(numpy.allclose(our_table[0], their_table[0], rtol=1e-4) and numpy.allclose(*lengths, atol=0.01) and (cosines > 0.998).all())
    return [name for name, holds in same.items() if not holds]
print(json.dumps([compare(*pair) for pair in json.loads(sys.argv[1])]))`;

/** For each pair of paths and the sign between their gradients, what nibabel finds to differ in one orientation. */
export const differences = (pairs) => python(COMPARE, JSON.stringify(pairs));
