// MR images as each vendor writes them, from public descriptions of their private elements.
import {
  bytesOf,
  concat,
  EXPLICIT,
  element,
  imageHeader,
  item,
  latin1,
  metaElements,
  part10,
  pixelData,
  sequence,
} from './file.mjs';

const MR = '1.2.840.10008.5.1.4.1.1.4';
export const [ROWS, COLUMNS] = [6, 8];
/** Between rows, between columns, and between slices. */
export const SPACING = [2, 1.5, 3];

export const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];
const along = (start, axis, distance) => start.map((value, i) => value + distance * axis[i]);
const spelled = (numbers) => numbers.map((value) => value.toFixed(7));

/** Turns a vector a little about two axes, so that no term of a matrix is zero. */
function oblique([x, y, z]) {
  const [u, v] = [x * Math.cos(0.2) - y * Math.sin(0.2), x * Math.sin(0.2) + y * Math.cos(0.2)];
  return [u, v * Math.cos(0.15) - z * Math.sin(0.15), v * Math.sin(0.15) + z * Math.cos(0.15)];
}

const planeOf = (row, column) => ({ row: oblique(row), column: oblique(column), normal: oblique(cross(row, column)) });
export const PLANES = {
  axial: planeOf([1, 0, 0], [0, 1, 0]),
  sagittal: planeOf([0, 1, 0], [0, 0, -1]),
  coronal: planeOf([1, 0, 0], [0, 0, -1]),
};

const words = (...values) => bytesOf(Int32Array.from(values));
const fixed = (text, size) => concat([latin1(text), [0], new Uint8Array(size - text.length - 1).fill(0x3f)]);

/** A CSA header of `{ name: [vr, ...items] }`. As in real ones, junk follows each text, and items come in sixes. */
export function csaBytes(fields, version = 2) {
  const list = Object.entries(fields);
  const offset = version === 1 ? 6 : 0;
  const itemOf = (text) => {
    const length = text === undefined ? 0 : text.length + 1;
    return [words(length + offset, length, 77, length), length ? fixed(text, Math.ceil(length / 4) * 4) : []];
  };
  const body = list.flatMap(([name, [vr, ...values]]) => {
    const count = Math.ceil(values.length / 6) * 6;
    const items = Array.from({ length: count }, (_, i) => itemOf(values[i]?.toString().padEnd(8)));
    return [fixed(name, 64), words(values.length), fixed(vr, 4), words(3, count, 77), ...items.flat()];
  });
  return concat([version === 2 ? [...latin1('SV10'), 4, 3, 2, 1] : [], words(list.length, 77), ...body]);
}

/** Each voxel of each volume has a value of its own. */
export const voxelAt = (x, y, slice, volume) => x + COLUMNS * (y + ROWS * (slice + 10 * volume));

/** Pixels with `count` slices as tiles, from the slice `first` on. */
function tiled(across, down, first, count, volume) {
  return Uint16Array.from({ length: across * COLUMNS * down * ROWS }, (_, i) => {
    const [x, y] = [i % (across * COLUMNS), Math.floor(i / (across * COLUMNS))];
    const tile = Math.floor(y / ROWS) * across + Math.floor(x / COLUMNS);
    return tile < count ? voxelAt(x % COLUMNS, y % ROWS, first + tile, volume) : 0;
  });
}

const standardB = (b) => [0x00189087, 'FD', b];

/** For each vendor: its name, and the rows of [tag, VR, value] that tell a weighting. */
const VENDORS = {
  standard: ['Philips', ({ b, gradient }) => [standardB(b), [0x00189089, 'FD', gradient]]],
  siemens: [
    'SIEMENS',
    ({ b, gradient }) => [
      [0x00190010, 'LO', 'SIEMENS MR HEADER'],
      [0x0019100c, 'IS', b],
      ...(b ? [[0x0019100e, 'FD', gradient]] : []),
    ],
  ],
  mosaic: ['SIEMENS', () => []],
  ge: [
    'GE MEDICAL SYSTEMS',
    ({ b, gradient }) => [
      [0x00190010, 'LO', 'GEMS_ACQU_01'],
      ...spelled(gradient).map((value, i) => [0x001910bb + i, 'DS', value]),
      [0x00430010, 'LO', 'GEMS_PARM_01'],
      [0x00431039, 'IS', [b && 1e9 + b, 8, 0, 0]],
    ],
  ],
  philips: [
    'Philips Medical Systems',
    ({ b, gradient }, volume) => [
      [0x20010010, 'LO', 'Philips Imaging DD 001'],
      [0x20011003, 'FL', b],
      [0x20050010, 'LO', 'Philips MR Imaging DD 001'],
      [0x20050014, 'LO', 'Philips MR Imaging DD 005'],
      ...gradient.map((value, i) => [0x200510b0 + i, 'FL', value]),
      [0x20051412, 'IS', b ? 2 : 1],
      [0x20051413, 'IS', volume + 1],
    ],
  ],
  canon: [
    'CANON_MEC',
    ({ b, gradient }) =>
      b ? [standardB(b), [0x00204000, 'LT', `b=${b}(${gradient.map((value) => value.toFixed(3))})`]] : [],
  ],
  uih: [
    'UIH',
    ({ b, gradient }) => [
      [0x00650010, 'LO', 'Image Private Header'],
      [0x00651009, 'FD', b],
      [0x00651037, 'FD', gradient],
    ],
  ],
};
VENDORS.grid = VENDORS.uih;

export const WEIGHTINGS = [
  { b: 0, gradient: [0, 0, 0] },
  { b: 1000, gradient: [0.36, 0.48, 0.8] },
  { b: 1000, gradient: [-0.8, 0.36, 0.48] },
  { b: 1000, gradient: [0.48, -0.8, 0.36] },
];

/** An MR file of rows of [tag, VR, value], of which a later one replaces an earlier. An SQ has a list of items. */
export function mrFile(rows, pixels, image, encoding = EXPLICIT) {
  const made = rows.map(([tag, vr, value]) => [tag, vr === 'SQ' ? sequence(tag, value) : element(tag, vr, value)]);
  const tagOf = (part) =>
    new Uint16Array(part(EXPLICIT).slice(0, 4).buffer).reduce((group, low) => group * 65536 + low);
  const parts = [...new Map(made).values(), ...imageHeader(image), pixelData(pixels)].sort(
    (a, b) => tagOf(a) - tagOf(b),
  );
  return part10(parts, encoding, metaElements(encoding.uid, MR, rows.findLast(([tag]) => tag === 0x00080018)?.[2]));
}

/** Where the slice that was acquired n-th begins. `sense` is 1 along the normal, and -1 against it. */
export const cornerOf = ({ plane = 'axial', sense = 1 }, slice) =>
  along([-20, 30, 10], PLANES[plane].normal, sense * slice * SPACING[2]);

/** The files of a diffusion series. `more(volume, slice)` gives further rows. */
export function mrSeries(scan) {
  const {
    vendor,
    plane = 'axial',
    sense = 1,
    phase = 'COL',
    series = 1,
    slices = 5,
    weightings = WEIGHTINGS,
    encoding,
    more,
  } = scan;
  const { row, column, normal } = PLANES[plane];
  const [manufacturer, weightingRows] = VENDORS[vendor];
  const across = Math.ceil(Math.sqrt(slices));
  const fileOf = (weighting, volume, slice, [wide, high], own) => {
    const number = wide > 1 ? volume + 1 : volume * slices + slice + 1;
    const rows = [
      [0x00080008, 'CS', 'ORIGINAL\\PRIMARY\\DIFFUSION\\NONE'],
      [0x00080016, 'UI', MR],
      [0x00080018, 'UI', `1.2.3.${series}.${number}`],
      [0x00080020, 'DA', '20240102'],
      [0x00080030, 'TM', '030405'],
      [0x00080060, 'CS', 'MR'],
      [0x00080070, 'LO', manufacturer],
      [0x0008103e, 'LO', 'Jane Doe'],
      [0x00100010, 'PN', 'Doe^Jane'],
      [0x00180020, 'CS', 'EP\\SE'],
      [0x00180050, 'DS', 2.5],
      [0x00180080, 'DS', 3000],
      [0x00180088, 'DS', SPACING[2]],
      [0x00181030, 'LO', 'Doe'],
      [0x00181312, 'CS', phase],
      [0x00185100, 'CS', 'HFS'],
      [0x0020000d, 'UI', '1.2.3'],
      [0x0020000e, 'UI', `1.2.3.${series}`],
      [0x00200011, 'IS', series],
      [0x00200013, 'IS', number],
      [0x00200037, 'DS', spelled([...row, ...column])],
      [0x00280030, 'DS', SPACING.slice(0, 2)],
      ...weightingRows(weighting, volume),
      ...own,
      ...(more?.(volume, slice) ?? []),
    ];
    const pixels = tiled(wide, high, slice, wide > 1 ? slices : 1, volume);
    return mrFile(rows, pixels, { rows: high * ROWS, columns: wide * COLUMNS }, encoding);
  };
  const positionOf = (corner) => [0x00200032, 'DS', spelled(corner)];
  const mosaicRows = ({ b, gradient }, volume) => {
    const margin = (across - 1) / 2;
    const fields = {
      B_value: ['IS', b],
      DiffusionGradientDirection: ['FD', ...(b ? gradient : [])],
      NumberOfImagesInMosaic: ['US', slices],
      SliceNormalVector: ['FD', ...spelled(normal.map((value) => sense * value))],
    };
    return [
      [0x00080008, 'CS', 'ORIGINAL\\PRIMARY\\DIFFUSION\\NONE\\MOSAIC'],
      [0x00200012, 'IS', volume + 1],
      positionOf(
        along(along(cornerOf(scan, 0), row, -margin * COLUMNS * SPACING[1]), column, -margin * ROWS * SPACING[0]),
      ),
      [0x00290010, 'LO', 'SIEMENS CSA HEADER'],
      [0x00291010, 'OB', csaBytes(fields)],
    ];
  };
  const corners = Array.from({ length: slices }, (_, slice) => cornerOf(scan, slice));
  const gridRows = [
    [0x00080008, 'CS', 'ORIGINAL\\PRIMARY\\M\\DIFFUSION\\VFRAME'],
    [0x00651050, 'DS', slices],
    [0x00651051, 'SQ', corners.map((corner) => item([element(...positionOf(corner))]))],
  ];
  return weightings.flatMap((weighting, volume) => {
    if (vendor === 'mosaic') return fileOf(weighting, volume, 0, [across, across], mosaicRows(weighting, volume));
    if (vendor === 'grid') return fileOf(weighting, volume, 0, [across, Math.ceil(slices / across)], gridRows);
    return corners.map((corner, slice) => fileOf(weighting, volume, slice, [1, 1], [positionOf(corner)]));
  });
}
