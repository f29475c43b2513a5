// What the CommonJS build takes for fflate. The library fills its tables when it is loaded, which takes longer than a
// first parse, and Node's own zlib does nearly all the work.
const NAMES = [
  'Deflate',
  'deflateSync',
  'Inflate',
  'inflateSync',
  'strFromU8',
  'strToU8',
  'unzipSync',
  'Zip',
  'ZipDeflate',
];

for (const name of NAMES) Object.defineProperty(exports, name, { get: () => require('fflate')[name] });
