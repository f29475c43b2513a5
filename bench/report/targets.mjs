// What each row should reach. `least` and `toward` are ratios of the peer's figure to ours; `most` limits our own.
const OVERHEAD = { least: 1 / 1.05, text: '≤5% added' };

const TARGETS = [
  { workload: 'Index a whole file', peer: 'dicom-parser', least: 15, toward: 30 },
  { workload: 'Parse and read 20 attributes', peer: 'dicom-parser', least: 5, toward: 10 },
  { workload: 'The same through the drop-in', peer: 'dicom-parser', least: 2 },
  { workload: 'Convert every value', peer: 'dcmjs', least: 5, toward: 10 },
  { workload: 'Edit and write', peer: 'dcmjs', least: 10 },
  { workload: 'RLE frame', peer: 'Cornerstone', least: 8 },
  { workload: 'RLE frame with into', peer: 'Cornerstone', least: 14, toward: 20 },
  { workload: 'Big-endian 16-bit frame', peer: 'Cornerstone', least: 6 },
  { workload: 'Lossless JPEG frame', peer: 'dcmjs-codecs', least: 3, toward: 5 },
  { workload: 'Lossless JPEG frame', peer: 'jpeg-lossless-decoder-js', least: 7 },
  { workload: 'RLE encoding', peer: 'dcmjs-codecs', least: 3 },
  ...['JPEG baseline', 'JPEG-LS', 'JPEG 2000', 'HTJ2K', 'JPEG XL'].map((name) => ({
    workload: `${name} frame`,
    ...OVERHEAD,
  })),
  { workload: 'Cold start, ESM', peer: 'dcmjs', least: 5 },
  { workload: 'Cold start, CommonJS', peer: 'dcmjs', least: 5 },
  { workload: 'Bundle of the parser', peer: 'dcmjs', most: 80 },
  { workload: 'Memory growth', most: 1 },
  { workload: 'Header of a remote file', unit: 'KB', most: 64 },
  { workload: 'Header of a remote file', unit: 'requests', most: 2 },
];

/** The row with its target, if it has one, and whether that is met. */
export function judge(row) {
  const target = TARGETS.find(
    ({ workload, peer = row.peer, unit = row.unit }) =>
      workload === row.workload && peer === row.peer && unit === row.unit,
  );
  if (!target || row.ours === undefined) return row;
  const { least, toward, most } = target;
  const text = target.text ?? (most ? `≤${most} ${row.unit}` : `${least}×${toward ? `, toward ${toward}×` : ''}`);
  return { ...row, target: { text, least, toward, most, isMet: most ? row.ours <= most : row.ratio >= least } };
}
